/* From the data's own units to 0..1, and back: scaled = (value - offset) / span. */
#pragma once

#include "data/dataset.h"

struct ss_scaling {
    size_t dimensions;
    double *offset, *span; /* per dimension; a span is positive */
    bool identity;         /* every offset is 0 and every span 1, so sampling may skip the work */
};

/* Fits the `count` items listed, or all of them where `items` is NULL. Each column of a table gets
 * its own range, and a constant column scales to 0. Pictures within 0..1 stay as they are, and
 * others share one range. */
bool ss_scaling_fit(struct ss_scaling *scaling, const struct ss_dataset *dataset,
                    const uint32_t *items, size_t count, struct ss_error *error);

void ss_scaling_free(struct ss_scaling *scaling);

static inline double ss_scale(const struct ss_scaling *scaling, size_t dimension, double value)
{
    return (value - scaling->offset[dimension]) / scaling->span[dimension];
}

static inline double ss_unscale(const struct ss_scaling *scaling, size_t dimension, double scaled)
{
    return scaling->offset[dimension] + scaled * scaling->span[dimension];
}
