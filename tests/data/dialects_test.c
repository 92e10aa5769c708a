/* SOM_PAK, the SOM Toolbox and .lrn. */
#include "data/loading.h"

Test(data_dialects, the_same_rows_under_every_header)
{
    static const char *const forms[] = {
        "2\n#n length weight\n1.5 2 7\n3 4 8\n",
        "# fish\n2\n#n length weight \n#l kind site\n1.5 2 7 north\n#gone\n3\t4 8\n",
        "2\n#n\u00a0 length\u00a0 weight\n1.5 2 7\n3 4 8\n",
        "#n length weight\n#l kind\n1.5 2 7\n3 4 8\n",
        "2 hexa 2 1 bubble\r\n#n length weight\r\n1.5 2 weight=2 7\r\n3 4 8 fixed=0,1\r\n",
        ("# fish\n#\n% 2\n% 4\n% 9\t1\t1\t3\n% Key\tlength\tweight\tthe class\n"
         "1\t1.5\t2\t7\n2\t3\t4\t8"),
        "%2\n%5\n%9 1 0 1 3\n%Key length z weight c\n1 1.5 9 2 7\n2 3 9 4 8\n",
    };
    for (size_t i = 0; i < SS_COUNT(forms); i++) {
        const struct ss_dataset *set = load(table(forms[i]), DEFAULTS);
        cr_expect_str_eq(describe(set, 1), "1.5 2 7; 3 4 8", "%s", forms[i]);
        cr_expect(strcmp(set->schema.columns[0], "length") == 0 &&
                      strcmp(set->schema.columns[1], "weight") == 0,
                  "%s", forms[i]);
    }
}

Test(data_dialects, som_pak)
{
    assert_reads("2\n1 2\n3 4\n", DEFAULTS, "1 2; 3 4");
    assert_reads("#n x y\n1 2 a\n3 4 b\n", DEFAULTS, "1 2 a; 3 4 b");
    assert_refused(table("2\n1 2\nx 4\n"), DEFAULTS, "line 3, column 1: the value is missing");
    assert_refused(table("2\n1 2\n3\n"), DEFAULTS, "line 3 has 1 values");
    assert_refused(table("2\n#n a b c\n1 2\n"), DEFAULTS, "line 2: #n has 3 names for 2 values");
    const char *gap = table("2\n#n x y\n1 unknown 7\n3 4 8\n");
    cr_assert_eq(
        load(gap, OPTIONS(.no_data = "unknown", .missing = SS_MISSING_SKIP))->schema.dimensions, 2);
    const char *path = SEED("table/toolbox.data");
    const struct ss_dataset *set = load(path, OPTIONS(.missing = SS_MISSING_SKIP, .label = "site"));
    cr_assert_str_eq(describe(set, 1), "1.5 2 north; 5 6 south");
    assert_contains(notices_of(set), "weight= and fixed= have no effect");

    set = load(table("2\n1 2\n3 4 b\n"), DEFAULTS);
    cr_assert_str_eq(describe(set, 1), "1 2; 3 4");
    assert_contains(notices_of(set), "only some rows have labels");
    assert_reads("2\n1 2\n3 4 b\n", OPTIONS(.label = "3", .missing = SS_MISSING_SKIP), "3 4 b");
}

Test(data_dialects, other_tables_are_not_taken_for_them)
{
    assert_reads("1\n2\n3\n", DEFAULTS, "1; 2; 3");
    assert_reads("3\n2\n1\n", DEFAULTS, "3; 2; 1");
    assert_reads("150\nx y\n1 2\n3 4\n", DEFAULTS, "1 2; 3 4");
    assert_reads("#n x y\n1 2 3\n4 5 6\n", DEFAULTS, "1 2 3; 4 5 6");
    assert_reads("% 2\n% 2\n1 2\n3 4\n", DEFAULTS, "1 2; 3 4");
    assert_reads("2\n#n x y\n1 2 3\n4 5 6\n", OPTIONS(.dialect = SS_DIALECT_PLAIN), "1 2 3; 4 5 6");
    assert_contains(notices_of(load(table("2\n1 2 3\n"), DEFAULTS)), "the rest are labels");
}

Test(data_dialects, lrn)
{
    const char *text = "%\t 3\n%\t 3\n% 9\t1\t1\t\n% Key\tC1\tC2\t\n1\t0.5\t0.2\n2\t0.1\t0.9\n";
    const char *classes = scratch_text("a.cls", "% 2\n% 1 low 0 0 255\n1\t4\n2\t5\n");
    const struct ss_dataset *set = load(table(text), OPTIONS(.train_labels = PATHS(classes)));
    cr_assert_str_eq(describe(set, 1), "0.5 0.2 4; 0.1 0.9 5");
    assert_contains(notices_of(set), "says 3 rows, and there are 2");
    assert_refused(table("% 1\n% 3\n% 9 1\n1 2\n"), DEFAULTS, "line 3 gives 2 types");
    assert_refused(SEED("table/small.lrn"), DEFAULTS, "line 7, column 2 (x): the value is missing");
}
