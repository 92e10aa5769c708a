/* Within the least delay, the neurons of a population cannot affect each other, and all their
 * input is known. An engine may then take that input in any order, on any number of threads. */
#pragma once

#include "kernel/streams.h"

struct ss_cells;

/* What one spike reaches within the window. */
struct ss_delivery {
    double time;
    struct ss_row row;    /* it has targets, which ascend unless there are delays */
    const double *delays; /* of each synapse, on top of `time`; or NULL */
    uint32_t flight;      /* the kernel's own */
};

/* What comes through one projection. */
struct ss_inflow {
    const struct ss_projection *projection;
    struct ss_delivery *arrivals;
    size_t count, capacity;
    /* Private input, or NULL. Neuron i draws its own, from stream i up to `drawn_until`, and
     * receives it through weight i after the projection's delay. */
    struct ss_streams *streams;
    double drawn_until;
};

/* One population's part in a window. All that happens before `end` belongs to it. */
struct ss_window {
    double start, end;
    struct ss_inflow *inflows;
    size_t inflow_count;
    size_t events; /* synaptic, apart from private ones */
};

enum { SS_SHARE_GRAIN = 64 /* a share starts at a multiple of this */ };

/* One thread's neurons of one population, and what came of them. */
struct ss_share {
    unsigned part;
    uint32_t first, end;
    struct ss_spike_train fired; /* in any order */
    size_t private_events;
};

/* For an engine that can run in windows. Between `open` and `close` it gets no other calls. */
struct ss_window_engine {
    /* A window is shorter than this, so no neuron does anything after it has fired in one. */
    double (*refractory)(const struct ss_population *population);
    void (*open)(struct ss_cells *cells, const struct ss_window *window);
    /* May be called for different shares at once. How the neurons are shared changes no bit. */
    bool (*run)(struct ss_cells *cells, const struct ss_window *window, struct ss_share *share,
                struct ss_error *error);
    /* Takes back a share's run, given the streams as they were before it. A shorter window may
     * then be run, in which the same neurons fire at the same times. */
    bool (*undo)(struct ss_cells *cells, const struct ss_window *window, struct ss_share *share,
                 struct ss_error *error);
    /* A spike has been moved, by the tolerance at most, to join an instant. */
    void (*move_spike)(struct ss_cells *cells, uint32_t neuron, double time);
    void (*close)(struct ss_cells *cells, size_t events, double time);
};
