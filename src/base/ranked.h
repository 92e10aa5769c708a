#pragma once

#include <math.h>
#include <stddef.h>

/* The value that would stand at `rank` if they were sorted. Each candidate narrows the span that
 * holds it, as a pivot does in quickselect, but nothing has to move. */
static inline double ss_ranked(const double *values, size_t count, size_t rank)
{
    double low = -INFINITY, high = INFINITY;
    for (size_t i = 0; i < count; i++) {
        if (values[i] <= low || values[i] >= high)
            continue;
        size_t below = 0;
        for (size_t k = 0; k < count; k++)
            below += values[k] < values[i];
        *(below <= rank ? &low : &high) = values[i];
    }
    return low;
}
