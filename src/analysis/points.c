#include "analysis/points.h"

#include "analysis/lanes.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/random.h"

#include <math.h>
#include <string.h>

enum { SAMPLES_PER_TASK = 256 };

SS_INLINED void add_lanes(enum ss_norm norm, const float *a, const float *b, ss_floats *sum)
{
    ss_floats gap = SS_FLOATS_AT(a) - SS_FLOATS_AT(b);
    if (norm == SS_MANHATTAN)
        *sum += (ss_floats)((ss_float_bits)gap & INT32_MAX);
    else
        *sum += gap * gap;
}

SS_INLINED float distance(enum ss_norm norm, const float *a, const float *b, size_t dimensions)
{
    const size_t lanes = SS_FLOAT_LANES;
    ss_floats sums[4] = {{0}}; /* several, so that no addition waits for the one before */
    size_t i = 0;
    for (; i + 4 * lanes <= dimensions; i += 4 * lanes)
#pragma GCC unroll 4
        for (size_t j = 0; j < 4; j++)
            add_lanes(norm, a + i + j * lanes, b + i + j * lanes, &sums[j]);
    for (; i + lanes <= dimensions; i += lanes)
        add_lanes(norm, a + i, b + i, &sums[0]);

    sums[0] = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    float total = ss_sum_of_lanes(&sums[0]);
    for (; i < dimensions; i++) {
        float gap = a[i] - b[i];
        total += norm == SS_MANHATTAN ? fabsf(gap) : gap * gap;
    }
    return total;
}

SS_VECTORISED
static void measure(enum ss_norm norm, const float *point, struct ss_points others, float *out)
{
    if (norm == SS_MANHATTAN)
        for (size_t i = 0; i < others.count; i++)
            out[i] = distance(SS_MANHATTAN, point, ss_point(others, i), others.dimensions);
    else
        for (size_t i = 0; i < others.count; i++)
            out[i] = distance(SS_SQUARED_EUCLIDEAN, point, ss_point(others, i), others.dimensions);
}

void ss_distances(enum ss_norm norm, const float *point, struct ss_points others, float *distances)
{
    measure(norm, point, others, distances);
}

float ss_distance(enum ss_norm norm, const float *a, const float *b, size_t dimensions)
{
    float result = 0;
    measure(norm, a, (struct ss_points){b, 1, dimensions}, &result);
    return result;
}

size_t ss_least(const float *values, size_t count)
{
    size_t index = 0;
    float least = INFINITY;
    for (size_t i = 0; i < count; i++)
        if (values[i] < least) {
            least = values[i];
            index = i;
        }
    return index;
}

struct search {
    struct ss_points samples, codebook;
    enum ss_norm norm;
    int32_t *nearest;
};

static bool search_some(void *context, size_t task, unsigned worker, struct ss_error *error)
{
    (void)worker;
    const struct search *search = context;
    float *distances;
    if (!SS_NEW(distances, search->codebook.count, error))
        return false;
    size_t end = SS_MIN((task + 1) * SAMPLES_PER_TASK, search->samples.count);
    for (size_t i = task * SAMPLES_PER_TASK; i < end; i++) {
        measure(search->norm, ss_point(search->samples, i), search->codebook, distances);
        search->nearest[i] = (int32_t)ss_least(distances, search->codebook.count);
    }
    free(distances);
    return true;
}

bool ss_nearest_codewords(struct ss_points samples, struct ss_points codebook, enum ss_norm norm,
                          unsigned threads, int32_t *nearest, struct ss_error *error)
{
    struct search search = {samples, codebook, norm, nearest};
    size_t tasks = (samples.count + SAMPLES_PER_TASK - 1) / SAMPLES_PER_TASK;
    return ss_parallel_for(threads, tasks, search_some, &search, error);
}

void ss_mean_point(struct ss_points points, float *mean)
{
    for (size_t d = 0; d < points.dimensions; d++) {
        double sum = 0;
        for (size_t i = 0; i < points.count; i++)
            sum += ss_point(points, i)[d];
        mean[d] = (float)(sum / (double)points.count);
    }
}

float *ss_pick_points(struct ss_points points, size_t count, uint64_t seed, struct ss_error *error)
{
    float *picked;
    if (!SS_NEW(picked, count * points.dimensions, error))
        return NULL;
    /* Knuth's selection sampling: every subset is equally likely. */
    struct ss_random random = ss_random_stream(seed, "picked points", 0);
    for (size_t i = 0, taken = 0; taken < count; i++)
        if (ss_random_below(&random, points.count - i) < count - taken)
            memcpy(picked + taken++ * points.dimensions, ss_point(points, i),
                   points.dimensions * sizeof *picked);
    return picked;
}
