/* Taking a point's share along a unit vector out of it, and noting that share, keeps all
 * distances. So the axes need be neither exact nor at right angles: poor ones only cost time. */
#include "analysis/sketch.h"

#include "analysis/lanes.h"
#include "base/parallel.h"

#include <math.h>
#include <string.h>

enum {
    AXES = SS_SKETCH_LENGTH - 1,
    MOST_EXAMPLES = 2000,
    POWER_ROUNDS = 3,
    SAMPLES_PER_TASK = 512,
    WATCHED_TASKS = 8 /* per thread */
};

SS_VECTORISED
static float dot(const float *a, const float *b, size_t length)
{
    const size_t lanes = SS_FLOAT_LANES;
    ss_floats even = {0}, odd = {0};
    size_t i = 0;
    for (; i + 2 * lanes <= length; i += 2 * lanes) {
        even += SS_FLOATS_AT(a + i) * SS_FLOATS_AT(b + i);
        odd += SS_FLOATS_AT(a + i + lanes) * SS_FLOATS_AT(b + i + lanes);
    }
    even += odd;
    float sum = ss_sum_of_lanes(&even);
    for (; i < length; i++)
        sum += a[i] * b[i];
    return sum;
}

SS_VECTORISED
static void add_multiple(float *sum, float factor, const float *values, size_t length)
{
    size_t i = 0;
    for (; i + SS_FLOAT_LANES <= length; i += SS_FLOAT_LANES)
        SS_FLOATS_AT(sum + i) += factor * SS_FLOATS_AT(values + i);
    for (; i < length; i++)
        sum[i] += factor * values[i];
}

static float take_share(float *rest, const float *axis, size_t dimensions)
{
    float share = dot(rest, axis, dimensions);
    add_multiple(rest, -share, axis, dimensions);
    return share;
}

/* `axis` becomes a unit vector along `direction`, or zero if that has no length. */
static void normalise(float *axis, const float *direction, size_t dimensions)
{
    double square = 0;
    for (size_t d = 0; d < dimensions; d++)
        square += (double)direction[d] * direction[d];
    double length = sqrt(square);
    for (size_t d = 0; d < dimensions; d++)
        axis[d] = length > 0 && isfinite(length) ? (float)(direction[d] / length) : 0;
}

/* A few rounds of power iteration for each axis, on what the earlier ones left of `examples`. */
static void find_axes(struct ss_sketcher *sketcher, float *examples, size_t count)
{
    size_t dimensions = sketcher->dimensions;
    float *end = examples + count * dimensions, *direction = sketcher->rests;
    ss_mean_point((struct ss_points){examples, count, dimensions}, sketcher->mean);
    for (float *example = examples; example < end; example += dimensions)
        add_multiple(example, -1, sketcher->mean, dimensions);

    for (size_t a = 0; a < AXES; a++) {
        float *axis = sketcher->axes + a * dimensions;
        normalise(axis, examples + a * count / AXES * dimensions, dimensions);
        for (int round = 0; round < POWER_ROUNDS; round++) {
            memset(direction, 0, dimensions * sizeof *direction);
            for (float *example = examples; example < end; example += dimensions)
                add_multiple(direction, dot(example, axis, dimensions), example, dimensions);
            normalise(axis, direction, dimensions);
        }
        for (float *example = examples; example < end; example += dimensions)
            take_share(example, axis, dimensions);
    }
}

static void sketch_with(const struct ss_sketcher *sketcher, float *rest, const float *point,
                        float *sketch)
{
    size_t dimensions = sketcher->dimensions;
    memcpy(rest, point, dimensions * sizeof *point);
    add_multiple(rest, -1, sketcher->mean, dimensions);
    for (size_t a = 0; a < AXES; a++)
        sketch[a] = take_share(rest, sketcher->axes + a * dimensions, dimensions);
    sketch[AXES] = sqrtf(dot(rest, rest, dimensions));
}

/* Threads that wrote near one another would slow each other down. */
static size_t rest_stride(const struct ss_sketcher *sketcher)
{
    return sketcher->dimensions + 1024;
}

/* Until all are done, `sketches` holds the samples themselves. */
static bool sketch_some(void *context, size_t task, unsigned worker, struct ss_error *error)
{
    (void)error;
    const struct ss_sketcher *sketcher = context;
    task += sketcher->first_task;
    size_t end = SS_MIN((task + 1) * SAMPLES_PER_TASK, sketcher->sketches.count);
    for (size_t i = task * SAMPLES_PER_TASK; i < end; i++)
        sketch_with(sketcher, sketcher->rests + worker * rest_stride(sketcher),
                    ss_point(sketcher->sketches, i), sketcher->storage + i * SS_SKETCH_LENGTH);
    return true;
}

bool ss_sketcher_init(struct ss_sketcher *sketcher, struct ss_points samples, unsigned threads,
                      struct ss_pool *pool, const struct ss_watch *watch, struct ss_error *error)
{
    *sketcher = (struct ss_sketcher){.sketches = samples, .dimensions = samples.dimensions};
    if (samples.dimensions <= SS_SKETCH_LENGTH)
        return true;
    size_t count = SS_MIN(samples.count, MOST_EXAMPLES);
    size_t tasks = (samples.count + SAMPLES_PER_TASK - 1) / SAMPLES_PER_TASK;
    float *examples = ss_pick_points(samples, count, 0, error);
    bool ok =
        examples && SS_POOL_NEW(pool, sketcher->mean, samples.dimensions, error) &&
        SS_POOL_NEW(pool, sketcher->axes, AXES * samples.dimensions, error) &&
        SS_POOL_NEW(pool, sketcher->rests, SS_MAX(threads, 1) * rest_stride(sketcher), error) &&
        SS_POOL_NEW(pool, sketcher->storage, samples.count * SS_SKETCH_LENGTH, error);
    if (ok) {
        find_axes(sketcher, examples, count);
        size_t stride = WATCHED_TASKS * SS_MAX(threads, 1), *first = &sketcher->first_task;
        for (; ok && *first < tasks; *first += stride)
            ok = ss_parallel_for(threads, SS_MIN(stride, tasks - *first), sketch_some, sketcher,
                                 error) &&
                 ss_go_on(watch, 0, error);
        sketcher->sketches = (struct ss_points){sketcher->storage, samples.count, SS_SKETCH_LENGTH};
    }
    free(examples);
    return ok;
}

void ss_sketch(struct ss_sketcher *sketcher, const float *point, float *sketch)
{
    if (sketcher->dimensions <= SS_SKETCH_LENGTH)
        memcpy(sketch, point, sketcher->dimensions * sizeof *point);
    else
        sketch_with(sketcher, sketcher->rests, point, sketch);
}
