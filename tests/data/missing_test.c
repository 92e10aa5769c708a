#include "data/loading.h"

#define SKIPPING(...) OPTIONS(.missing = SS_MISSING_SKIP, __VA_ARGS__)
#define FILLING(...) OPTIONS(.missing = SS_MISSING_MEAN, __VA_ARGS__)

static const char GAPS[] = "x,y,kind\n0,10,a\n,20,b\n\n2,NA,a\n10,60,b\n";

Test(data_missing, refusals_name_the_key_that_cures_them)
{
    assert_refused(table(GAPS), DEFAULTS,
                   "line 3, column 1 (x): the value is missing; set data.missing = skip or mean");
    assert_refused(table("1,a\n2,\n3,a\n"), DEFAULTS, "label is missing; set data.missing = skip");
    assert_refused(table("1,2\n3,-9\n"), OPTIONS(.no_data = "-9"), "(\"-9\"); set data.missing");
    assert_refused(table("1,2\n3,4\n5,n.d.\n"), SKIPPING(), "add it to no_data");
    assert_refused(table("x,y\n1,\n2,\n"), FILLING(), "column y has no value in any row; add it");
    assert_refused(table("x,y\n1,\n,2\n"), SKIPPING(), "none is left; set data.missing = mean");
    assert_refused(table("x,y\n1,2\n"), SKIPPING(.no_data = "z: 1"), "no_data names \"z\"");
    assert_refused(table("x,y\n1,2\n"), SKIPPING(.no_data = "x:"), "write CODE, or COLUMN: CODE");
}

Test(data_missing, skipped_rows_are_counted_and_the_rest_keep_their_numbers)
{
    const struct ss_dataset *set = load(table(GAPS), SKIPPING());
    cr_assert_str_eq(describe(set, 1), "0 10 a; 10 60 b");
    assert_contains(notices_of(set), "skipped 2 of 4 rows for a missing value");
    assert_contains(notices_of(set), "table.csv: line 3, column 1 (x)");
    cr_assert_eq(ss_dataset_item(set, 1).number, 4);

    set = load(table(GAPS), SKIPPING(.classes = "b"));
    cr_assert(set->items == 1 && ss_dataset_item(set, 0).number == 4);
    set = load(table("x,y\n1,\n2,\n3,4\n"), SKIPPING());
    assert_contains(notices_of(set), "column y alone costs 2 rows");
}

Test(data_missing, a_row_without_a_label_is_skipped_only_in_training)
{
    const char *path = table("x,kind\n0,a\n1,\n2,NA\n4,b\n");
    const struct ss_data *data = load_pair(path, path, FILLING());
    assert_sees(data, train, 4, "0 a; 4 b");
    assert_contains(notices_of(data->train), "skipped 2 of 4 rows for a missing label");
    assert_sees(data, test, 4, "0 a; 1 ?; 2 ?; 4 b");

    const char *labels = scratch_npy("labels", "=f4", "3,", (float[]){1, NAN, 2}, 12);
    assert_reads("5\n6\n7\n", SKIPPING(.train_labels = PATHS(labels)), "5 1; 7 2");
}

Test(data_missing, means_come_from_the_training_rows_alone)
{
    const char *test = scratch_text("test.csv", "y,x\n?,9\n50,?\n");
    const struct ss_data *data = load_pair(table(GAPS), test, FILLING());
    assert_sees(data, train, 10, "0 0 a; 4 2 b; 2 4 a; 10 10 b");
    assert_contains(notices_of(data->train), "filled 2 missing values, in 2 of 4 rows");
    assert_sees(data, test, 10, "9 4; 4 8");

    struct ss_scaling fold;
    struct ss_error error;
    cr_assert(ss_scaling_fit(&fold, data->train, (uint32_t[]){0, 1, 2}, 3, &error));
    cr_assert(fold.mean[0] == 1 && fold.mean[1] == 15);
    ss_scaling_free(&fold);

    data = load_pair(table("0,0\n1,1\n0.5,NA\n"), NULL, FILLING());
    cr_assert(data->scaling.identity);
    assert_sees(data, train, 2, "0 0; 2 2; 1 1");
}

Test(data_missing, codes_are_numbers_or_words_in_all_columns_or_one)
{
    const char *text = "x;y\n-9999,0;1\n0;2\n3;0\nNone;4\n5;1e99\n";
    assert_reads(text, SKIPPING(.no_data = "-9999, none, 1e99"), "0 2; 3 0");
    assert_reads(text, SKIPPING(.no_data = "-9999, none, 1e99, y: 0"), "0 2");
    assert_reads(text, SKIPPING(.no_data = "-9999, none, 1e99, 1:0"), "3 0");
}

Test(data_missing, a_first_row_of_gaps_is_not_a_header)
{
    assert_reads("NA,NA,\n1,2,3\n4,5,6\n", SKIPPING(), "1 2 3; 4 5 6");
    const struct ss_dataset *set = load(table("x,y,z\nNA,NA,\n1,2,3\n4,5,6\n"), SKIPPING());
    cr_assert(ss_dataset_item(set, 0).number == 2 && strcmp(set->schema.columns[0], "x") == 0);
    set = load(table("x,y\nnone,none\n1,2\n4,5\n"), SKIPPING(.no_data = "none"));
    cr_assert_eq(ss_dataset_item(set, 0).number, 2);
    assert_reads("x,kind,y\n1,a,\n2,b,\n3,a,4\n", SKIPPING(), "3 4 a");
    assert_reads("1,2,\n3,4,\n5,6,7\n", FILLING(), "1 2 nan; 3 4 nan; 5 6 7");
}

Test(data_missing, in_arrays_and_pictures)
{
    const float values[] = {0, 1, NAN, 2, 4, -3.4028235e38F, 8, 9};
    const char *path = scratch_npy("a", "=f4", "4, 2", values, sizeof values);
    assert_refused(path, SKIPPING(), "set no_data = -3.40282347e+38");
    const struct ss_dataset *set = load(path, SKIPPING(.no_data = "-3.4028235e38"));
    cr_assert_str_eq(describe(set, 1), "0 1; 8 9");
    cr_assert_eq(ss_dataset_item(set, 1).number, 4);

    path = scratch_idx("b", 2, 1, 2, (uint8_t[]){10, 255, 20, 60});
    assert_sees(load_pair(path, NULL, FILLING(.no_data = "255")), train, 255, "10 30; 20 60");
    assert_sees(load_pair(path, NULL, SKIPPING(.no_data = "255")), train, 255, "20 60");
}
