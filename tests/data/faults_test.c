/* Awkward data, through the program: what training learns about it has to reach every model, the
 * result, apply and start_from. */
#include "data/schema.h"
#include "support/program.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* Three clear classes. Line 42 of the first has -9999 in each column. */
#define SENTINEL SOURCE_DIR "/tests/data/sentinel.csv"
#define CLEAN SOURCE_DIR "/tests/data/clean.csv"
#define SMALL_MAP "[som]\nrows = 3\ncolumns = 3\n"

static struct outcome train(const char *model, const char *data, const char *output)
{
    char text[2000];
    snprintf(text, sizeof text, "[experiment]\nmodel = %s\n[data]\n%s\n%s", model, data,
             strcmp(model, "som") == 0 ? "train_samples = 2000\n" SMALL_MAP : "");
    struct outcome outcome = spikesom(scratch_text("a.ini", text), "-o", output);
    output_of_success(outcome);
    return outcome;
}

static void read_array(const char *name, const char *path, double *values, struct ss_extent extent)
{
    struct ss_error error;
    struct ss_archive *archive = ss_archive_open(scratch_path(name), &error);
    cr_assert(archive && ss_archive_array(archive, path, values, extent, &error), "%s",
              error.message);
    ss_archive_close(archive);
}

Test(data_faults, every_model_survives_a_sentinel_with_any_of_the_keys)
{
    static const char *const models[] = {"som", "classifier", "cluster"};
    static const char *const cures[] = {"no_data = -9999\nmissing = skip",
                                        "no_data = -9999\nmissing = mean", "scaling = robust"};
    for (size_t i = 0; i < 9; i++) {
        char data[1000];
        snprintf(data, sizeof data, "train = " SENTINEL "\ntest = " CLEAN "\n%s", cures[i % 3]);
        assert_contains(train(models[i / 3], data, "a.h5").err, "sentinel.csv: line 42");
        cr_expect_geq(result_metric("a.h5", "accuracy"), 0.9, "%s, %s", models[i / 3],
                      cures[i % 3]);
    }
}

Test(data_faults, folds_fill_and_scale_as_the_whole_does)
{
    train("classifier", "train = " SENTINEL "\nno_data = -9999\nmissing = mean\nscaling = log",
          "a.h5");
    cr_assert_geq(result_metric("a.h5", "accuracy"), 0.9);
}

Test(data_faults, a_bent_scaling_is_undone_for_the_codebook_and_holds_afterwards)
{
    scratch_text("a.csv", "1\n10\n100\n1000\n10000\n");
    train("som", "train = a.csv\nscaling = log", "a.h5");
    double codebook[9], bend, again;
    read_array("a.h5", SS_PATH_CODEBOOK, codebook, SS_EXTENT(9, 1));
    for (int power = 1; power <= 3; power++) {
        double nearest = INFINITY;
        for (size_t i = 0; i < 9; i++)
            nearest = fmin(nearest, fabs(log10(codebook[i]) - power));
        cr_assert_lt(nearest, 0.3);
    }
    spikesom_ok("apply", "a.h5", "a.csv", "-o", "b.h5");
    cr_assert_float_eq(result_metric("b.h5", "rms"), result_metric("a.h5", "rms"), 1e-9);
    spikesom_ok("report", "a.h5", "-o", "a.html");

    scratch_text("a.csv", "1\n2\n3\n90000\n");
    struct outcome further = spikesom("a.ini", "--set", "experiment.start_from=a.h5", "-o", "c.h5");
    assert_contains(further.err, "90000 lies far outside the training range, 1 to 10000");
    read_array("a.h5", SS_PATH_INPUT_BEND, &bend, SS_EXTENT(1));
    read_array("c.h5", SS_PATH_INPUT_BEND, &again, SS_EXTENT(1));
    cr_assert(bend == again && fabs(bend - 9999) < 1e-6);
}

Test(data_faults, apply_skips_or_fills_and_keeps_the_numbers_of_rows)
{
    scratch_text("a.csv", "x,y\n0,0\n1,2\n8,4\n");
    scratch_text("new.csv", "x,y\n,4\n3,4\n1000,0\n");
    train("som", "train = a.csv", "a.h5");
    assert_refused(spikesom("apply", "a.h5", "new.csv", "-o", "b.csv"), "data.missing");

    struct outcome skipped =
        spikesom("apply", "a.h5", "new.csv", "--set", "data.missing=skip", "-o", "b.csv");
    assert_contains(skipped.err, "skipped 1 of 3 rows");
    assert_contains(skipped.err, "line 4, column 1 (x): 1000 lies far outside");
    const char *rows = slurp(scratch_path("b.csv"), NULL);
    cr_assert(!strstr(rows, "new.csv,1,") && strstr(rows, "new.csv,2,") && strstr(rows, ".csv,3,"));
    double numbers[2], times[3];
    spikesom_ok("apply", "a.h5", "new.csv", "--set", "data.missing=skip", "-o", "b.h5");
    read_array("b.h5", SS_PATH_TEST_NUMBERS, numbers, SS_EXTENT(2));
    cr_assert(numbers[0] == 2 && numbers[1] == 3);

    spikesom_ok("apply", "a.h5", "new.csv", "--set", "data.missing=mean", "-o", "b.h5");
    read_array("b.h5", SS_PATH_TEST_FIRST_SPIKES, times, SS_EXTENT(3));
    cr_assert(times[0] == times[1] && times[0] != times[2]);
}

Test(data_faults, categories_are_stored_for_apply_and_start_from)
{
    scratch_text("a.csv", "colour,x,kind\nred,0,a\nblue,0,b\ngreen,1,c\n");
    train("som", "train = a.csv\none_hot = colour", "a.h5");
    scratch_text("a.csv", "colour,x,kind\nred,0,a\nblue,0,b\npink,1,d\n");
    assert_contains(spikesom("apply", "a.h5", "a.csv", "-o", "b.h5").err, "lacks (pink)");
    cr_assert_eq(result_metric("b.h5", "accuracy"), 1);
    spikesom_ok("a.ini", "--set", "experiment.start_from=a.h5", "-o", "c.h5");
    assert_contains(spikesom_ok("info", "c.h5"), "colour=blue, colour=green, colour=red, x");
}

Test(data_faults, a_sensors_white_is_stored_for_apply)
{
    scratch_text("deep.pgm", "P2 4 1 65535 0 341 682 1023");
    scratch_text("bytes.pgm", "P2 4 1 255 0 85 170 255");
    scratch_text("dark.pgm", "P2 2 1 65535 0 341");
    train("som", "train = deep.pgm\npatch = 1", "a.h5");
    double trained[4], applied[4];
    read_array("a.h5", SS_PATH_TEST_WINNERS, trained, SS_EXTENT(4));
    spikesom_ok("apply", "a.h5", "bytes.pgm", "-o", "b.h5");
    read_array("b.h5", SS_PATH_TEST_WINNERS, applied, SS_EXTENT(4));
    for (size_t i = 0; i < 4; i++)
        cr_assert(applied[i] == trained[i] && (i == 0 || trained[i] != trained[i - 1]));
    spikesom_ok("apply", "a.h5", "dark.pgm", "-o", "b.h5");
    read_array("b.h5", SS_PATH_TEST_WINNERS, applied, SS_EXTENT(2));
    cr_assert_eq(applied[1], trained[1]);
}
