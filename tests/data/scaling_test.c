/* The scalings, and the notices about values that do not suit them. */
#include "data/loading.h"

#include <stdio.h>

static const char WILD[] = "id,x,y\nu,10,1\nv,12,2\n\nw,-9999,3\nu,14,4\nv,16,5\nw,18,6\n";

Test(data_scaling, a_wild_value_is_named)
{
    const struct ss_data *data = load_pair(table(WILD), NULL, OPTIONS(.ignore = "id"));
    cr_assert_eq(data->train->notices.count, 1);
    assert_contains(notices_of(data->train),
                    "table.csv: line 5, column 2 (x): -9999 lies far from the other values, 10 to "
                    "18; if it marks a missing value, set no_data = -9999");
    assert_contains(notices_of(data->train), "scaling = robust");

    data = load_pair(table("1\n99\n2\n99\n1\n99\n3\n99\n99\n"), NULL, DEFAULTS);
    assert_contains(notices_of(data->train), "99 lies far from the other values, 1 to 3 (5 such");
    const float pixels[] = {1, 2, 3, 4, 5, -9999, 7, 8};
    data = load_pair(scratch_npy("a", "=f4", "2, 2, 2", pixels, sizeof pixels), NULL, DEFAULTS);
    assert_contains(notices_of(data->train), "picture 2, row 1, column 2: -9999 lies far");
}

Test(data_scaling, ordinary_data_gets_no_notice)
{
    const char *iris = SHIPPED("iris.csv");
    const struct ss_data *data = load_pair(iris, iris, OPTIONS(.label = "species"));
    cr_assert(data->train->notices.count == 0 && data->test->notices.count == 0);
    data = load_pair(SHIPPED("digits/train-images.idx.gz"), SHIPPED("digits/test-images.idx.gz"),
                     DEFAULTS);
    cr_assert(data->train->notices.count == 0 && data->test->notices.count == 0);
}

Test(data_scaling, robust_takes_the_range_without_wild_values)
{
    const struct ss_data *data =
        load_pair(table(WILD), NULL, OPTIONS(.ignore = "id", .scaling = SS_SCALING_ROBUST));
    const struct ss_scaling *scaling = &data->scaling;
    cr_assert(scaling->offset[0] == 10 && scaling->span[0] == 8 && scaling->mean[0] == 14);
    cr_assert(scaling->offset[1] == 1 && scaling->span[1] == 5);
    cr_assert_eq(ss_scale(scaling, 0, 12), 0.25);
    cr_assert_float_eq(ss_scale(scaling, 0, -9999), -0.05 * log(1 + 10009 / 8.0 / 0.05), 1e-12);
    cr_assert_float_eq(ss_scale(scaling, 0, 26), 1 + 0.05 * log(21), 1e-12);
}

Test(data_scaling, log_takes_the_median_to_the_middle)
{
    const char *path =
        table("1,0,-10000,5\n10,1,-1000,5\n100,2,-100,5\n1000,3,-10,5\n1e4,4,-1,5\n");
    const struct ss_data *data = load_pair(path, NULL, OPTIONS(.scaling = SS_SCALING_LOG));
    assert_sees(data, train, 4, "0 0 0 0; 1 1 1 0; 2 2 2 0; 3 3 3 0; 4 4 4 0");
}

Test(data_scaling, each_is_undone_copied_and_fitted_on_a_fold)
{
    for (int method = SS_SCALING_RANGE; method <= SS_SCALING_LOG; method++) {
        const struct ss_data *data =
            load_pair(table("1\n2\n4\n8\n16\n32\n1e6\n"), NULL, OPTIONS(.scaling = method));
        struct ss_scaling copy, fold;
        struct ss_error error;
        cr_assert(ss_scaling_copy(&copy, &data->scaling, &error));
        const double values[] = {-1e9, -3, 1, 1.5, 20, 32, 33, 1e6, 1e9};
        for (size_t i = 0; i < SS_COUNT(values); i++) {
            double scaled = ss_scale(&data->scaling, 0, values[i]);
            cr_assert_float_eq(ss_unscale(&copy, 0, scaled), values[i], 1e-12 * fabs(values[i]));
            cr_assert(i == 0 || scaled > ss_scale(&copy, 0, values[i - 1]));
        }
        cr_assert(ss_scaling_fit(&fold, data->train, (uint32_t[]){0, 1, 2}, 3, &error));
        cr_assert_float_eq(ss_scale(&fold, 0, 2), method == SS_SCALING_LOG ? 0.5 : 1 / 3.0, 1e-12);
        ss_scaling_free(&copy);
        ss_scaling_free(&fold);
    }
}

Test(data_scaling, new_data_far_outside_the_training_range_is_named)
{
    const char *train = scratch_text("train.csv", "x,y\n0,100\n10,200\n");
    const struct ss_data *data = load_pair(train, table("y,x\n210,-1\n150,1000\n0,5\n"), DEFAULTS);
    assert_contains(notices_of(data->test),
                    "table.csv: line 3, column 2 (x): 1000 lies far outside the training range, 0 "
                    "to 10 (2 such values, in 2 of 3 rows)");
    assert_contains(notices_of(data->test), "line 4, column 1 (y): 0 lies far outside");
    cr_assert_str_empty(notices_of(load_pair(train, table("y,x\n210,-1\n"), DEFAULTS)->test));
}

Test(data_scaling, new_data_in_a_sliver_of_the_range_is_remarked_on)
{
    char text[400];
    for (int i = 0, used = 0; i <= 20; i++)
        used += sprintf(text + used, "%g\n", i / 20.0);
    const struct ss_data *data =
        load_pair(scratch_text("train", "0\n500\n"), table(text), DEFAULTS);
    assert_contains(notices_of(data->test), "span only 0.2% of the training range");
}

Test(data_scaling, samples_that_are_all_alike_are_remarked_on)
{
    assert_contains(notices_of(load_pair(table("1,2\n1,2\n"), NULL, DEFAULTS)->train),
                    "all 2 samples are alike");
    const char *blank = scratch_text("a", "P2 2 2 9 7 7 7 7");
    assert_contains(notices_of(load_pair(blank, NULL, OPTIONS(.patch = 1))->train),
                    "all 4 samples are alike");
}
