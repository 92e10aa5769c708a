/* Numbers kept in the smallest of four types that holds what their file does. */
#pragma once

#include "base/error.h"

#include <math.h>
#include <stddef.h>
#include <stdint.h>

/* Each is its size in bytes. */
enum ss_value_type { SS_UINT8 = 1, SS_UINT16 = 2, SS_FLOAT = 4, SS_DOUBLE = 8 };

struct ss_values {
    enum ss_value_type type;
    void *data;
    /* In a picture, the value that reads as 1: 255 for bytes, say, and 1 for floating point. */
    double white;
};

static inline double ss_value(const struct ss_values *values, size_t index)
{
    switch (values->type) {
    case SS_UINT8:
        return ((const uint8_t *)values->data)[index];
    case SS_UINT16:
        return ((const uint16_t *)values->data)[index];
    case SS_FLOAT:
        return ((const float *)values->data)[index];
    default:
        return ((const double *)values->data)[index];
    }
}

/* The integer types round. */
static inline void ss_set_value(struct ss_values *values, size_t index, double value)
{
    switch (values->type) {
    case SS_UINT8:
        ((uint8_t *)values->data)[index] = (uint8_t)(((unsigned)(2 * value) + 1) / 2);
        break;
    case SS_UINT16:
        ((uint16_t *)values->data)[index] = (uint16_t)(((unsigned)(2 * value) + 1) / 2);
        break;
    case SS_FLOAT:
        ((float *)values->data)[index] = (float)value;
        break;
    default:
        ((double *)values->data)[index] = value;
    }
}

/* Moves the first `count` values to room for `capacity` of a wider type. */
bool ss_values_widen(struct ss_values *values, enum ss_value_type type, size_t count,
                     size_t capacity, struct ss_error *error);

/* Both ends belong to it. NAN lies in none, and widens none. */
struct ss_interval {
    double least, most;
};

#define SS_EMPTY_INTERVAL ((struct ss_interval){INFINITY, -INFINITY})

static inline void ss_interval_join(struct ss_interval *interval, struct ss_interval other)
{
    interval->least = other.least < interval->least ? other.least : interval->least;
    interval->most = other.most > interval->most ? other.most : interval->most;
}

static inline void ss_interval_take(struct ss_interval *interval, double value)
{
    ss_interval_join(interval, (struct ss_interval){value, value});
}

static inline bool ss_interval_has(struct ss_interval interval, double value)
{
    return value >= interval.least && value <= interval.most;
}
