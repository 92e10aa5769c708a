/* A pack holds up to 16 points side by side: all their first values, then all their second, and
 * so on. One pass over a sample then gives its distance to each, in any number of dimensions. */
#pragma once

#include "analysis/points.h"
#include "base/memory.h"

enum { SS_PACK_WIDTH = 16 };

/* Puts `point` in one of the pack's places. NULL leaves that place infinitely far away. */
void ss_pack_set(float *pack, size_t dimensions, size_t place, const float *point);

/* The squared Euclidean distances from `point`. */
void ss_pack_distances(const float *pack, size_t dimensions, const float *point,
                       float squares[SS_PACK_WIDTH]);

/* Room for `count` packs, one after another. Release with free(). */
float *ss_new_packs(size_t count, size_t dimensions, struct ss_error *error);

/* The least of a pack's distances, found in a tree so that few comparisons wait for others. */
static inline float ss_pack_least(const float squares[SS_PACK_WIDTH])
{
    float four[4];
    for (size_t i = 0; i < 4; i++)
        four[i] =
            SS_MIN(SS_MIN(squares[i], squares[i + 4]), SS_MIN(squares[i + 8], squares[i + 12]));
    return SS_MIN(SS_MIN(four[0], four[1]), SS_MIN(four[2], four[3]));
}
