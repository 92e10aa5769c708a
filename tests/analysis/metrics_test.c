#include "analysis/classes.h"
#include "analysis/examples.h"
#include "analysis/metrics.h"
#include "analysis/pca.h"

#include <math.h>

static struct ss_error error;

Test(metrics, distances_match_plain_sums_at_every_length)
{
    float values[2 * 75];
    for (size_t length = 1; length <= 75; length++) {
        const float *a = uniform_points(values, 2, length, length).values, *b = a + length;
        double manhattan = 0;
        for (size_t d = 0; d < length; d++)
            manhattan += fabs((double)a[d] - b[d]);
        cr_assert_float_eq(ss_distance(SS_MANHATTAN, a, b, length), manhattan, 1e-5);
        cr_assert_float_eq(ss_distance(SS_SQUARED_EUCLIDEAN, a, b, length),
                           plain_squared_distance(a, b, length), 1e-5);
    }
}

Test(metrics, the_nearest_codeword_depends_on_the_norm_and_ties_go_to_the_first)
{
    struct ss_points origin = {(float[]){0, 0}, 1, 2};
    struct ss_points codebook = {(float[]){9, 9, 2, 2, 3, 0, -2, 2, 0, 3}, 5, 2};
    int32_t nearest;
    cr_assert(ss_nearest_codewords(origin, codebook, SS_SQUARED_EUCLIDEAN, 1, &nearest, &error));
    cr_assert_eq(nearest, 1);
    cr_assert(ss_nearest_codewords(origin, codebook, SS_MANHATTAN, 2, &nearest, &error));
    cr_assert_eq(nearest, 2);
}

Test(metrics, errors_are_per_sample_against_the_winner_or_the_mean_codeword)
{
    struct ss_points samples = {(float[]){1, 7, 0, 0, 3, 3}, 3, 2};
    struct ss_points codebook = {(float[]){0, 0, 2, 2}, 2, 2};
    const int32_t winners[] = {0, 1, -1};
    double value;
    cr_assert(ss_mean_rms(samples, codebook, winners, &value, &error));
    cr_assert_float_eq(value, (5 + 2 + 2) / 3.0, 1e-12);
    cr_assert(ss_mean_manhattan(samples, codebook, winners, &value, &error));
    cr_assert_float_eq(value, (8 + 4 + 4) / 3.0, 1e-12);
}

Test(metrics, the_order_of_a_ramp_has_a_closed_form)
{
    enum { N = 70 }; /* all pairs are (N + 1) / 3 apart on average */
    float ramp[N];
    for (int i = 0; i < N; i++)
        ramp[i] = (float)i;
    struct ss_points line = {ramp, N, 1};
    double pairs = (N + 1) / 3.0;
    cr_assert_float_eq(ss_map_disorder(line, (struct ss_map_shape){1, N, .torus = false}),
                       1 / pairs, 1e-9);
    cr_assert_float_eq(ss_map_disorder(line, (struct ss_map_shape){N, 1, .torus = true}),
                       2.0 * (N - 1) / N / pairs, 1e-9);
    cr_assert_float_eq(ss_map_disorder(line, (struct ss_map_shape){7, 10, .torus = false}),
                       (63 + 60 * 10) / 123.0 / pairs, 1e-9);
    cr_assert_float_eq(ss_map_disorder(line, (struct ss_map_shape){2, 35, .torus = true}),
                       (4 * 34 + 35 * 35) / 105.0 / pairs, 1e-9);
    cr_assert(isnan(ss_map_disorder((struct ss_points){ramp, 1, 1},
                                    (struct ss_map_shape){1, 1, .torus = true})));
}

Test(metrics, topographic_error_allows_corners_and_wraps_on_a_torus)
{
    struct ss_points codebook = {(float[]){0, 20, 21, 40, 60, 1, 80, 100, 81, 120, 140, 41}, 12, 1};
    /* Corner to corner, side by side, one above another at two rows, then two columns apart. */
    struct ss_points samples = {(float[]){0.4F, 20.4F, 40.4F, 80.4F}, 4, 1};
    double share;
    cr_assert(ss_topographic_error(samples, codebook, (struct ss_map_shape){3, 4, .torus = false},
                                   &share, &error));
    cr_assert_eq(share, 0.5);
    cr_assert(ss_topographic_error(samples, codebook, (struct ss_map_shape){3, 4, .torus = true},
                                   &share, &error));
    cr_assert_eq(share, 0.25);
}

Test(classes, r_k_of_two_classes_is_matthews_coefficient)
{
    cr_assert_float_eq(ss_r_k((int64_t[]){6, 2, 0, 1, 3, 0}, 2),
                       (6 * 3 - 2 * 1) / sqrt(8 * 4 * 7 * 5), 1e-12);
    cr_assert_eq(ss_r_k((int64_t[]){0, 5, 0, 5, 0, 0}, 2), -1);
    cr_assert_eq(ss_r_k((int64_t[]){0, 0, 5, 0, 0, 5}, 2), 0);
}

Test(classes, no_prediction_counts_as_wrong)
{
    const int32_t labels[] = {0, 0, 1, 1, -1}, predictions[] = {0, -1, 1, 1, -1};
    int64_t confusion[6];
    ss_confusion_matrix(labels, predictions, 5, 2, confusion);
    cr_assert_arr_eq(confusion, ((int64_t[]){1, 0, 1, 0, 2, 0}), sizeof confusion);
    cr_assert_eq(ss_accuracy(labels, predictions, 5), 0.75);
    cr_assert_float_eq(ss_r_k(confusion, 2), 6 / sqrt(8 * 10), 1e-12);
}

Test(classes, codewords_take_the_majority_label)
{
    const int32_t winners[] = {0, 0, 0, 2, 2, -1}, labels[] = {0, 2, 2, 2, 1, 0};
    int32_t named[3], predictions[6];
    cr_assert(ss_label_codewords(winners, labels, 6, 3, 3, named, &error));
    cr_assert_arr_eq(named, ((int32_t[]){2, -1, 1}), sizeof named);
    ss_predict_from_winners(winners, 6, named, predictions);
    cr_assert_arr_eq(predictions, ((int32_t[]){2, 2, 2, 1, 1, -1}), sizeof predictions);
}

Test(classes, folds_share_out_every_class_evenly)
{
    enum { COUNT = 103, CLASSES = 3, FOLDS = 5 };
    int32_t labels[COUNT];
    for (int i = 0; i < COUNT; i++)
        labels[i] = (i >= 3) + (i >= 41);
    uint32_t fold_of[COUNT], other[COUNT];
    cr_assert(ss_stratified_folds(labels, COUNT, CLASSES, FOLDS, 1, 0, fold_of, &error));
    int shares[FOLDS][CLASSES + 1] = {{0}};
    for (int i = 0; i < COUNT; i++) {
        shares[fold_of[i]][labels[i]]++;
        shares[fold_of[i]][CLASSES]++;
    }
    const int totals[] = {3, 38, 62, COUNT};
    for (int fold = 0; fold < FOLDS; fold++)
        for (int k = 0; k <= CLASSES; k++)
            cr_assert_lt(fabs(shares[fold][k] - (double)totals[k] / FOLDS), 1);

    cr_assert(ss_stratified_folds(labels, COUNT, CLASSES, FOLDS, 1, 1, other, &error));
    cr_assert_arr_neq(fold_of, other, sizeof other);
    cr_assert_not(ss_stratified_folds(labels, 4, CLASSES, FOLDS, 1, 0, other, &error));
    cr_assert_eq(error.status, SS_BAD_INPUT);
}

Test(pca, finds_the_axes_of_a_tilted_cross)
{
    /* (1, 1, 1) plus and minus 2 x (3, 4, 0), and plus and minus (0, 0, 5). */
    struct ss_points cross = {(float[]){7, 9, 1, -5, -7, 1, 1, 1, 6, 1, 1, -4}, 4, 3};
    struct ss_pca pca;
    cr_assert(ss_pca_fit(&pca, cross, &error));
    cr_assert_float_eq(pca.explained[0], 0.8, 1e-9);
    cr_assert_float_eq(pca.explained[1], 0.2, 1e-9);
    float plane[8];
    const float expected[] = {10, 0, -10, 0, 0, 5, 0, -5};
    ss_pca_project(&pca, cross, plane);
    cr_assert_lt(plain_squared_distance(plane, expected, 8), 1e-8);
    ss_pca_free(&pca);
}

Test(pca, one_dimension_has_no_second_axis)
{
    struct ss_points line = {(float[]){1, 3}, 2, 1};
    struct ss_pca pca;
    float plane[4];
    cr_assert(ss_pca_fit(&pca, line, &error));
    ss_pca_project(&pca, line, plane);
    cr_assert_eq(plain_squared_distance(plane, (float[]){-1, 0, 1, 0}, 4), 0);
    ss_pca_free(&pca);
}
