#include "base/memory.h"
#include "config/example.h"
#include "config/grid.h"
#include "config/reference.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <unistd.h>

#define SOM "[experiment]\nmodel = som\n"

static struct ss_config *config;
static struct example values;
static struct ss_error error;

static void release(void)
{
    ss_config_free(config);
}

TestSuite(config, .fini = release);

/* `override` may be NULL. */
static bool try_file(const char *text, const char *override)
{
    release();
    config = ss_config_load(scratch_text("study/a.ini", text), &error);
    return config && (!override || ss_config_set(config, override, &error)) &&
           read_example(config, &values, &error);
}

/* Reads the file, and checks that its resolved text resolves to itself. */
static void read_file(const char *text, const char *override)
{
    cr_assert(try_file(text, override), "%s", error.message);
    char *resolved = ss_config_resolved(config, &error);
    struct ss_config *again = ss_config_parse(resolved, "stored", &error);
    struct example same;
    cr_assert(again && read_example(again, &same, &error), "%s", error.message);
    char *twice = ss_config_resolved(again, &error);
    cr_assert_str_eq(twice, resolved);
    cr_assert_eq(same.tau_m, values.tau_m);
    cr_assert_eq(same.train.count, values.train.count);
    ss_config_free(again);
    free(resolved);
    free(twice);
}

static void refused(const char *text, const char *override, const char *message)
{
    cr_assert_not(try_file(text, override), "accepted: %s", text);
    cr_assert_eq(error.status, SS_BAD_INPUT);
    assert_contains(error.message, message);
}

Test(config, defaults_fill_what_is_absent)
{
    read_file(SOM, NULL);
    cr_assert(values.seed == 1 && values.rows == 10 && values.tau_m == 20 && !values.torus);
    cr_assert(isnan(values.gain) && !values.label && !values.train.count);
    cr_assert(ss_config_given(config, "experiment", "model"));
    cr_assert_not(ss_config_given(config, "som", "rows"));
    cr_assert_not(ss_config_has_section(config, "som"));
}

Test(config, reads_files_as_people_type_them)
{
    read_file("\xef\xbb\xbf# notes\r\n [ Experiment ] ; why\r\n  MODEL = Cluster # this\r\n"
              "\tSeed: 9007199254740993\r\n[SOM]\rrows\xc2\xa0=\xc2\xa0"
              "1_500;wide\rtorus=TRUE\n"
              "gain = \"−0.5\"\n[data]\nlabel = Bob's été; 2 ; a comment",
              NULL);
    cr_assert(values.model == 1 && values.rows == 1500 && values.torus && values.gain == -0.5);
    cr_assert_eq(values.seed, 9007199254740993);
    cr_assert_str_eq(values.label, "Bob's été; 2");
}

Test(config, units_convert_and_doubles_survive)
{
    static const struct {
        const char *override;
        double ms;
    } cases[] = {
        {"som.tau_m=2 s", 2000},   {"som.tau_m=1.1s", 1100},
        {"som.tau_m=500 us", 0.5}, {"som.tau_m=3 µs", 0.003},
        {"som.tau_m=1 h", 3.6e6},  {"som.tau_m=20.999019801326693 ms", 20.999019801326693}};
    for (size_t i = 0; i < SS_COUNT(cases); i++) {
        read_file(SOM, cases[i].override);
        cr_assert_eq(values.tau_m, cases[i].ms, "%s", cases[i].override);
    }
}

Test(config, paths_start_at_the_file_the_working_directory_or_home)
{
    setenv("HOME", "/home/zoë", 1);
    read_file(SOM
              "[data]\ntrain = my pictures/, \"a, b ; \"\"c\"\"\", ../x;y, ~/d, .\\w\\*.png ; 5",
              NULL);
    cr_assert_eq(values.train.count, 5);
    cr_assert_str_eq(values.train.items[0], scratch_path("study/my pictures"));
    cr_assert_str_eq(values.train.items[1], scratch_path("study/a, b ; \"c\""));
    cr_assert_str_eq(values.train.items[2], scratch_path("x;y"));
    cr_assert_str_eq(values.train.items[3], "/home/zoë/d");
    cr_assert_str_eq(values.train.items[4], scratch_path("study/w/*.png"));

    const char *with_comma = scratch_path("Paris, 2020/*.png");
    cr_assert_eq(chdir(scratch_folder()), 0);
    read_file(SOM "[data]\ntrain = old", "data.train=Paris, 2020/*.png");
    cr_assert_eq(values.train.count, 1);
    cr_assert_str_eq(values.train.items[0], with_comma);
}

Test(config, long_lines_and_titles_are_kept_whole)
{
    char *text = ss_format(&error,
                           SOM ";%5000d\n[data]\nlabel%300s= %0100000d\n"
                               "[population %0300d]\n[population %0300d]\n",
                           1, "", 7, 1, 2);
    read_file(text, NULL);
    free(text);
    cr_assert_eq(strlen(values.label), 100000);
    struct ss_config_sections found;
    cr_assert(ss_config_sections(config, "population", &found, &error));
    cr_assert(found.count == 2 && strlen(found.names[1]) == 300);
}

Test(config, named_sections_keep_their_case_and_order)
{
    const char *overrides[] = {"population Cells.tau_m=5", "Population.Cells.TAU_M = 5"};
    for (size_t i = 0; i < SS_COUNT(overrides); i++) {
        read_file(SOM "[population v1.2]\n[POPULATION   Cells]\ntau_m = 8", overrides[i]);
        struct ss_config_sections found;
        cr_assert(ss_config_sections(config, "population", &found, &error));
        cr_assert_eq(found.count, 2);
        cr_assert_str_eq(found.names[1], "Cells");
        cr_assert(ss_config_read(config, found.sections[1], cell_table, &values, &error));
        cr_assert_eq(values.tau_m, 5);
    }
}

Test(config, malformed_lines_are_named)
{
    refused("model = som", NULL, "a.ini:1: the key \"model\" comes before any [section]");
    refused(SOM "seed 3\nrows = 2", NULL, "a.ini:3: expected KEY = VALUE");
    refused(SOM "seed", NULL, "a.ini:3: expected KEY = VALUE");
    refused(SOM "= 3", NULL, "a.ini:3: \"= 3\" lacks a key");
    refused(SOM "[som\n", NULL, "a.ini:3: \"[som\" lacks its closing ]");
    refused(SOM "[som] rows = 3", NULL, "a.ini:3: \"rows = 3\" belongs on a line of its own");
    refused(SOM "[som]\n[experiment]\nModel = som", NULL, "given twice, on lines 2 and 5");
    refused(SOM "[population]", NULL, "a.ini:3: [population]: needs a name");
    refused(SOM, "rows=3", "--set: \"rows\" lacks its section");
    refused(SOM, "som.rows", "--set: expected SECTION.KEY=VALUE");
}

Test(config, bad_values_are_named_with_their_place)
{
    refused(SOM "[som]\nrows = 0", NULL,
            "a.ini:4: [som] rows: 0 is out of range; expected 1 to 1000000");
    refused(SOM, "som.rows=2.5", "--set: [som] rows: 2.5 is not a whole number");
    refused(SOM, "som.rows=", "has no value");
    refused(SOM, "experiment.seed=99999999999999999999", "out of range");
    refused(SOM, "som.tau_m=-1", "expected at least 0 ms");
    refused(SOM, "som.tau_m=inf", "not a finite number");
    refused(SOM, "som.tau_m=nan", "not a finite number");
    refused(SOM, "som.tau_m=5 Hz", "is not a number of ms");
    refused(SOM, "som.gain=0,5", "without commas");
    refused(SOM, "som.torus=maybe", "neither yes nor no");
    refused(SOM, "experiment.model=clutser", "som, cluster or network; did you mean cluster?");
    refused(SOM, "data.train=\"a, b", "never closed");
}

Test(config, unknown_and_missing_names_get_a_suggestion)
{
    refused(SOM "[som]\nrwos = 3", NULL, "a.ini:4: [som] rwos: unknown key; did you mean rows?");
    refused(SOM "rows = 3", NULL,
            "a.ini:3: [experiment] rows: unknown key here; it belongs in [som]");
    refused(SOM, "som.gainfulness=1",
            "--set: [som] gainfulness: unknown key; the nearest valid one is gain");
    refused(SOM "[dta]", NULL, "a.ini:3: [dta]: unknown section; did you mean [data]?");
    refused(SOM "[populaton A]", NULL, "did you mean [population A]?");
    refused("[experiment]\nmodle = som", NULL,
            "a.ini:2: [experiment] modle: unknown key; did you mean model?");
    refused("[experimnet]\nmodel = som", NULL, "a.ini:1: [experimnet]: unknown section; did you");
    refused("[som]\nmodel = som", NULL, "a.ini:2: [som] model: this key is needed in [experiment]");
    refused("", NULL, "a.ini: [experiment]: needs the key model (som, cluster or network)");
}

Test(config, code_can_change_a_value_and_blame_a_key)
{
    read_file(SOM "[som]\nrows = 3", NULL);
    cr_assert(ss_config_put(config, "som", "gain", &error, "%.17g", 0.1));
    char *resolved = ss_config_resolved(config, &error);
    assert_contains(resolved, "[som]\nrows = 3\ntorus = no\ntau_m = 20\ngain = 0.1\n");
    free(resolved);
    cr_assert_not(ss_config_put(config, "som", "gain", &error, "7"));
    cr_assert_not(ss_config_reject(config, "som", "rows", &error, "%d is odd", 3));
    assert_contains(error.message, "a.ini:4: [som] rows: 3 is odd");
}

Test(config, a_sweep_assigns_to_copies)
{
    config = ss_config_load(scratch_text("s.ini", SOM "[sweep]\ndata.train = a, 'b, c'"), &error);
    struct ss_sweep_grid grid;
    cr_assert(ss_grid_take(config, &grid, &error) && grid.combinations == 2);
    struct ss_config *copy = ss_grid_combine(config, &grid, 1, &error);
    cr_assert(read_example(copy, &values, &error), "%s", error.message);
    cr_assert_str_eq(values.train.items[0], scratch_path("b, c"));
    cr_assert_not(ss_config_given(config, "data", "train"));
    ss_config_free(copy);
}

Test(config, the_first_difference_is_named)
{
    static const char before[] = "[som]\nrows = 10\n[output]\nx = 1\n[p a]\n[p b]\n";
    static const char *const cases[][2] = {
        {"[som]\nrows = 12\n[p a]\n[p b]", "[som] rows was 10 and is now 12"},
        {"[som]\n[p a]\n[p b]", "[som] rows was 10 and is now absent"},
        {"[som]\nrows = 10\n[p a]", "[p b] is gone"},
        {"[som]\nrows = 10\n[p a]\n[p c]", "[p c] is new"},
        {"[som]\nrows = 10\n[p b]\n[p a]", "[p b] has moved"}};
    cr_assert(
        ss_config_same(before, "[som]\nrows=10\n[output]\nx=2\n[p a]\n[p b]", "output", &error));
    for (size_t i = 0; i < SS_COUNT(cases); i++) {
        cr_assert_not(ss_config_same(before, cases[i][0], "output", &error));
        cr_assert_str_eq(error.message, cases[i][1]);
    }
}

Test(config, tables_render_as_help_and_markdown)
{
    char text[2000] = "";
    FILE *out = fmemopen(text, sizeof text, "w");
    ss_parameters_help(out, cell_table);
    ss_parameters_markdown(out, (const struct ss_parameter *[]){experiment_table, data_table}, 2);
    fclose(out);
    assert_contains(
        text, "  tau_m = 20                  The time in which the membrane forgets all but 1/e\n"
              "                              of its potential. (at least 0 ms)\n");
    assert_contains(text, "| `model` | required | som, cluster or network | What to run. |\n");
    assert_contains(text, "such as \\*.png");
}
