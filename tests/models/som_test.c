#include "models/map/schedule.h"
#include "store/archive.h"
#include "store/network.h"
#include "support/program.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

#define EXPERIMENT(name) SOURCE_DIR "/experiments/" name ".ini"
#define FINE "--set", "encoder.code=fine"
#define SMALL                                                                                      \
    "--set", "data.patch=4", "--set", "data.test_samples=2000", "--set", "som.rows=6", "--set",    \
        "som.columns=6"

static struct ss_error error;

Test(som, the_defaults_order_the_map_and_match_k_means)
{
    spikesom_ok(EXPERIMENT("patches"), SMALL, "--set", "data.train_samples=20000", "--set",
                "experiment.baselines=kmeans");
    cr_assert_lt(result_metric("patches.h5", "rms"),
                 1.08 * result_metric("patches.h5", "kmeans_rms"));
    cr_assert_lt(result_metric("patches.h5", "disorder"), 0.7);
    cr_assert_eq(result_metric("patches.h5", "silent"), 0);
    cr_assert_leq(result_metric("patches.h5", "dead"), 1);
    cr_assert_eq(result_metric("patches.h5", "input_spikes"), 3 * 16);
    cr_assert_float_eq(result_metric("patches.h5", "map_spikes"), 1, 0.01);
    cr_assert_lt(result_metric("patches.h5", "topographic_error"), 0.15);
    cr_assert_float_eq(result_metric("patches.h5", "bits_per_value"), 5.169925 / 16, 1e-6);
    const char *pictures[] = {"codebook", "camera", "chelsea"};
    for (size_t i = 0; i < 3; i++)
        assert_contains(slurp(scratch_path(SS_AT("patches-%s.png", pictures[i])), NULL), "PNG");
}

/* An experiment on the numbers 0 to 99. */
static const char *with_line(const char *keys)
{
    char table[400] = "";
    for (int i = 0; i < 100; i++)
        sprintf(table + strlen(table), "%d\n", i * 37 % 100);
    scratch_text("line.csv", table);
    return scratch_text("line.ini", SS_AT("[experiment]\nmodel = som\n[data]\ntrain = line.csv\n"
                                          "train_samples = 3000\n%s\n",
                                          keys));
}

Test(som, a_line_of_neurons_is_in_order_on_every_seed)
{
    const char *path = with_line("[som]\nrows = 1\ncolumns = 10");
    for (int seed = 1; seed <= 20; seed++) {
        spikesom_ok(path, "--seed", SS_AT("%d", seed));
        float values[10];
        struct ss_archive *archive = ss_archive_open(scratch_path("line.h5"), &error);
        cr_assert(ss_archive_array(archive, "/codebook", values, SS_EXTENT(10, 1), &error));
        ss_archive_close(archive);
        for (int i = 0; i < 10; i++) /* each has its own tenth of the range */
            cr_assert_float_eq(values[values[0] < values[9] ? i : 9 - i], 10 * i + 4.5, 5,
                               "seed %d", seed);
    }
}

Test(som, a_hexagonal_map_is_ordered_by_its_own_neighbours)
{
    spikesom_ok(EXPERIMENT("patches"), SMALL, "--set", "data.train_samples=20000", "--set",
                "som.grid=hexagonal", "--set", "experiment.baselines=kmeans,kohonen");
    cr_assert_lt(result_metric("patches.h5", "rms"),
                 1.13 * result_metric("patches.h5", "kmeans_rms")); /* seeds give 1.07 ± 0.02 */
    cr_assert_lt(result_metric("patches.h5", "topographic_error"), 0.2);
    assert_contains(spikesom_ok("info", "patches.h5"), "hexagonal map of 6 x 6");

    struct ss_network network = {0};
    struct ss_archive *archive = ss_archive_open(scratch_path("patches.h5"), &error);
    cr_assert(ss_archive_network(archive, &network, &error), "%s", error.message);
    cr_assert(ss_network_projection(&network, "lateral")->synapses.staggered);
    ss_network_free(&network);
    ss_archive_close(archive);
}

Test(som, the_papers_rule_learns_too)
{
    spikesom_ok(EXPERIMENT("papers/fois-girau-digits"), "--set", "data.train_samples=12000",
                "--set", "data.test_samples=2000", "-o", "published.h5");
    cr_assert_lt(result_metric("published.h5", "rms"), 0.13);
    spikesom_ok(EXPERIMENT("trace"), SMALL, "--set", "data.train_samples=8000");
    cr_assert_lt(result_metric("trace.h5", "rms"), 0.07);
    cr_assert_lt(result_metric("trace.h5", "disorder"), 0.7);
}

Test(som, the_seed_alone_decides_the_bits)
{
    const char *runs[][3] = {{"a.h5", "1", "1"}, {"b.h5", "1", "3"}, {"c.h5", "2", "1"}};
    for (size_t i = 0; i < 3; i++)
        spikesom_ok(EXPERIMENT("patches"), SMALL, "--set", "data.train_samples=500", "-o",
                    runs[i][0], "--seed", runs[i][1], "--threads", runs[i][2]);
    assert_same_bytes("a.h5", "b.h5");
    cr_assert_neq(result_metric("a.h5", "rms"), result_metric("c.h5", "rms"));

    struct ss_archive *archive = ss_archive_open(scratch_path("c.h5"), &error);
    char *stored = ss_archive_text(archive, "/experiment", &error);
    spikesom_ok(scratch_text("again.ini", stored));
    assert_same_bytes("c.h5", "again.h5");
    free(stored);
    ss_archive_close(archive);
}

Test(som, few_samples_for_each_neuron_mean_longer_steps_and_less_patience_unless_told)
{
    const char *runs[][4] = {
        {"data.train_samples=3600", "inhibition.schedule=homeostatic", "0.275", "10"},
        {"data.train_samples=7200", "experiment.seed=1", "0.15", "20"},
        {"data.train_samples=1800", "experiment.seed=1", "0.3", "5"},
        {"data.train_samples=900", "experiment.seed=1", "0.5", "2.5"},
        {"data.train_samples=36", "stdp.learning_rate=0", "0", "1"}};
    for (size_t i = 0; i < 5; i++) {
        spikesom_ok(EXPERIMENT("patches"), SMALL, "--set", runs[i][0], "--set", runs[i][1]);
        struct ss_archive *archive = ss_archive_open(scratch_path("patches.h5"), &error);
        char *stored = ss_archive_text(archive, "/experiment", &error);
        assert_contains(stored, SS_AT("\nlearning_rate = %s\n", runs[i][2]));
        assert_contains(stored, SS_AT("\npatience = %s\n", runs[i][3]));
        free(stored);
        ss_archive_close(archive);
    }
}

Test(som, threads_that_share_a_large_map_change_no_bit)
{
    const char *threads[] = {"1", "3"};
    for (size_t i = 0; i < 2; i++)
        spikesom_ok(EXPERIMENT("patches"), "--set",
                    "data.test=" SOURCE_DIR "/experiments/data/photographs/test/chelsea.png",
                    "--set", "data.patch=32", "--set", "som.rows=24", "--set", "som.columns=24",
                    "--set", "data.train_samples=9", "--set", "inhibition.spread=0.02", "--threads",
                    threads[i], "-o", SS_AT("%zu.h5", i));
    assert_same_bytes("0.h5", "1.h5");
}

Test(som, resuming_in_any_phase_gives_the_same_bits)
{
    const char *path =
        scratch_text("e.ini", "[experiment]\nmodel = som\nbaselines = kmeans\n"
                              "[data]\ntrain = " SOURCE_DIR "/experiments/data/iris.csv\n"
                              "label = 5\ntrain_samples = 7001\n[som]\nrows = 4\n"
                              "[inhibition]\npatience = 2\n");
    cr_assert_geq(assert_resumes_exactly(path, 1), 6);
    cr_assert_gt(result_metric("resumed.h5", "accuracy"), 0.9);
}

/* Two tight clusters far apart leave the neurons between them with nothing to win. */
Test(som, idle_neurons_are_drawn_back_to_the_data)
{
    char table[40000] = "";
    for (int i = 0; i < 1000; i++)
        sprintf(table + strlen(table), "%d,%d\n", i % 2 * 900 + i * 37 % 101,
                i % 2 * 900 + i * 53 % 97);
    scratch_text("two.csv", table);
    const char *path =
        scratch_text("two.ini", "[experiment]\nmodel = som\n[data]\ntrain = two.csv\n"
                                "train_samples = 20000\n[som]\nrows = 6\ncolumns = 6\n"
                                "[inhibition]\nschedule = homeostatic\n");
    spikesom_ok(path, "-o", "patient.h5", "--set", "inhibition.patience=1e9");
    spikesom_ok(path);
    cr_assert_lt(result_metric("patient.h5", "used"), 36);
    cr_assert_gt(result_metric("two.h5", "used"), result_metric("patient.h5", "used"));
}

/* Relief from inhibition alone would draw them to the mean of the rows, where there is none. */
Test(som, a_table_with_few_rows_for_each_neuron_leaves_hardly_any_dead)
{
    const char *path =
        scratch_text("iris.ini", "[experiment]\nmodel = som\n[data]\ntrain = " SOURCE_DIR
                                 "/experiments/data/iris.csv\nlabel = 5\n");
    spikesom_ok(path);
    cr_assert_leq(result_metric("iris.h5", "dead"), 5); /* seeds give 1 to 4 */
}

static float weight_in_step(const char *experiment, double progress, uint64_t step, size_t offset)
{
    struct ss_config *config = ss_config_load(experiment, &error);
    struct ss_map_design design = {0};
    float lateral[100];
    cr_assert(config && ss_map_configure(config, &design, &error) &&
                  ss_map_suit_training(config, &design, 150000, 150, 16, &error),
              "%s", error.message);
    ss_map_step(&design, progress, step, lateral);
    ss_config_free(config);
    return lateral[offset];
}

static float lateral_weight(const char *experiment, double progress, size_t rows, size_t columns)
{
    return weight_in_step(experiment, progress, 0, rows * 10 + columns);
}

static const char *with_schedule(const char *schedule)
{
    return scratch_text("schedule.ini", SS_AT("[inhibition]\nschedule = %s\n", schedule));
}

/* A third of 37 thresholds, and a twelfth for each division of a neighbour's learning by e. */
Test(som, graded_inhibition_makes_a_gaussian_that_narrows)
{
    const double progress[] = {0, 0.15, 1}, widths[] = {3.5, M_SQRT1_2, M_SQRT1_2 / 2};
    for (size_t i = 0; i < 3; i++) {
        double steepness = 1 / (2 * widths[i] * widths[i]);
        cr_assert_float_eq(lateral_weight(with_schedule("graded"), progress[i], 1, 0),
                           37 * (4 + steepness) / 12, 1e-5);
        cr_assert_float_eq(lateral_weight(with_schedule("graded"), progress[i], 1, 2),
                           fmin(37 * (4 + 5 * steepness) / 12, 37), 1e-5);
    }
    cr_assert_eq(lateral_weight(with_schedule("graded"), INFINITY, 0, 1), 37);
}

Test(som, neighbours_are_reminded_in_a_dwindling_share_of_the_steps)
{
    const char *homeostatic = with_schedule("homeostatic");
    const double progress[] = {0.15, 0.16, 0.575, INFINITY}, shares[] = {0, 0.244, 0.0625, 0};
    for (size_t i = 0; i < 4; i++) {
        int reminders = 0;
        for (uint64_t step = 0; step < 200; step++)
            reminders += weight_in_step(homeostatic, progress[i], step, 1) == 0.5;
        cr_assert_float_eq(reminders, 200 * shares[i], 1.5);
    }
}

Test(som, inhibition_follows_each_schedule)
{
    const char *published = EXPERIMENT("papers/fois-girau-digits"),
               *geometric = EXPERIMENT("trace");
    cr_assert_float_eq(lateral_weight(published, 0, 0, 3), 4 * 0.3, 1e-6);
    cr_assert_float_eq(lateral_weight(published, 0, 9, 0), 4 * 0.1, 1e-6, "the torus joins");
    cr_assert_eq(lateral_weight(published, 0, 1, 3), 37);
    cr_assert_float_eq(lateral_weight(published, 1, 0, 1), 37 - 36.6 / M_E, 1e-5);
    cr_assert_float_eq(lateral_weight(geometric, 0.5, 1, 2), 5 * sqrt(0.008 * 3.2), 1e-6);
    cr_assert_eq(lateral_weight(geometric, INFINITY, 0, 1), 37);
    cr_assert_float_eq(lateral_weight(with_schedule("homeostatic"), 0, 0, 1), 4 / (35.0 * 35),
                       1e-9);
    cr_assert_eq(lateral_weight(with_schedule("homeostatic"), 0.15, 0, 1), 4);
}

Test(som, a_file_that_trains_on_may_give_keys_that_the_stored_schedule_lacks)
{
    spikesom_ok(with_line("[inhibition]\nschedule = published"), "-o", "first.h5");
    spikesom_ok(with_line("[inhibition]\nspread = 0.3"), "--set", "experiment.start_from=first.h5");
    struct ss_archive *archive = ss_archive_open(scratch_path("line.h5"), &error);
    char *text = ss_archive_text(archive, SS_PATH_EXPERIMENT, &error);
    assert_contains(text, "schedule = homeostatic");
    free(text);
    ss_archive_close(archive);
}

Test(som, keys_that_cannot_work_together_are_refused)
{
    assert_refused(spikesom(EXPERIMENT("patches"), "--set", "stdp.a_plus=0.1"),
                   "needs rule = trace");
    assert_refused(spikesom(EXPERIMENT("patches"), "--set", "inhibition.near=1"),
                   "needs schedule = published");
    assert_refused(spikesom(with_line("[stdp]\nrule = trace\n[inhibition]\nschedule = graded")),
                   "needs [stdp] rule = psp");
    assert_refused(spikesom(with_line("[stdp]\nrule = graded\n[inhibition]\nschedule = geometric")),
                   "needs [inhibition] schedule = graded");
    assert_refused(spikesom(with_line("[som]\nrows = 3\ngrid = hexagonal\ntorus = yes")),
                   "even number of rows");
    assert_refused(spikesom(EXPERIMENT("patches"), FINE, "--set", "stdp.rule=trace"), "at least 3");
    assert_refused(spikesom(EXPERIMENT("patches"), FINE, "--set", "encoder.low=0.1"),
                   "0.25 to 0.75");
    assert_refused(spikesom(EXPERIMENT("patches"), "--set", "encoder.high=0.2"), "not above low");
}
