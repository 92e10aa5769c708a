#include "analysis/pack.h"

#include "analysis/lanes.h"

#include <math.h>

void ss_pack_set(float *pack, size_t dimensions, size_t place, const float *point)
{
    for (size_t d = 0; d < dimensions; d++)
        pack[d * SS_PACK_WIDTH + place] = point ? point[d] : INFINITY;
}

SS_INLINED void add_dimension(const float *values, float value, ss_floats sums[2])
{
    ss_floats left = SS_FLOATS_AT(values) - value;
    ss_floats right = SS_FLOATS_AT(values + SS_FLOAT_LANES) - value;
    sums[0] += left * left;
    sums[1] += right * right;
}

SS_VECTORISED
static void measure(const float *pack, size_t dimensions, const float *point, float *squares)
{
    ss_floats even[2] = {{0}}, odd[2] = {{0}};
    size_t d = 0;
    for (; d + 2 <= dimensions; d += 2) {
        add_dimension(pack + d * SS_PACK_WIDTH, point[d], even);
        add_dimension(pack + (d + 1) * SS_PACK_WIDTH, point[d + 1], odd);
    }
    if (d < dimensions)
        add_dimension(pack + d * SS_PACK_WIDTH, point[d], even);
    SS_FLOATS_AT(squares) = even[0] + odd[0];
    SS_FLOATS_AT(squares + SS_FLOAT_LANES) = even[1] + odd[1];
}

void ss_pack_distances(const float *pack, size_t dimensions, const float *point,
                       float squares[SS_PACK_WIDTH])
{
    measure(pack, dimensions, point, squares);
}

float *ss_new_packs(size_t count, size_t dimensions, struct ss_error *error)
{
    return ss_allocate_aligned(count * dimensions, SS_PACK_WIDTH * sizeof(float), error);
}
