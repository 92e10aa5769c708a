#include "base/memory.h"
#include "support/program.h"
#include "sweep/sweep.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define EXPERIMENT                                                                                 \
    "[experiment]\nmodel = som\n"                                                                  \
    "[data]\ntrain = iris.csv\nlabel = species\ntrain_samples = 60\ntest_samples = 30\n"           \
    "[som]\nrows = 2\ncolumns = 2\n"

static void copy_iris(const char *name)
{
    scratch_text(name, slurp(SOURCE_DIR "/experiments/data/iris.csv", NULL));
}

/* [sweep] is line 11. */
static const char *write_study(const char *sweep)
{
    copy_iris("iris.csv");
    return scratch_text("study.ini", SS_AT(EXPERIMENT "[sweep]\n%s\n", sweep));
}

static void read_column(const char *path, double *values, size_t runs)
{
    struct ss_error error;
    struct ss_archive *archive = ss_archive_open(scratch_path("study.h5"), &error);
    cr_assert(archive && ss_archive_array(archive, path, values, SS_EXTENT(runs), &error), "%s",
              error.message);
    ss_archive_close(archive);
}

static struct ss_run_table read_table(void)
{
    struct ss_error error;
    struct ss_run_table table;
    struct ss_archive *archive = ss_archive_open(scratch_path("study.h5"), &error);
    cr_assert(archive && ss_archive_run_table(archive, &table, &error), "%s", error.message);
    ss_archive_close(archive);
    return table;
}

static bool exists(const char *name)
{
    return access(scratch_path(name), F_OK) == 0;
}

Test(sweep, each_row_is_the_single_run_of_its_parameters)
{
    write_study("som.rows = 1, 3\nexperiment.seed = 4..6");
    scratch_text("one.ini", EXPERIMENT);
    assert_contains(spikesom_ok("sweep", "study.ini", "--threads", "2"), "6, with 3 seeds");
    double rms[6], rows[6], seeds[6];
    read_column("/runs/metrics/rms", rms, 6);
    read_column("/runs/parameters/som.rows", rows, 6);
    read_column("/runs/parameters/experiment.seed", seeds, 6);
    for (int run = 0; run < 6; run++) {
        cr_assert(rows[run] == (run < 3 ? 1 : 3) && seeds[run] == 4 + run % 3);
        spikesom_ok("one.ini", "--threads", "1", "--set", SS_AT("som.rows=%g", rows[run]), "--seed",
                    SS_AT("%g", seeds[run]));
        cr_assert_eq(rms[run], result_metric("one.h5", "rms"));
    }
    cr_assert_not(exists("study.h5.journal"));
}

Test(sweep, the_csv_has_means_and_sample_deviations_over_seeds)
{
    write_study("experiment.seed = 1..3\nsom.rows = 1, 3");
    spikesom_ok("sweep", "study.ini");
    double rms[6];
    read_column("/runs/metrics/rms", rms, 6);
    const char *csv = slurp(scratch_path("study.csv"), NULL);
    cr_assert_eq(strstr(csv, "som.rows,runs,failed,rms_mean,rms_sd,"), csv);
    char *end = strstr(csv, "\n3,3,0,");
    cr_assert_not_null(end, "%s", csv);
    double mean = strtod(end + strlen("\n3,3,0,"), &end), deviation = strtod(end + 1, NULL);
    double expected = (rms[1] + rms[3] + rms[5]) / 3, squares = 0;
    for (int run = 1; run < 6; run += 2)
        squares += (rms[run] - expected) * (rms[run] - expected);
    cr_assert_gt(squares, 0);
    cr_assert_float_eq(mean, expected, 1e-14);
    cr_assert_float_eq(deviation, sqrt(squares / 2), 1e-14);
}

Test(sweep, threads_change_no_byte_and_the_stored_study_runs_again)
{
    copy_iris("a, b.csv");
    write_study("som.rows + som.columns = 1, 2 + 3\ndata.train = iris.csv, \"a, b.csv\"\n"
                "data.test_samples = \"\", 20\nSOM.Torus = YES");
    spikesom_ok("sweep", "study.ini", "--threads", "1");
    spikesom_ok("sweep", "study.ini", "--threads", "3", "-o", "three.h5");
    assert_same_bytes("study.h5", "three.h5");
    assert_same_bytes("study.csv", "three.csv");
    struct ss_run_table table = read_table();
    cr_assert_str_eq(ss_run_table_label(&table, 6).text,
                     "som.rows = 2, som.columns = 3, data.train = a, b.csv, "
                     "data.test_samples = , som.torus = yes");
    ss_run_table_free(&table);

    struct ss_error error;
    struct ss_archive *archive = ss_archive_open(scratch_path("study.h5"), &error);
    char *stored = ss_archive_text(archive, "/experiment", &error);
    ss_archive_close(archive);
    assert_contains(stored, "\nrefractory = ");
    scratch_text("elsewhere/stored.ini", stored);
    free(stored);
    assert_contains(
        spikesom_ok("sweep", "elsewhere/stored.ini", "-o", "study.h5", "--resume", "--json"),
        "\"runs\": 8, \"failed\": 0, \"resumed\": 8");
}

Test(sweep, mistakes_are_found_before_anything_runs)
{
    static const char *const cases[][2] = {
        {"", "needs a [sweep] section"},
        {"som.row = 2, 3", "study.ini:12: [som] row: unknown key; did you mean rows?"},
        {"rows = 2, 3", "study.ini:12: [sweep] rows: \"rows\" lacks its section"},
        {"som.rows =", "lists no value"},
        {"experiment.seed = 1..2\nsom.rows = 2, 3, many", "study.ini:13: [som] rows: \"many\""},
        {"som.rows = 2, 0\nsom.columns = 0, 2", "[som] rows: 0 is out of range"},
        {"experiment.seed = 5..1", "the range 5..1 is empty"},
        {"som.tau_m = 0.5..1.5", "not a range of whole numbers"},
        {"experiment.seed = 1..3, 2", "study.ini:12: [experiment] seed: [sweep] lists the value "
                                      "\"2\" twice"},
        {"som.tau_m = 1000, 1 s", "twice"},
        {"som.rows = 1, 2\nsom.columns + som.rows = 3", "som.rows is swept twice"},
        {"som.rows + som.columns = 1 + 2 + 3", "has 3 values for 2 keys"},
        {"experiment.seed = 1..1000\nsom.rows = 1..1000", "more than 100000 runs"},
        {"experiment.seed = 1..99999999999999999999", "not a range"},
    };
    for (size_t i = 0; i < SS_COUNT(cases); i++) {
        write_study(cases[i][0]);
        assert_refused(spikesom("sweep", "study.ini"), cases[i][1]);
        cr_assert(!exists("study.h5") && !exists("study.csv") && !exists("study.h5.journal"));
    }
    assert_refused(spikesom("study.ini"), "spikesom sweep runs it");
}

Test(sweep, no_data_is_overwritten_and_no_result_by_a_study_that_only_fails)
{
    write_study("experiment.seed = 1..2");
    assert_refused(spikesom("sweep", "study.ini", "-o", "iris.h5"), "iris.csv: the table of means");
    assert_refused(spikesom("sweep", "study.ini", "-o", "out.csv"), "end the name in .h5");
    assert_refused(spikesom("sweep", "study.ini", "-o", "no/out.h5"), "folder does not exist");
    size_t size;
    const char *data = slurp(SOURCE_DIR "/tests/fuzz/seeds/container/stack.h5", &size);
    scratch_bytes("one.h5", data, size);
    assert_refused(spikesom("sweep", "study.ini", "-o", "one.h5"), "one.h5: the result would");
    scratch_text("study.h5", "earlier");
    assert_refused(spikesom("sweep", "study.ini", "--quiet", "--set", "data.train=none.csv"),
                   "every run failed");
    cr_assert_str_eq(slurp(scratch_path("study.h5"), NULL), "earlier");
}

Test(sweep, the_command_line_fixes_or_replaces_a_swept_key)
{
    write_study("som.rows = 1..3\nexperiment.seed = 1..5");
    spikesom_ok("sweep", "study.ini", "--seed", "9", "--set", "sweep.som.rows=4,5");
    double rows[2], seeds[2];
    read_column("/runs/parameters/som.rows", rows, 2);
    read_column("/runs/parameters/experiment.seed", seeds, 2);
    cr_assert(rows[0] == 4 && rows[1] == 5 && seeds[0] == 9 && seeds[1] == 9);
}

Test(sweep, values_that_only_clash_fail_their_own_run)
{
    write_study("som.w_init_min = 0.1, 0.5\nsom.w_init_max = 0.3, 0.7");
    cr_assert_eq(spikesom("sweep", "study.ini").status, 1);
    struct ss_run_table table = read_table();
    cr_assert_eq(ss_run_table_failures(&table), 1);
    assert_contains(table.errors[2], "is below w_init_min");
    ss_run_table_free(&table);
}

Test(sweep, a_failed_run_is_recorded_and_resuming_tries_it_again)
{
    write_study("data.train = later.csv, iris.csv\nexperiment.seed = 1..2");
    struct outcome outcome = spikesom("sweep", "study.ini");
    cr_assert_eq(outcome.status, 1);
    assert_contains(outcome.err, "2 of 4 runs failed");
    assert_contains(slurp(scratch_path("study.csv"), NULL), "\nlater.csv,0,2,,,");
    double rms[4];
    read_column("/runs/metrics/rms", rms, 4);
    cr_assert(isnan(rms[0]) && isnan(rms[1]) && rms[2] > 0 && rms[3] > 0);

    copy_iris("later.csv");
    assert_contains(spikesom_ok("sweep", "study.ini", "--resume", "--json"), "\"resumed\": 2");
    spikesom_ok("sweep", "study.ini", "-o", "fresh.h5");
    assert_same_bytes("study.h5", "fresh.h5");
}

Test(sweep, resuming_knows_runs_by_their_settings_and_data)
{
    write_study("experiment.seed = 2..3");
    spikesom_ok("sweep", "study.ini");
    write_study("experiment.seed = 1..4");
    assert_contains(spikesom_ok("sweep", "study.ini", "--resume", "--json"), "\"resumed\": 2");
    assert_refused(spikesom("sweep", "study.ini", "--resume", "--set", "som.rows=3"),
                   "its runs have other settings");
    FILE *data = fopen(scratch_path("iris.csv"), "a");
    fputs("5,3,1,0.2,setosa\n", data);
    fclose(data);
    struct outcome outcome = spikesom("sweep", "study.ini", "--resume", "--json");
    assert_contains(output_of_success(outcome), "\"resumed\": 0");
    assert_contains(outcome.err, "data has changed: 4");
}

/* The third run reads a pipe that nobody writes, so the sweep stands still after two. */
Test(sweep, a_killed_sweep_keeps_its_finished_runs)
{
    write_study("data.train = iris.csv, pipe.csv\nexperiment.seed = 1..2");
    cr_assert_eq(mkfifo(scratch_path("pipe.csv"), 0600), 0);
    pid_t process = start_spikesom((const char *[]){"sweep", "study.ini", "--threads", "1", NULL});
    const char *journal = scratch_path("study.h5.journal");
    struct stat status;
    for (int waited = 0;
         stat(journal, &status) != 0 || (size_t)status.st_size < 2 * sizeof(struct ss_finished_run);
         waited++) {
        cr_assert_lt(waited, 120000, "the sweep never got that far");
        usleep(1000);
    }
    assert_refused(spikesom("sweep", "study.ini"), "another sweep is writing");
    kill(process, SIGKILL);
    cr_assert_eq(finish_spikesom(process).status, 128 + SIGKILL);
    cr_assert_not(exists("study.h5"));

    /* One entry is then damaged, and half of another follows. */
    FILE *file = fopen(journal, "r+");
    fseek(file, 64, SEEK_SET);
    fputs("damage", file);
    fseek(file, 0, SEEK_END);
    fputs("torn", file);
    fclose(file);
    unlink(scratch_path("pipe.csv"));
    copy_iris("pipe.csv");
    assert_contains(spikesom_ok("sweep", "study.ini", "--resume", "--json"), "\"resumed\": 1");
    spikesom_ok("sweep", "study.ini", "-o", "fresh.h5");
    assert_same_bytes("study.h5", "fresh.h5");
    cr_assert_not(exists("study.h5.journal"));
}

static bool count_down(void *questions_left)
{
    return --*(int *)questions_left < 0;
}

Test(sweep, an_interrupted_run_is_missing_and_not_failed)
{
    const char *path = write_study("experiment.seed = 1..3");
    int interruptions = 0;
    for (bool finished = false; !finished; interruptions += !finished) {
        struct ss_error error;
        int questions = 1 + interruptions;
        struct ss_run_options options = {
            scratch_path("study.h5"), 1, true, {.context = &questions, .interrupted = count_down}};
        struct ss_sweep *sweep = ss_sweep_open(ss_config_load(path, &error), options, &error);
        cr_assert(sweep && ss_sweep_work(sweep, &error), "%s", error.message);
        finished = ss_sweep_finish(sweep, &error);
        cr_assert(finished || strstr(error.message, "--resume"), "%s", error.message);
        ss_sweep_free(sweep);
    }
    cr_assert_geq(interruptions, 3);
    spikesom_ok("sweep", "study.ini", "-o", "fresh.h5");
    assert_same_bytes("study.h5", "fresh.h5");
}

Test(sweep, a_table_that_is_no_grid_is_refused)
{
    write_study("som.rows = 1, 2\nexperiment.seed = 1..2");
    spikesom_ok("sweep", "study.ini");
    struct ss_error error;
    struct ss_run_table table = read_table();
    table.factors[0].axis.stride = 1;
    struct ss_store *store = ss_store_create(scratch_path("study.h5"), &error);
    cr_assert(ss_store_run_table(store, &table, &error) && ss_store_commit(store, &error));
    ss_run_table_free(&table);
    assert_refused(spikesom("sweep", "study.ini", "--resume"), "does not fit the table of runs");
}

Test(sweep, report_and_info_show_a_study_and_its_text_stays_text)
{
    write_study("experiment.baselines = kmeans\nsom.rows = 3, 1\n"
                "data.train = iris.csv, <b>.csv\nexperiment.seed = 1..2");
    cr_assert_eq(spikesom("sweep", "study.ini").status, 1);
    const char *info = spikesom_ok("info", "study.h5");
    assert_contains(info, "8, with 2 seeds for each setting; 4 failed");
    assert_contains(info, "2: 3, 1\n");
    assert_contains(info, "k-means");
    spikesom_ok("report", "study.h5");
    cr_assert_null(strstr(slurp(scratch_path("study.html"), NULL), "<b>.csv"));
    const char *figure = slurp(scratch_path("study-figures/rms-by-som-rows.svg"), NULL);
    assert_contains(figure, "train = &#60;b");
    assert_contains(figure, "k-means");
    assert_contains(figure, "h6m-3 0V"); /* an error bar */
    cr_assert(exists("study-figures/accuracy-by-data-train.svg"));
    cr_assert_not(exists("study-figures/kmeans_rms-by-som-rows.svg"));
}
