/* The classical methods that experiment.baselines asks for, on the job's own splits. */
#pragma once

#include "models/job.h"

/* Rejects a name that is not a baseline, or, once the data is loaded, one that does not apply. */
bool ss_baselines_check(const struct ss_job *job, struct ss_error *error);

/* Adds their metrics, such as kmeans_rms: one method a step, or one repeat of its cross-validation.
 * Codebooks have job->codewords rows. Put it last among a model's phases. */
extern const struct ss_phase ss_baseline_phase;
