#include "analysis/competitive.h"

#include "analysis/lanes.h"
#include "base/memory.h"
#include "base/random.h"

#include <math.h>
#include <string.h>

/* A neighbour whose pull is below exp(-12) of the winner's is left alone. */
static const double LEAST_EXPONENT = -12;

enum { WATCHED_WORK = 10000000 }; /* values compared between two looks at the watch */

struct learner {
    struct ss_points codebook;
    float *codewords; /* the codebook's values */
    struct ss_map_shape shape;
    float *squares; /* from the present sample to each codeword */
    uint64_t *ranking;
    double rate, range;
};

typedef void adaptation(struct learner *learner, const float *sample);

SS_VECTORISED
static void move_towards(float *codeword, const float *sample, size_t dimensions, float share)
{
    size_t d = 0;
    for (; d + SS_FLOAT_LANES <= dimensions; d += SS_FLOAT_LANES)
        SS_FLOATS_AT(codeword + d) +=
            share * (SS_FLOATS_AT(sample + d) - SS_FLOATS_AT(codeword + d));
    for (; d < dimensions; d++)
        codeword[d] += share * (sample[d] - codeword[d]);
}

static void pull(struct learner *learner, size_t codeword, const float *sample, double exponent)
{
    size_t dimensions = learner->codebook.dimensions;
    if (exponent >= LEAST_EXPONENT)
        move_towards(learner->codewords + codeword * dimensions, sample, dimensions,
                     (float)(learner->rate * exp(exponent)));
}

static void adapt_map(struct learner *learner, const float *sample)
{
    size_t winner = ss_least(learner->squares, learner->codebook.count);
    double falloff = -0.5 / (learner->range * learner->range);
    for (size_t k = 0; k < learner->codebook.count; k++)
        pull(learner, k, sample,
             falloff * (double)ss_map_squared_distance(learner->shape, winner, k));
}

/* Restores a binary heap, least key first, in which only the key at `place` may be too high up. */
static void sink(uint64_t *heap, size_t count, size_t place)
{
    uint64_t key = heap[place];
    for (size_t child; (child = 2 * place + 1) < count; place = child) {
        child += child + 1 < count && heap[child + 1] < heap[child];
        if (key < heap[child])
            break;
        heap[place] = heap[child];
    }
    heap[place] = key;
}

/* Only the first few ranks matter for most of training, so a heap beats a sort. Its keys are a
 * distance's bits, which sort as the distance does, above the codeword's index. */
static void adapt_gas(struct learner *learner, const float *sample)
{
    size_t count = learner->codebook.count;
    uint64_t *heap = learner->ranking;
    for (size_t k = count; k-- > 0;) {
        uint32_t bits;
        memcpy(&bits, &learner->squares[k], sizeof bits);
        heap[k] = (uint64_t)bits << 32 | k;
        sink(heap, count, k);
    }
    for (size_t rank = 0; count && -(double)rank / learner->range >= LEAST_EXPONENT; rank++) {
        pull(learner, (uint32_t)heap[0], sample, -(double)rank / learner->range);
        heap[0] = heap[--count];
        sink(heap, count, 0);
    }
}

static double between(double first, double last, double progress)
{
    return first * pow(last / first, progress);
}

static bool anneal(struct learner *learner, adaptation *adapt, struct ss_points samples,
                   struct ss_annealing annealing, uint64_t seed, uint32_t *order,
                   const struct ss_watch *watch, struct ss_error *error)
{
    struct ss_random random = ss_random_stream(seed, "competitive learning", 0);
    for (size_t i = 0; i < samples.count; i++)
        order[i] = (uint32_t)i;
    ss_random_shuffle(&random, order, samples.count);
    for (size_t k = 0; k < learner->codebook.count; k++)
        memcpy(learner->codewords + k * samples.dimensions,
               ss_point(samples, order[k % samples.count]), samples.dimensions * sizeof(float));

    size_t watched = 1 + WATCHED_WORK / (learner->codebook.count * samples.dimensions);
    for (size_t step = 0; step < annealing.steps; step++) {
        if (step % samples.count == 0)
            ss_random_shuffle(&random, order, samples.count);
        const float *sample = ss_point(samples, order[step % samples.count]);
        double progress = (double)step / (double)annealing.steps;
        if ((step + 1) % watched == 0 && !ss_go_on(watch, progress, error))
            return false;
        learner->rate = between(annealing.first_rate, annealing.last_rate, progress);
        learner->range = between(annealing.first_range, annealing.last_range, progress);
        ss_distances(SS_SQUARED_EUCLIDEAN, sample, learner->codebook, learner->squares);
        adapt(learner, sample);
    }
    return true;
}

static bool check_annealing(const char *method, struct ss_annealing a, struct ss_error *error)
{
    return (a.first_rate > 0 && a.first_rate <= 1 && a.last_rate > 0 && a.last_rate <= 1 &&
            a.first_range > 0 && a.last_range > 0) ||
           ss_reject(error, "%s needs positive ranges, and rates above 0 and at most 1", method);
}

static bool train(const char *method, adaptation *adapt, struct ss_points samples,
                  struct ss_map_shape shape, struct ss_annealing annealing, uint64_t seed,
                  float *codebook, const struct ss_watch *watch, struct ss_error *error)
{
    size_t codewords = shape.rows * shape.columns;
    struct learner learner = {{codebook, codewords, samples.dimensions}, codebook, .shape = shape};
    uint32_t *order = NULL;
    bool ok = ss_can_quantise(method, samples, codewords, error) &&
              check_annealing(method, annealing, error) && SS_NEW(order, samples.count, error) &&
              SS_NEW(learner.squares, codewords, error) &&
              SS_NEW(learner.ranking, codewords, error);
    ok = ok && anneal(&learner, adapt, samples, annealing, seed, order, watch, error);
    free(learner.ranking);
    free(learner.squares);
    free(order);
    return ok;
}

struct ss_annealing ss_neural_gas_annealing(size_t samples)
{
    return (struct ss_annealing){.first_rate = 0.3,
                                 .last_rate = 0.05,
                                 .first_range = 30,
                                 .last_range = 0.01,
                                 .steps = SS_MAX(samples, SS_MIN(50 * samples, 300000))};
}

bool ss_neural_gas(struct ss_points samples, size_t codewords, struct ss_annealing annealing,
                   uint64_t seed, float *codebook, const struct ss_watch *watch,
                   struct ss_error *error)
{
    struct ss_map_shape list = {.rows = 1, .columns = codewords};
    return train("neural gas", adapt_gas, samples, list, annealing, seed, codebook, watch, error);
}

struct ss_annealing ss_kohonen_annealing(struct ss_map_shape shape)
{
    return (struct ss_annealing){.first_rate = 0.5,
                                 .last_rate = 0.02,
                                 .first_range = (double)SS_MAX(shape.rows, shape.columns) / 2,
                                 .last_range = 0.3,
                                 .steps = SS_MAX(150000, 200 * shape.rows * shape.columns)};
}

bool ss_kohonen(struct ss_points samples, struct ss_map_shape shape, struct ss_annealing annealing,
                uint64_t seed, float *codebook, const struct ss_watch *watch,
                struct ss_error *error)
{
    return train("Kohonen's map", adapt_map, samples, shape, annealing, seed, codebook, watch,
                 error);
}
