/* A sketch stands for a long point in a few values: its coordinates along the main axes of the
 * data, and the length of what is left. Two sketches are never further apart than their points,
 * so most far codewords can be ruled out cheaply. A short point is its own sketch. */
#pragma once

#include "analysis/points.h"
#include "base/pool.h"

enum { SS_SKETCH_LENGTH = 32 }; /* at most */

struct ss_sketcher {
    struct ss_points sketches; /* of the samples */
    size_t dimensions;
    float *mean, *axes, *storage;
    float *rests;      /* room for one point per thread */
    size_t first_task; /* while it starts */
};

/* Finds axes that suit `samples`, and sketches them all. Its memory comes from the pool. */
bool ss_sketcher_init(struct ss_sketcher *sketcher, struct ss_points samples, unsigned threads,
                      struct ss_pool *pool, const struct ss_watch *watch, struct ss_error *error);

void ss_sketch(struct ss_sketcher *sketcher, const float *point, float *sketch);
