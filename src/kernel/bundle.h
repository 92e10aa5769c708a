/* A volley in no order. A sum does not care for order, so if no neuron fires before the last of the
 * spikes, they need neither sorting nor a place in a train. And spikes that share a time, as those
 * of one grey level do, share the exponentials too. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Spike i is that of neurons[i], at times[slots[i]]. No neuron has two. */
struct ss_bundle {
    const uint32_t *neurons, *slots;
    size_t count;
    const double *times; /* ms from the onset; no more than the population has neurons */
    size_t time_count;
    double first, last; /* of the times */
};
