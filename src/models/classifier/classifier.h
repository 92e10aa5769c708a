/* `model = classifier`: what job->state holds. */
#pragma once

#include "models/classifier/scores.h"
#include "models/classifier/validation.h"

struct ss_classifier {
    struct ss_classifier_design design;
    double *codebook; /* another result's, in the data's own units; NULL for neural gas */
    /* Learns job->network from all the data. A stored one has its design and receptors only. */
    struct ss_learner learner;
    uint64_t correct; /* training samples since the last point of the learning curve */
    struct ss_wave wave;
    struct ss_scores scores;
};

static inline struct ss_classifier *ss_classifier_of(const struct ss_job *job)
{
    return job->state;
}

/* With learner.receptors, this turns a sample into the rates of the receptor neurons. */
static inline struct ss_receptor_drive
ss_classifier_drive(const struct ss_classifier_design *design)
{
    const struct ss_receptor_layer *layer = &design->receptors;
    return (struct ss_receptor_drive){(size_t)layer->group_size, layer->min_rate, layer->max_rate};
}

/* How many samples take one thread a fraction of a second. */
static inline uint64_t ss_classifier_pace(const struct ss_job *job)
{
    double stimulus = ss_classifier_of(job)->design.protocol.stimulus;
    return (uint64_t)fmin(64, 1 + 1e6 / (stimulus * (double)job->codewords));
}
