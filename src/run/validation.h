/* Cross-validation, on splits of the training data that a model and its baselines share.
 *
 * The folds of several repeats go through the training draws, and then the test samples, side by
 * side. A step thus gives every thread work, and a checkpoint holds the same whatever their number.
 */
#pragma once

#include "run/run.h"

/* Deals the labelled training data into run->fold_of, class by class. */
bool ss_run_deal_folds(struct ss_run *run, struct ss_error *error);

/* What one model may learn from, with its seed and the scaling that is fitted on it. */
struct ss_split {
    struct ss_training training;
    uint64_t seed;
    struct ss_scaling scaling;
};

/* `number` is repeat * folds + fold. Release with ss_scaling_free(). */
bool ss_split_create(struct ss_split *split, const struct ss_run *run, size_t number,
                     struct ss_error *error);

struct ss_fold {
    struct ss_model model;
    struct ss_training training;
    struct ss_trial *trial;
};

/* Fills run->decisions. */
extern const struct ss_phase ss_validation_phase;

void ss_folds_serialize(struct ss_run *run, struct ss_snapshot *snapshot);
void ss_folds_free(struct ss_run *run);
