#include "data/loading.h"

#include <stdio.h>

static const char COLOURS[] = "colour,x,kind\nred,0,a\nblue,1,b\nred,2,a\n";
static const char WEATHER[] = "@relation r\n@attribute sky {sun, 'light rain', NA}\n"
                              "@attribute x real\n@attribute wind{1,2}\n@attribute play {y,n}\n"
                              "@data\nsun,0,2,y\nNA,1,1,n\n";

Test(data_one_hot, on_request)
{
    assert_refused(table(COLOURS), OPTIONS(.label = "kind"), "those of categories in one_hot");
    const char *expected = "0 1 0 a; 1 0 1 b; 0 1 2 a";
    assert_reads(COLOURS, OPTIONS(.one_hot = "words", .label = "kind"), expected);
    assert_reads(COLOURS + 14, OPTIONS(.one_hot = "1"), expected);
    const struct ss_dataset *set = load(table(COLOURS), OPTIONS(.one_hot = "colour"));
    cr_assert_str_eq(describe(set, 1), expected);
    cr_assert_str_eq(set->schema.columns[0], "colour=blue");
    cr_assert_str_eq(set->schema.columns[2], "x");
    assert_refused(table(COLOURS), OPTIONS(.one_hot = "color"), "the nearest is \"colour\"");
    assert_reads("doors\n10\n2\n2.0\n5more\n", OPTIONS(.one_hot = "doors"),
                 "0 1 0; 1 0 0; 1 0 0; 0 0 1");
}

Test(data_one_hot, arff_needs_no_asking)
{
    const struct ss_dataset *set = load(table(WEATHER), DEFAULTS);
    cr_assert_str_eq(describe(set, 1), "0 0 1 0 0 1 y; 1 0 0 1 1 0 n");
    cr_assert_str_eq(set->schema.columns[1], "sky=light rain");
    assert_reads(WEATHER, OPTIONS(.label = "sky"), "0 0 1 0 1 sun; 1 1 0 1 0 NA");
    assert_reads(WEATHER, OPTIONS(.one_hot = "none", .ignore = "sky"), "0 2 y; 1 1 n");
}

Test(data_one_hot, new_data_takes_the_training_categories)
{
    static const char *const forms[] = {"x,colour\n2,blue\n0,green\n", "blue,2\ngreen,0\n"};
    for (size_t i = 0; i < SS_COUNT(forms); i++) {
        const struct ss_data *data =
            load_pair(table(COLOURS), scratch_text("new", forms[i]), OPTIONS(.one_hot = "colour"));
        assert_sees(data, test, 1, "1 0 1; 0 0 0");
        assert_contains(notices_of(data->test),
                        "column colour has categories that the training data lacks (green), in 1");
    }
}

Test(data_one_hot, categories_are_gathered_from_all_files_and_from_the_rows_that_are_kept)
{
    scratch_text("all/1.csv", "colour,x\nred,1\npink,NA\n");
    scratch_text("all/2.csv", "x,colour\n2,blue\n");
    const struct ss_dataset *set =
        load(scratch_path("all"), OPTIONS(.one_hot = "colour", .missing = SS_MISSING_SKIP));
    cr_assert_str_eq(describe(set, 1), "0 1 1; 1 0 2");
}

Test(data_one_hot, a_missing_category_gets_the_shares_of_the_others)
{
    const char *path = table("sign,x\n+,0\n-,0\n-,0\n-,0\n?,4\n");
    const struct ss_data *data =
        load_pair(path, NULL, OPTIONS(.one_hot = "sign", .missing = SS_MISSING_MEAN));
    assert_sees(data, train, 4, "4 0 0; 0 4 0; 0 4 0; 0 4 0; 1 3 4");
}

Test(data_one_hot, a_column_of_names_is_refused)
{
    static char text[20000];
    for (int i = 0, used = 0; i <= 1024; i++)
        used += sprintf(text + used, "n%d,1\n", i);
    assert_refused(table(text), OPTIONS(.one_hot = "1"),
                   "line 1025, column 1: there are more than");
}
