/* The classical methods that experiment.baselines asks for, on the run's own splits. */
#pragma once

#include "run/run.h"

/* Rejects a name that is not a baseline, or, once the data is loaded, one that does not apply. */
bool ss_baselines_check(const struct ss_run *run, struct ss_error *error);

/* Adds their metrics, such as kmeans_rms: one method a step, or one repeat of its cross-validation.
 * Codebooks have run->model.codewords rows. */
extern const struct ss_phase ss_baseline_phase;
