/* `model = som`: what job->state holds. */
#pragma once

#include "models/job.h"
#include "models/som/map.h"

struct ss_som {
    struct ss_som_design design;
    struct ss_latency_encoder *encoder; /* for training */
    float *sample;
    uint64_t *last_wins; /* per neuron, how many samples had been shown when it last won */
    uint64_t *idle;      /* scratch */
    double *boosts;      /* per neuron */
    uint32_t *fired;     /* for the sample being shown, in order */
    size_t fired_count;
    struct ss_batch probe;    /* training samples that the learning curve is measured on */
    struct ss_batch labelled; /* training samples whose winners give the neurons their classes */
    int32_t *neuron_classes;  /* -1 for a neuron that won none; NULL without labels */
};
