/* Neural gas and Kohonen's map. Both start from random samples, then take one sample a step, in
 * shuffled passes, and pull the winner and its neighbours towards it. */
#pragma once

#include "analysis/metrics.h"

/* The rate and the neighbourhood's range go geometrically from their first values to their last. */
struct ss_annealing {
    double first_rate, last_rate;
    double first_range, last_range;
    size_t steps;
};

/* The schedule of Schmuker, Pfeil & Nawrot (2014): rate 0.3 to 0.05 and range 30 to 0.01, over 50
 * passes. Large data gets fewer passes, to stay within 300,000 steps, but one at least. */
struct ss_annealing ss_neural_gas_annealing(size_t samples);

/* Martinetz & Schulten (1991): the pull is rate x exp(-rank / range), and the winner's rank is 0.
 * Fills `codebook` with `codewords` rows. */
bool ss_neural_gas(struct ss_points samples, size_t codewords, struct ss_annealing annealing,
                   uint64_t seed, float *codebook, const struct ss_watch *watch,
                   struct ss_error *error);

/* A schedule that orders the map first and then narrows, for a low error. */
struct ss_annealing ss_kohonen_annealing(struct ss_map_shape shape);

/* The pull is rate x exp(-d^2 / 2 range^2), at a distance of d neurons from the winner on the map.
 * Fills `codebook` with the map, row by row. */
bool ss_kohonen(struct ss_points samples, struct ss_map_shape shape, struct ss_annealing annealing,
                uint64_t seed, float *codebook, const struct ss_watch *watch,
                struct ss_error *error);
