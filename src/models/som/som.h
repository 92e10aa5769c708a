/* `model = som`: what job->state holds. */
#pragma once

#include "models/job.h"
#include "models/som/map.h"

struct ss_som {
    struct ss_som_design design;
    struct ss_latency_encoder *encoder; /* for training */
    float *sample;
    struct ss_batch probe;    /* training samples that the learning curve is measured on */
    struct ss_batch labelled; /* training samples whose winners give the neurons their classes */
    int32_t *neuron_classes;  /* -1 for a neuron that won none; NULL without labels */
};
