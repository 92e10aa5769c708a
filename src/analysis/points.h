/* What analysis works on: samples and codewords as rows of floats, and the distances between
 * them. Every processor adds in the same order, so a distance has the same bits everywhere. */
#pragma once

#include "base/watch.h"

#include <stddef.h>
#include <stdint.h>

/* A view of `count` rows of `dimensions` finite values. It owns nothing. */
struct ss_points {
    const float *values;
    size_t count, dimensions;
};

static inline const float *ss_point(struct ss_points points, size_t index)
{
    return points.values + index * points.dimensions;
}

/* At most `count` points, from `first` on. */
static inline struct ss_points ss_points_slice(struct ss_points points, size_t first, size_t count)
{
    size_t left = points.count - first;
    return (struct ss_points){ss_point(points, first), count < left ? count : left,
                              points.dimensions};
}

enum ss_norm { SS_SQUARED_EUCLIDEAN, SS_MANHATTAN };

/* From `point` to each of `others`. */
void ss_distances(enum ss_norm norm, const float *point, struct ss_points others, float *distances);

float ss_distance(enum ss_norm norm, const float *a, const float *b, size_t dimensions);

/* The index of the first of the smallest values. */
size_t ss_least(const float *values, size_t count);

/* Fills `nearest` with each sample's nearest codeword; of equals, the first. */
bool ss_nearest_codewords(struct ss_points samples, struct ss_points codebook, enum ss_norm norm,
                          unsigned threads, int32_t *nearest, struct ss_error *error);

/* Fills `mean`, which has one value per dimension. */
void ss_mean_point(struct ss_points points, float *mean);

/* `count` different points, picked at random and copied. Release with free(). */
float *ss_pick_points(struct ss_points points, size_t count, uint64_t seed, struct ss_error *error);

/* Refuses, in the name of `method`, to make a codebook from nothing or of nothing. */
static inline bool ss_can_quantise(const char *method, struct ss_points samples, size_t codewords,
                                   struct ss_error *error)
{
    return (samples.count && samples.dimensions && codewords) ||
           ss_reject(error, "%s needs at least one sample and one codeword", method);
}
