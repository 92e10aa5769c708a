/* Samples of potentials or of weights, at even intervals from time 0 on, streamed to the result. */
#pragma once

#include "building/design.h"
#include "kernel/simulation.h"
#include "store/sonata.h"

/* A zeroed probe takes no samples. */
struct ss_probe {
    const char *name;
    size_t population;
    const struct ss_synapses *synapses; /* NULL for potentials */
    double interval;
    size_t taken, wanted;
    uint32_t *neurons;
    float *frame;
    size_t width; /* of a frame */
    struct ss_series *frames, *times;
};

/* `store` may be NULL. `neurons` is "all", or numbers and ranges such as "0, 5, 10..19". */
bool ss_probe_potentials(struct ss_probe *probe, const struct ss_network *network,
                         size_t population, const char *neurons, double interval, double duration,
                         struct ss_store *store, struct ss_error *error);
bool ss_probe_weights(struct ss_probe *probe, const struct ss_projection *projection,
                      double interval, double duration, struct ss_store *store,
                      struct ss_error *error);

/* INFINITY after the last sample. */
static inline double ss_probe_due(const struct ss_probe *probe)
{
    return probe->taken < probe->wanted ? (double)probe->taken * probe->interval : INFINITY;
}

void ss_probe_sample(struct ss_probe *probe, const struct ss_simulation *simulation);

/* Writes what describes the samples. */
void ss_probe_finish(const struct ss_probe *probe, struct ss_store *store);

void ss_probe_free(struct ss_probe *probe);
