/* Poisson spikes from one random stream per neuron. Any thread can draw any neuron's, with no
 * queue and no sorting, and a copy of the streams draws the same spikes again. */
#pragma once

#include "kernel/snapshot.h"
#include "kernel/spike_train.h"

struct ss_stream {
    double next;    /* the time of its next spike */
    uint64_t drawn; /* how many came before that */
};

struct ss_streams {
    uint64_t key;
    uint32_t size;
    const double *intervals; /* ms, the mean of each neuron; INFINITY for a silent one */
    struct ss_stream *neurons;
};

/* Starts them at time 0. */
void ss_streams_restart(struct ss_streams *streams);

/* Adds the spikes of neurons first .. end - 1 that come before `time` to the list, and moves on
 * past them. Each neuron's are in order, but the list is not. */
bool ss_streams_draw(struct ss_streams *streams, uint32_t first, uint32_t end, double time,
                     struct ss_spike_train *list, struct ss_error *error);

/* One neuron's stream as it will be at `time`. */
struct ss_stream ss_stream_at(const struct ss_streams *streams, uint32_t neuron, double time);

void ss_streams_shift(struct ss_streams *streams, double span);

/* No spike is believed to lie before `earliest`. */
void ss_streams_serialize(struct ss_streams *streams, const char *name, double earliest,
                          struct ss_snapshot *snapshot);
