/* Cross-validation of the classifier.
 *
 * The folds of several repeats make up a wave, whose learners go through the training draws, and
 * then the test samples, side by side. A step thus gives every thread work, and a checkpoint
 * holds the same whatever their number. */
#pragma once

#include "models/classifier/learner.h"

struct ss_wave {
    size_t count;
    struct ss_fold_model {
        struct ss_learner learner;
        struct ss_network network;
    } * models; /* NULL between two waves */
};

/* Fills the classifier's scores. It must be the first phase. */
extern const struct ss_phase ss_validation_phase;

void ss_wave_serialize(struct ss_job *job, struct ss_snapshot *snapshot);
void ss_wave_free(struct ss_wave *wave);
