#include "base/memory.h"
#include "store/archive.h"
#include "support/program.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

#define DIGITS SOURCE_DIR "/experiments/data/digits/"

static struct ss_error error;

enum { CLASSES = 3, DIMENSIONS = 12, GROUPS = 6 };

/* Class k has high values in its own third of the columns. */
static const char *stripes(const char *data_keys, const char *more)
{
    FILE *table = fopen(scratch_path("stripes.csv"), "w");
    for (int column = 0; column < DIMENSIONS; column++)
        fprintf(table, "x%d,", column);
    fprintf(table, "kind\n");
    for (int row = 0; row < 60; row++) {
        for (int column = 0; column < DIMENSIONS; column++)
            fprintf(table, "%d,", column / 4 == row % CLASSES ? 10 - (row * 7 + column) % 4 : 0);
        fprintf(table, "%c\n", 'a' + row % CLASSES);
    }
    fclose(table);
    char text[1000];
    snprintf(text, sizeof text,
             "[experiment]\nmodel = cluster\n[data]\ntrain = stripes.csv\ntrain_samples = 120\n%s\n"
             "[cluster]\ngroups = %d\n%s\n",
             data_keys, GROUPS, more);
    return scratch_text("stripes.ini", text);
}

static void assert_learns(const char *variant)
{
    spikesom_ok(stripes("label = kind", variant));
    cr_assert_gt(result_metric("stripes.h5", "accuracy"), 0.9, "%s", variant);
}

Test(cluster, every_variant_learns_to_name_its_clusters)
{
    assert_learns("");
    assert_learns("neuron = rulkov\n[rulkov]\nadaptation = 0.002"); /* few groups fire often */
    assert_learns("method = neural_gas");
    assert_learns("[input]\norder = 5");
    assert_learns("[input]\noff = no");
}

/* The mean of the rows has an error of 0.24. */
Test(cluster, a_table_gets_off_inputs_and_so_prototypes_near_its_rows)
{
    spikesom_ok(scratch_text("iris.ini",
                             "[experiment]\nmodel = cluster\n[data]\ntrain = " SOURCE_DIR
                             "/experiments/data/iris.csv\nlabel = 5\ntrain_samples = "
                             "150\ntest_samples = 50\n[cluster]\ngroups = 6\n"));
    cr_assert_lt(result_metric("iris.h5", "rms"), 0.15);
}

/* A small network for three kinds of digit; `more` goes on in [cluster]. */
static const char *digits(int samples, const char *more)
{
    char text[4000];
    snprintf(text, sizeof text,
             "[experiment]\nmodel = cluster\nbaselines = kmeans\n[data]\n"
             "train = " DIGITS "train-images.idx.gz\ntrain_labels = " DIGITS "train-labels.idx.gz\n"
             "test = " DIGITS "test-images.idx.gz\ntest_labels = " DIGITS "test-labels.idx.gz\n"
             "classes = 0, 1, 7\ntrain_samples = %d\ntest_samples = 100\n[input]\ngroup_size = 4\n"
             "[association]\ngroup_size = 10\n"
             "[cluster]\ngroups = 12\ngroup_size = 10\nspike_limit = 7\n%s\n",
             samples, more);
    return scratch_text("digits.ini", text);
}

static double stored_inhibition(const char *result)
{
    struct ss_archive *archive = ss_archive_open(scratch_path(result), &error);
    double gain;
    cr_assert(archive && ss_archive_real_attribute(archive, "/network/projections/lateral", "gain",
                                                   &gain, &error),
              "%s", error.message);
    ss_archive_close(archive);
    return gain;
}

static double distance_over_kmeans(void)
{
    return result_metric("digits.h5", "manhattan") / result_metric("digits.h5", "kmeans_manhattan");
}

Test(cluster, groups_that_win_few_samples_still_lose_their_grey_surround)
{
    spikesom_ok(digits(48, ""));
    cr_assert_lt(distance_over_kmeans(), 1.3);
    cr_assert_eq(stored_inhibition("digits.h5"), 54 / 4.0);
    spikesom_ok(digits(48, "last_inhibition = 50\n[stdp]\na_unpaired = 0.0125"));
    cr_assert_gt(distance_over_kmeans(), 1.6);
    cr_assert_eq(stored_inhibition("digits.h5"), 50);
}

Test(cluster, rulkov_neurons_name_digits_under_weak_inhibition)
{
    spikesom_ok(digits(192, "neuron = rulkov"));
    cr_assert_gt(result_metric("digits.h5", "accuracy"), 0.85);
    cr_assert_lt(result_metric("digits.h5", "silent"), 0.05);
    cr_assert_eq(stored_inhibition("digits.h5"), 2);
}

Test(cluster, a_model_that_trains_on_keeps_the_defaults_of_its_first_training)
{
    spikesom_ok(digits(192, ""), "-o", "first.h5");
    spikesom_ok(digits(12, ""), "--set", "experiment.start_from=first.h5");
    cr_assert_eq(stored_inhibition("digits.h5"), 54);
    spikesom_ok(digits(12, "test_inhibition = 7"), "--set", "experiment.start_from=first.h5");
    cr_assert_eq(stored_inhibition("digits.h5"), 7);
}

static void assert_stored_line(const char *result, const char *line)
{
    struct ss_archive *archive = ss_archive_open(scratch_path(result), &error);
    char *text = archive ? ss_archive_text(archive, "/experiment", &error) : NULL;
    cr_assert_not_null(text, "%s", error.message);
    assert_contains(text, SS_AT("\n%s\n", line));
    free(text);
    ss_archive_close(archive);
}

Test(cluster, a_rulkov_spike_costs_more_among_more_groups)
{
    static const struct {
        int groups;
        const char *line;
    } cases[] = {{12, "adaptation = 0.02"}, {80, "adaptation = 0.04"}, {200, "adaptation = 0.05"}};
    for (size_t i = 0; i < SS_COUNT(cases); i++) {
        spikesom_ok(digits(3, "neuron = rulkov"), "--set", "data.test_samples=1", "--set",
                    SS_AT("cluster.groups=%d", cases[i].groups));
        assert_stored_line("digits.h5", cases[i].line);
    }
}

Test(cluster, the_defaults_for_few_wins_go_no_further_than_tenfold)
{
    spikesom_ok(digits(3, ""), "--set", "data.test_samples=1");
    assert_stored_line("digits.h5", "a_unpaired = 0.125");
    cr_assert_eq(stored_inhibition("digits.h5"), 5.4);
}

Test(cluster, the_papers_file_keeps_its_inhibition_with_few_samples)
{
    spikesom_ok(SOURCE_DIR "/experiments/papers/diamond.ini", "--set", "cluster.groups=4", "--set",
                "data.train_samples=8", "--set", "data.test_samples=1", "-o", "paper.h5");
    cr_assert_eq(stored_inhibition("paper.h5"), 54);
}

Test(cluster, knows_no_names_without_a_teacher)
{
    spikesom_ok(stripes("label = kind", "[teacher]\nrate = 0"));
    cr_assert_eq(result_metric("stripes.h5", "accuracy"), 0);
}

Test(cluster, without_labels_it_gives_each_stripe_groups_and_prototypes_of_its_own)
{
    spikesom_ok(stripes("ignore = kind", ""));
    struct ss_archive *archive = ss_archive_open(scratch_path("stripes.h5"), &error);
    cr_assert_not(ss_archive_has(archive, "/network/populations/association"));
    float codebook[GROUPS * DIMENSIONS];
    int32_t winners[60];
    cr_assert(
        ss_archive_array(archive, "/codebook", codebook, SS_EXTENT(GROUPS, DIMENSIONS), &error));
    cr_assert(ss_archive_array(archive, "/test/winners", winners, SS_EXTENT(60), &error));
    ss_archive_close(archive);
    for (int row = 0; row < 60; row++) {
        cr_assert_geq(winners[row], 0);
        for (int column = 0; column < DIMENSIONS; column++)
            cr_assert_eq(codebook[winners[row] * DIMENSIONS + column] > 5,
                         column / 4 == row % CLASSES, "row %d, column %d", row, column);
    }
}

Test(cluster, a_stimulus_ends_at_the_spike_limit_or_the_longest_time)
{
    spikesom_ok(stripes("ignore = kind", ""), "-o", "limit.h5");
    cr_assert_lt(result_metric("limit.h5", "stimulus_time"), 30);
    cr_assert_geq(result_metric("limit.h5", "cluster_spikes"), 20);
    spikesom_ok(stripes("ignore = kind", "spike_limit = 100000\nlongest_stimulus = 35"));
    cr_assert_float_eq(result_metric("stripes.h5", "stimulus_time"), 35, 1e-9);
}

Test(cluster, resumes_exactly_with_either_neuron_and_either_method)
{
    const char *variants[] = {"", "neuron = rulkov", "method = neural_gas"};
    for (size_t i = 0; i < SS_COUNT(variants); i++) {
        const char *few = SS_AT("%s\ngroup_size = 10\n[input]\ngroup_size = 20", variants[i]);
        cr_assert_geq(assert_resumes_exactly(stripes("label = kind", few), 1), 4);
    }
}

Test(cluster, threads_change_no_bit)
{
    const char *experiment = stripes("label = kind", "group_size = 100\nepochs = 1");
    spikesom_ok(experiment, "--set", "data.train_samples=12", "--threads", "1", "-o", "one.h5");
    spikesom_ok(experiment, "--set", "data.train_samples=12", "--threads", "3", "-o", "three.h5");
    assert_same_bytes("one.h5", "three.h5");
}

Test(cluster, keys_that_cannot_work_together_are_refused)
{
    assert_refused(spikesom(stripes("", "method = neural_gas\n[input]\noff = yes")), "off inputs");
    assert_refused(spikesom(stripes("", "w_init_max = 0.3")), "above w_max");
    assert_refused(
        spikesom(stripes("ignore = kind", "group_size = 10000"), "--set", "cluster.groups=10000"),
        "the network");
}
