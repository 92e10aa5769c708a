/* One classifier in training: that of a fold, or the one that the result keeps. */
#pragma once

#include "coding/receptors.h"
#include "models/classifier/circuit.h"
#include "models/job.h"

struct ss_learner {
    const struct ss_classifier_design *design;
    struct ss_split split;
    struct ss_receptors receptors;
    struct ss_network *network; /* its owner's */
    struct ss_trial *trial;
};

/* Builds an untrained network in `network`, for the split of this number. Release with
 * ss_learner_free(), also after a failure. */
bool ss_learner_create(struct ss_learner *learner, const struct ss_job *job, size_t split,
                       struct ss_network *network, struct ss_error *error);
void ss_learner_free(struct ss_learner *learner);

/* What comes before training: places the receptors, and calibrates if that is asked for. */
bool ss_learner_prepare(struct ss_learner *learner, const struct ss_job *job,
                        struct ss_error *error);

/* Learns from training draw number `draw`, unless its split holds that out. Adds 1 to `*correct`
 * if it knew the class beforehand. */
bool ss_learner_study(struct ss_learner *learner, const struct ss_job *job, uint64_t draw,
                      uint64_t *correct, struct ss_error *error);

/* Both take trial->sample to a trial of its network that has just begun. The first only
 * sets the receptor neurons going. */
bool ss_learner_encode(const struct ss_learner *learner, struct ss_trial *trial,
                       struct ss_error *error);
const struct ss_tally *ss_learner_present(const struct ss_learner *learner, struct ss_trial *trial,
                                          struct ss_error *error);

/* Answers a sample of a batch, with a class for each of the SS_DECISION_TIMES. */
bool ss_learner_answer(const struct ss_learner *learner, struct ss_trial *trial,
                       const struct ss_batch *batch, size_t index, int32_t *leaders,
                       struct ss_error *error);
