#include "analysis/bayes.h"
#include "analysis/competitive.h"
#include "analysis/examples.h"
#include "analysis/kmeans.h"
#include "analysis/sketch.h"
#include "base/memory.h"

#include <math.h>
#include <string.h>

enum { COUNT = 1200, MOST_DIMENSIONS = 45, CODEWORDS = 37 };

static struct ss_error error;
static float values[COUNT * MOST_DIMENSIONS];
static float codebook[CODEWORDS * MOST_DIMENSIONS], expected[CODEWORDS * MOST_DIMENSIONS];

/* Later dimensions vary less, as in natural data, so that bounds and sketches come into play. */
static struct ss_points tapering_points(size_t dimensions)
{
    struct ss_points samples = uniform_points(values, COUNT, dimensions, 1);
    for (size_t i = 0; i < COUNT * dimensions; i++)
        values[i] /= (float)(1 + i % dimensions);
    return samples;
}

/* One round of Lloyd's algorithm on `expected`; false if nothing moved. */
static bool plain_lloyd_round(struct ss_points samples)
{
    size_t dimensions = samples.dimensions;
    double sums[CODEWORDS][MOST_DIMENSIONS] = {{0}}, sizes[CODEWORDS] = {0};
    for (size_t i = 0; i < samples.count; i++) {
        size_t k = plain_nearest(ss_point(samples, i),
                                 (struct ss_points){expected, CODEWORDS, dimensions});
        sizes[k]++;
        for (size_t d = 0; d < dimensions; d++)
            sums[k][d] += ss_point(samples, i)[d];
    }
    bool moved = false;
    for (size_t i = 0; i < CODEWORDS * dimensions; i++) {
        float mean = (float)(sums[i / dimensions][i % dimensions] / sizes[i / dimensions]);
        moved |= mean != expected[i];
        expected[i] = mean;
    }
    return moved;
}

Test(baselines, kmeans_ends_where_plain_lloyd_does)
{
    const size_t lengths[] = {1, 3, 32, MOST_DIMENSIONS};
    for (size_t i = 0; i < SS_COUNT(lengths); i++) {
        struct ss_points samples = tapering_points(lengths[i]);
        memcpy(codebook, values, sizeof codebook);
        memcpy(expected, values, sizeof expected);
        cr_assert(ss_kmeans_converge(samples, CODEWORDS, 1, codebook, &error));
        while (plain_lloyd_round(samples))
            continue;
        cr_assert_lt(plain_squared_distance(codebook, expected, CODEWORDS * lengths[i]), 1e-10);
    }
}

Test(baselines, sketches_never_overstate_a_distance_and_come_close)
{
    struct ss_points samples = tapering_points(MOST_DIMENSIONS);
    struct ss_sketcher sketcher;
    struct ss_pool pool = {0};
    cr_assert(ss_sketcher_init(&sketcher, samples, 2, &pool, NULL, &error));
    for (size_t i = 1; i < 100; i++) {
        double full = plain_squared_distance(values, ss_point(samples, i), MOST_DIMENSIONS);
        double brief = plain_squared_distance(sketcher.sketches.values,
                                              ss_point(sketcher.sketches, i), SS_SKETCH_LENGTH);
        cr_assert(brief <= full * (1 + 1e-5) && brief > 0.8 * full, "%g of %g", brief, full);
    }
    ss_pool_free(&pool);
}

Test(baselines, kmeans_depends_on_the_seed_but_not_on_threads)
{
    struct ss_points samples = uniform_points(values, 5000, 4, 1);
    cr_assert(ss_kmeans(samples, CODEWORDS, 7, 1, expected, NULL, &error));
    cr_assert(ss_kmeans(samples, CODEWORDS, 7, 3, codebook, NULL, &error));
    cr_assert_arr_eq(codebook, expected, sizeof codebook);
    cr_assert(ss_kmeans(samples, CODEWORDS, 8, 1, codebook, NULL, &error));
    cr_assert_arr_neq(codebook, expected, sizeof codebook);
}

Test(baselines, kmeans_finds_every_one_of_many_distant_clusters)
{
    struct ss_points samples = uniform_points(values, COUNT, 1, 1);
    for (size_t i = 0; i < COUNT; i++)
        values[i] += (float)(i % CODEWORDS * 100);
    cr_assert(ss_kmeans(samples, CODEWORDS, 1, 1, codebook, NULL, &error));
    for (size_t i = 0; i < CODEWORDS; i++) {
        size_t k = plain_nearest(values + i, (struct ss_points){codebook, CODEWORDS, 1});
        cr_assert_float_eq(codebook[k], (double)i * 100 + 0.5, 0.25);
    }
}

Test(baselines, kmeans_moves_an_empty_codeword_to_the_worst_served_sample)
{
    float two[] = {0, 1000};
    cr_assert(
        ss_kmeans_converge((struct ss_points){(float[]){0, 1, 2, 10}, 4, 1}, 2, 1, two, &error));
    cr_assert(two[0] == 1 && two[1] == 10);
}

Test(baselines, kmeans_copes_with_fewer_different_samples_than_codewords)
{
    for (size_t i = 0; i < MOST_DIMENSIONS; i++)
        values[i] = 0.3F;
    struct ss_points samples = {values, 20, MOST_DIMENSIONS};
    struct ss_points found = {codebook, CODEWORDS, MOST_DIMENSIONS};
    cr_assert(ss_kmeans(samples, CODEWORDS, 1, 1, codebook, NULL, &error));
    for (size_t i = 0; i < samples.count; i++) {
        const float *sample = ss_point(samples, i);
        cr_assert_arr_eq(ss_point(found, plain_nearest(sample, found)), sample,
                         MOST_DIMENSIONS * sizeof *sample);
    }
}

/* The best n codewords for a uniform interval lie at (k + 1/2) / n. */
Test(baselines, neural_gas_spreads_evenly_over_an_interval)
{
    struct ss_points samples = uniform_points(values, COUNT, 1, 1);
    struct ss_annealing annealing = ss_neural_gas_annealing(COUNT);
    annealing.last_rate = 0.001; /* the default leaves the codewords jittering */
    cr_assert(ss_neural_gas(samples, 4, annealing, 1, codebook, NULL, &error));
    for (int k = 0; k < 4; k++) {
        float best = ((float)k + 0.5F) / 4;
        cr_assert_float_eq(codebook[plain_nearest(&best, (struct ss_points){codebook, 4, 1})], best,
                           0.04);
    }
}

/* Three codewords start on three corners of a cube, and one step draws two of them towards
 * the third. Returns the sum of the pulls. */
static double sum_of_pulls(void)
{
    double sum = 3;
    for (size_t k = 0; k < 3; k++)
        sum -= fmaxf(codebook[3 * k], fmaxf(codebook[3 * k + 1], codebook[3 * k + 2]));
    return sum;
}

Test(baselines, one_step_pulls_as_the_formulas_say)
{
    struct ss_points corners = {(float[]){1, 0, 0, 0, 1, 0, 0, 0, 1}, 3, 3};
    struct ss_annealing step = {0.4, 0.1, 2, 1, .steps = 1};
    cr_assert(ss_neural_gas(corners, 3, step, 1, codebook, NULL, &error));
    cr_assert_float_eq(sum_of_pulls(), 0.4 * (exp(-0.5) + exp(-1)), 1e-6);
    cr_assert(ss_kohonen(corners, (struct ss_map_shape){1, 3, .torus = true}, step, 1, codebook,
                         NULL, &error));
    cr_assert_float_eq(sum_of_pulls(), 0.4 * 2 * exp(-1 / 8.0), 1e-6);
}

Test(baselines, kohonen_unfolds_over_a_square)
{
    struct ss_points samples = uniform_points(values, COUNT, 2, 1), map = {codebook, 25, 2};
    struct ss_map_shape shape = {5, 5, .torus = false};
    cr_assert(ss_kohonen(samples, shape, ss_kohonen_annealing(shape), 1, codebook, NULL, &error));
    /* A perfect 5 x 5 lattice has an order of 0.377. */
    cr_assert_lt(ss_map_disorder(map, shape), 0.42);
    double share;
    cr_assert(ss_topographic_error(samples, map, shape, &share, &error));
    cr_assert_lt(share, 0.03);
}

Test(baselines, bad_requests_are_refused)
{
    struct ss_points none = {values, 0, 2}, some = {values, 5, 2};
    cr_assert_not(ss_kmeans(none, 3, 1, 1, codebook, NULL, &error));
    cr_assert_not(ss_kmeans(some, 0, 1, 1, codebook, NULL, &error));
    cr_assert_not(ss_neural_gas(none, 3, ss_neural_gas_annealing(0), 1, codebook, NULL, &error));
    cr_assert_not(ss_neural_gas(some, 3, (struct ss_annealing){0}, 1, codebook, NULL, &error));
    cr_assert_eq(error.status, SS_BAD_INPUT);
}

/* Class 0 is N(0, 1) and class 2 is N(0, 4), twice as common: their densities cross at 0. With
 * equal priors they cross where x^2 = 8 ln(2) / 3, at 1.36. The second column is constant. */
Test(baselines, naive_bayes_weighs_variances_and_priors)
{
    struct ss_points train = {(float[]){-1, 5, 1, 5, -2, 5, 2, 5, -2, 5, 2, 5}, 6, 2};
    struct ss_points test = {(float[]){0.1F, 5, -1.35F, 5, 1.37F, 5}, 3, 2};
    int32_t predictions[3];
    cr_assert(ss_naive_bayes(train, (int32_t[]){0, 0, 2, 2, -1, -1}, 3, test, predictions, &error));
    cr_assert_arr_eq(predictions, ((int32_t[]){0, 0, 2}), sizeof predictions);
    cr_assert(ss_naive_bayes(train, (int32_t[]){0, 0, 2, 2, 2, 2}, 3, test, predictions, &error));
    cr_assert_arr_eq(predictions, ((int32_t[]){2, 2, 2}), sizeof predictions);
}
