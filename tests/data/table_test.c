#include "data/loading.h"
#include "data/number.h"
#include "data/records.h"

#include <math.h>
#include <stdio.h>

Test(data_table, the_same_numbers_in_every_schema)
{
    static const char *const forms[] = {
        "1.5,-2,a\n3,4000.25,b c\n",
        "x,y,kind\n1.5,-2,a\n3,4000.25,b c",
        "\xef\xbb\xbfx,y,kind\r\n1.5,-2,a\r\n3,4000.25,b c\r\n\r\n",
        "x\ty\tkind\r1.5\t-2\ta\r3\t4000.25\tb c\r",
        "x;y;kind\n1,5;-2;a\n3;4.000,25;b c\n",
        "sep=;\nx;y;kind\n1,5;\u22122;a\n3;4\u00a0000,25;b c\n",
        "x|y|kind\n+1.5|-2.|a\n3|4.00025E3|b c\n",
        "  x    y   kind\n 1.5   -2\ta\n 3   4000.25 \"b c\"  \n",
        "1,5 -2 a\n3 4000,25 \"b c\"\n",
        "\"x\",\"y\",\"kind\"\n\"1,5\",\"-2\",\"a\"\n\"3\",\"4000,25\",\"b c\"\n",
        "x, y, kind\n1.5 , -2 , a\n3, \"4,000.25\", b c \n",
        "Measured in 2024,,\n,,\nx,y,kind\n,,\n1.5,-2,a\n\n3,4000.25,b c\n,,\n",
        "Rate,1000\nx,y,kind\n1.5,-2,a\n3,4000.25,b c\n",
        "x,y,kind\n,cm,\n1.5,-2,a\n3,4000.25,b c\n",
        "x,y,kind,\n1.5,-2,a,\n3,4000.25,b c,\n",
        ",x,y,kind\n,1.5,-2,a\n,3,4000.25,b c\n",
        "# made by hand\n# x,y,kind\n1.5,-2,a\n# 9,9,z\n3,4000.25,b c\n#end\n",
        ",x,y,kind\n0,1.5,-2,a\n1,3,4000.25,b c\n",
        "0,1,2\n1.5,-2,a\n3,4000.25,b c\n",
        "\"x\" \"y\" \"kind\"\n\"1\" 1.5 -2 \"a\"\n\"2\" 3 4000.25 \"b c\"\n",
        "\"x\nin \"\"cm\"\"\",y,kind\n1.5,-2,a\n3,4000.25,b c\n",
        ("% it's\n@RELATION r\n@attribute 'x 1' real\n@ATTRIBUTE\ty NUMERIC\n"
         "@attribute kind {a,'b c'}\n\n@data\n1.5,-2,a % one\n%\n3, 4000.25, 'b c'\n"),
    };
    for (size_t i = 0; i < SS_COUNT(forms); i++)
        cr_expect_str_eq(describe(load(table(forms[i]), DEFAULTS), 1), "1.5 -2 a; 3 4000.25 b c",
                         "%s", forms[i]);
}

Test(data_table, encodings)
{
    const char *expected = "1 \u00e9; 2 \u20ac";
    assert_reads("1,\xe9\n2,\x80\n", DEFAULTS, expected);
    assert_contains(notices_of(load(scratch_path("table.csv"), DEFAULTS)), "Windows-1252");
    assert_reads("1,\u00e9\n2,\u20ac\n", DEFAULTS, expected);
    static const char little[] = "\xff\xfe"
                                 "1\0,\0\xe9\0\n\0"
                                 "2\0,\0\xac\x20";
    static const char big[] = "\0"
                              "1\0,\0\xe9\0\n\0"
                              "2\0,\x20\xac";
    cr_assert_str_eq(describe(load(scratch_bytes("a", little, sizeof little - 1), DEFAULTS), 1),
                     expected);
    cr_assert_str_eq(describe(load(scratch_bytes("a", big, sizeof big - 1), DEFAULTS), 1),
                     expected);
    assert_refused(scratch_bytes("a", little, sizeof little - 2), DEFAULTS, "is not UTF-16LE");
}

Test(data_table, faults_are_named_by_file_line_and_column)
{
    static const char *const cases[][2] = {
        {"x,y\n1,2\n\n3,\n", "table.csv: line 4, column 2 (y): the value is missing"},
        {"x,y\n1,\n2,\n", "line 2, column 2 (y): the value is missing"},
        {"x,y\nNA,NA\n3,4\n", "line 2, column 1 (x): the value is missing (\"NA\")"},
        {"1,2\n3,4\n5,six\n", "line 3, column 2: \"six\" is not a number"},
        {"1,two,3\n4,5,6\n7,8,9\n", "line 1, column 2: \"two\" is not a number"},
        {"x,y\n1\n3,4.5\n5,6\n", "line 2, column 2 (y): the value is missing"},
        {"x,y\n1,2\n3,inf\n", "line 3, column 2 (y): \"inf\" is not a number"},
        {"x,y\n1,2\n3,1e999\n", "1e999 is too large"},
        {"x,y\n1,2\n3,1e99\n", "line 3, column 2 (y): 1e+99 is too large"},
        {"x,y\n1,5 cm\n2,6 cm\n", "line 2, column 2 (y): \"5 cm\" is not a number"},
        {"1,2\n3,4\n5,6,7\n", "line 3 has 3 values, and the table has 2 columns"},
        {"\"a\nb\",c\n1,2\n3,\"4\n", "line 4, column 2: the quote is never closed"},
        {"1,a\n2,b\n3,\n4,a\n", "line 3, column 2: the label is missing"},
        {"1,5;2\n2.5;3\n",
         "line 2, column 1: \"2.5\" is not a number where the decimal mark is a comma"},
        {"1,a,b\n2,a,c\n", "ignore = 2, 3"},
        {"x,y\n", "no rows of numbers"},
        {"Dear reader,\nthis is prose.\n", "no rows of numbers"},
        {"\n\n", "holds no table"},
        {"", "an empty file"},
        {"@relation r\n@attribute x real\n@data\n?\n",
         "line 4, column 1 (x): the value is missing"},
        {"@relation r\n@attribute x real\n@data\n{0 1}\n", "sparse ARFF"},
        {"@relation r\n@attribute x real\n", "no @data"},
    };
    for (size_t i = 0; i < SS_COUNT(cases); i++)
        assert_refused(table(cases[i][0]), DEFAULTS, cases[i][1]);
}

Test(data_table, ambiguity_names_the_key_that_settles_it)
{
    assert_refused(table("1,234;2\n"), DEFAULTS, "set decimal = comma or point");
    assert_reads("1,234;2\n", OPTIONS(.decimal = SS_DECIMAL_COMMA), "1.234 2");
    assert_reads("1,234;2\n", OPTIONS(.decimal = SS_DECIMAL_POINT), "1234 2");
    assert_reads("1,234;2\n0,125;3\n", DEFAULTS, "1.234 2; 0.125 3");

    assert_refused(table("x\n1,5\n2,25\n"), DEFAULTS, "separator = comma or decimal = comma");
    assert_reads("x\n1,5\n2,25\n", OPTIONS(.decimal = SS_DECIMAL_COMMA), "1.5; 2.25");
    assert_reads("x\n1,5\n2,25\n", OPTIONS(.separator = SS_SEPARATOR_COMMA), "1 5; 2 25");

    assert_refused(table("0,1,2,3\n5,6,7,8\n"), DEFAULTS, "set header = yes or no");
    assert_reads("0,1,2,3\n5,6,7,8\n", OPTIONS(.header = SS_HEADER_YES), "5 6 7 8");
    assert_reads("0,1,2,3\n5,6,7,8\n", OPTIONS(.header = SS_HEADER_NO), "0 1 2 3; 5 6 7 8");
    assert_reads("400,410,kind\n1,2,a\n", OPTIONS(.label = "kind"), "1 2 a");
}

Test(data_table, label_and_ignore)
{
    const char *text = "id,Kind,x\nu,10,1\nv,9.0,2\nw,9,3\n";
    const struct ss_dataset *set = load(table(text), OPTIONS(.label = "kind", .ignore = "id"));
    cr_assert_str_eq(describe(set, 1), "1 10; 2 9; 3 9");
    cr_assert(set->schema.class_count == 2 && set->labels[0] == 1);
    cr_assert_str_eq(set->schema.columns[0], "x");
    assert_reads(text, OPTIONS(.label = "last", .ignore = "1"), "10 1; 9 2; 9 3");
    assert_reads(text, OPTIONS(.label = "1", .classes = "w, u"), "10 1 u; 9 3 w");
    assert_refused(table(text), OPTIONS(.label = "knid"), "the columns are id, Kind, x");
    assert_refused(table(text), OPTIONS(.classes = "u, z"), "classes names \"z\"");
    assert_refused(table(text), OPTIONS(.patch = 2), "patch is for pictures");
}

Test(data_table, new_data_is_matched_to_the_training_data)
{
    const struct ss_schema schema = {.dimensions = 2,
                                     .columns = (char *[]){"x", "y"},
                                     .classes = (char *[]){"a", "b"},
                                     .class_count = 2};
    const struct ss_data_options *options = OPTIONS(.label = "kind");
    const struct ss_dataset *set =
        load_like(table("kind,y,note,x\nb,2,hi,1\nc,4,ho,3\n"), options, &schema);
    cr_assert_str_eq(describe(set, 1), "1 2 b; 3 4 ?");
    cr_assert_eq(set->labels[0], 1);
    assert_contains(notices_of(set), "1 of 2 labels name no class");
    cr_assert_str_eq(describe(load_like(table("1,2\n"), OPTIONS(.label = "1"), &schema), 1), "1 2");
    assert_contains(refusal_like(table("x,z\n1,2\n"), options, &schema), "no column \"y\"");
    assert_contains(refusal_like(table("1,2,3\n"), options, &schema),
                    "3 columns, and the training data has 2");
}

Test(data_table, scaling_comes_from_training_data_alone)
{
    struct ss_data data;
    struct ss_error error;
    const char *train =
        scratch_text("train", "1e15,7,-1\n1000000000000004,7,1\n1000000000000001,7,0\n");
    const char *test = scratch_text("test", "1000000000000006,7,-2\n");
    cr_assert(ss_data_load(&data, OPTIONS(.train = PATHS(train), .test = PATHS(test)), &error),
              "%s", error.message);
    float sample[3];
    ss_read_sample(data.test, &data.scaling, ss_place_in_order(data.test, 0), sample);
    cr_assert(sample[0] == 1.5 && sample[1] == 0 && sample[2] == -0.5);
    cr_assert(ss_unscale(&data.scaling, 1, 0) == 7 && ss_unscale(&data.scaling, 2, 0.75) == 0.5);

    struct ss_scaling fold;
    cr_assert(ss_scaling_fit(&fold, data.train, (uint32_t[]){1, 2}, 2, &error));
    cr_assert(fold.span[0] == 3 && fold.offset[2] == 0);
    ss_scaling_free(&fold);
    ss_data_free(&data);
}

Test(data_table, numbers_are_rounded_as_strtod_rounds)
{
    uint64_t state = 1;
    for (int i = 0; i < 20000; i++) {
        state = state * 6364136223846793005 + 1442695040888963407;
        char text[80];
        snprintf(text, sizeof text, i % 2 ? "%.*e" : "%.*f", i % 23,
                 ldexp((double)(int64_t)state, i % 160 - 140));
        double value;
        cr_assert(ss_parse_number(text, '.', &value) && value == strtod(text, NULL), "%s", text);
    }
    static const char *const words[] = {"",     ".",     "-",   "1e", "1,23,4",
                                        "0x10", "1.2.3", "1 2", "--1"};
    for (size_t i = 0; i < SS_COUNT(words); i++)
        cr_assert_not(ss_is_number(words[i]), "%s", words[i]);
}

Test(data_table, records)
{
    const char *const names[] = {"pre", "post", "weight", "delay", NULL};
    struct ss_records records;
    struct ss_error error;
    cr_assert(ss_records_read(&records, table("Weight,pre,post\n\n3600001.6279296875,1,2\n"), names,
                              3, &error),
              "%s", error.message);
    cr_assert(records.count == 1 && records.lines[0] == 3 && records.values[1] == 2);
    cr_assert(records.values[2] == 3600001.6279296875 && isnan(records.values[3]));
    ss_records_free(&records);
    cr_assert(ss_records_read(&records, table("0 1 2 3\n4 5 6.5 7\n"), names, 3, &error));
    cr_assert(records.count == 2 && records.values[3] == 3);
    ss_records_free(&records);
    cr_assert(ss_records_read(&records, table("pre,post,weight\n"), names, 3, &error) &&
              records.count == 0);
    cr_assert_not(ss_records_read(&records, table("pre,post\n1,2\n"), names, 3, &error));
    assert_contains(error.message, "table.csv: there is no column \"weight\"");
    cr_assert_not(
        ss_records_read(&records, table("pre,post,weight,dealy\n1,2,3,4\n"), names, 3, &error));
    assert_contains(error.message, "dealy");
    cr_assert_not(ss_records_read(&records, table("pre,post,weight\na,b,c\n"), names, 3, &error));
}

Test(data_shipped, tables)
{
    const struct ss_dataset *set = load(SHIPPED("iris.csv"), OPTIONS(.label = "species"));
    cr_assert(set->items == 150 && set->schema.dimensions == 4 && set->schema.class_count == 3);
    set = load(SHIPPED("ring.csv"), OPTIONS(.label = "class"));
    cr_assert(set->items == 400 && set->schema.dimensions == 2 && set->schema.class_count == 2);
}

Test(data_table, classes_that_look_alike_are_remarked_on)
{
    const char *const slips[] = {"Caf\u00e9", "caf\u00e9.", "cafe\u0301"};
    for (size_t i = 0; i < SS_COUNT(slips); i++) {
        char text[64];
        snprintf(text, sizeof text, "x,kind\n1,caf\u00e9\n2,%s\n", slips[i]);
        const struct ss_dataset *set = load(table(text), OPTIONS(.label = "kind"));
        cr_assert_eq(set->schema.class_count, 2);
        assert_contains(notices_of(set), "count as two classes");
    }
    const char *distinct = table("x,kind\n1,a\n2,A\n3,cat\n4,cats\n5,1.5\n6,15\n");
    cr_assert_str_eq(notices_of(load(distinct, OPTIONS(.label = "kind"))), "");
}

Test(data_table, all_columns_without_numbers_are_named_at_once)
{
    const char *path = table("id,x,\"day, month\",y,note\nW1,1,1 May,2,a\nW2,3,2 May,4,b\n");
    assert_refused(path, OPTIONS(.label = "note", .ignore = "y"), "ignore = y, id, 3");
    assert_refused(path, OPTIONS(.label = "n\u00f4te"), "the nearest is \"note\"");
}

Test(data_table, a_column_that_counts_the_rows_is_pointed_out)
{
    const char *path = table("x,id\n1,1\n2,2\n3,3\n4,4\n5,5\n6,6\n7,7\n8,8\n9,9\n0,10\n");
    assert_contains(notices_of(load(path, DEFAULTS)), "column id only counts the rows");
    cr_assert_str_empty(notices_of(load(path, OPTIONS(.ignore = "id"))));
}
