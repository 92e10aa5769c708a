/* Samples for the analysis tests. */
#pragma once

#include "analysis/points.h"
#include "base/random.h"

#include <criterion/criterion.h>

/* Fills `values` with points that are uniform in the unit cube. */
static inline struct ss_points uniform_points(float *values, size_t count, size_t dimensions,
                                              uint64_t seed)
{
    struct ss_random random = ss_random_stream(seed, "test points", 0);
    for (size_t i = 0; i < count * dimensions; i++)
        values[i] = (float)ss_random_uniform(&random);
    return (struct ss_points){values, count, dimensions};
}

static inline double plain_squared_distance(const float *a, const float *b, size_t dimensions)
{
    double sum = 0;
    for (size_t d = 0; d < dimensions; d++)
        sum += ((double)a[d] - b[d]) * ((double)a[d] - b[d]);
    return sum;
}

static inline size_t plain_nearest(const float *sample, struct ss_points codebook)
{
    size_t nearest = 0;
    double least = 1e300;
    for (size_t k = 0; k < codebook.count; k++) {
        double square = plain_squared_distance(sample, ss_point(codebook, k), codebook.dimensions);
        if (square < least) {
            least = square;
            nearest = k;
        }
    }
    return nearest;
}
