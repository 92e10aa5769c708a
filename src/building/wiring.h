/* Which pairs of neurons a projection joins, for every kind of connection but a list. */
#pragma once

#include "building/design.h"

struct ss_wiring {
    const struct ss_projection_design *design;
    uint32_t sources, targets;
    bool skips_self; /* the two populations are one, and no neuron may reach itself */
};

/* About how many pairs there are. It takes no time. */
double ss_wiring_estimate(const struct ss_wiring *wiring);

/* The pairs, by source and then by target, with no weight or delay. Release with free(). */
struct ss_synapse *ss_wiring_list(const struct ss_wiring *wiring, uint64_t seed, size_t *count,
                                  struct ss_error *error);

/* For a grid: the distance between two neurons, in cells, and whether a synapse may span it. */
double ss_wiring_distance(const struct ss_wiring *wiring, uint32_t source, uint32_t target);
bool ss_wiring_reaches(const struct ss_wiring *wiring, uint32_t source, uint32_t target);
