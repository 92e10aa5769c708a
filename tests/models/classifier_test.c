/* model = classifier, from experiment file to result. */
#include "analysis/classes.h"
#include "base/random.h"
#include "run/validation.h"
#include "support/program.h"

#include <criterion/criterion.h>
#include <stdio.h>

enum { ROWS = 48 };

static struct ss_error error;

/* Three classes round a circle, in columns of very different scales. The first row is moved by
 * `outlier`; with `shuffled`, the labels say nothing. */
static void write_table(const char *name, uint64_t seed, double outlier, bool shuffled)
{
    FILE *file = fopen(scratch_path(name), "w");
    cr_assert_not_null(file);
    struct ss_random random = ss_random_stream(seed, "table", 0);
    fputs("x,y,kind\n", file);
    for (int row = 0; row < ROWS; row++) {
        double angle = shuffled ? 2 * M_PI * ss_random_uniform(&random) : 2 * M_PI * row / 3;
        double x = cos(angle) + 0.2 * ss_random_normal(&random) + (row == 0 ? outlier : 0);
        double y = sin(angle) + 0.2 * ss_random_normal(&random);
        fprintf(file, "%g,%g,%c\n", 1e4 * x, 1e-3 * y, 'a' + row % 3);
    }
    fclose(file);
}

static const char *experiment(const char *more)
{
    return scratch_text("small.ini",
                        SS_AT("[experiment]\nmodel = classifier\nbaselines = naive_bayes, kmeans\n"
                              "[receptors]\ncount = 6\n[classifier]\nstimulus = 60\n%s\n",
                              more));
}

#define TRAIN "[data]\ntrain = train.csv\nlabel = kind\n"
#define TRAIN_AND_TEST TRAIN "test = test.csv\n"
#define RUN(ini, output, ...) spikesom_ok(ini, "-o", scratch_path(output), "--threads", __VA_ARGS__)

static void write_tables(void)
{
    write_table("train.csv", 1, 0, false);
    write_table("test.csv", 2, 0, false);
}

TestSuite(classifier, .init = write_tables);

#define read_array(name, path, values, ...)                                                        \
    read_typed(name, path, SS_STORED_TYPE(values), values, SS_EXTENT(__VA_ARGS__))

static void read_typed(const char *name, const char *path, enum ss_stored_type type, void *values,
                       struct ss_extent extent)
{
    struct ss_archive *archive = ss_archive_open(scratch_path(name), &error);
    cr_assert(archive && ss_archive_typed(archive, path, type, values, extent, &error), "%s",
              error.message);
    ss_archive_close(archive);
}

Test(classifier, learns_and_scores_every_repeat)
{
    RUN(experiment("folds = 3\nrepeats = 2\n" TRAIN), "a.h5", "1");
    cr_assert_gt(result_metric("a.h5", "r_k"), 0.9);
    cr_assert_gt(result_metric("a.h5", "naive_bayes_r_k"), 0.9);
    cr_assert_gt(result_metric("a.h5", "kmeans_r_k"), 0.9);

    int32_t labels[ROWS], predictions[2][ROWS], folds[2][ROWS];
    double over_time[SS_DECISION_TIMES], mean = 0;
    read_array("a.h5", "/test/labels", labels, ROWS);
    read_array("a.h5", "/validation/predictions", predictions[0], 2, ROWS);
    read_array("a.h5", "/validation/folds", folds[0], 2, ROWS);
    read_array("a.h5", "/test/decision/r_k", over_time, SS_DECISION_TIMES);
    for (size_t repeat = 0; repeat < 2; repeat++) {
        int64_t confusion[3 * 4];
        ss_confusion_matrix(labels, predictions[repeat], ROWS, 3, confusion);
        mean += ss_r_k(confusion, 3) / 2;
    }
    cr_assert_arr_neq(folds[0], folds[1], sizeof folds[0]);
    cr_assert_float_eq(result_metric("a.h5", "r_k"), mean, 1e-12);
    cr_assert_float_eq(over_time[SS_DECISION_TIMES - 1], mean, 1e-12);
    cr_assert_eq(over_time[0], 0, "no spike gets through two delays of 1 ms by 1.2 ms");
}

Test(classifier, knows_nothing_without_learning)
{
    RUN(experiment("folds = 3\n[perceptron]\nlearning_rate = 0\n" TRAIN), "a.h5", "1");
    cr_assert_lt(result_metric("a.h5", "r_k"), 0.5);
}

Test(classifier, the_published_rule_learns_on_imperfect_hardware)
{
    RUN(experiment("[perceptron]\nrule = published\n[hardware]\nmismatch = 0.2\nweight_bits = 4\n"
                   "calibrate = yes\n" TRAIN_AND_TEST),
        "a.h5", "1");
    cr_assert_gt(result_metric("a.h5", "r_k"), 0.85);
}

/* With a receptor for each sample, a model that has seen a sample remembers its random label. */
Test(classifier, folds_cannot_remember_what_they_hold_out)
{
    write_table("train.csv", 1, 0, true);
    const char *ini = experiment(TRAIN);
    RUN(ini, "seen.h5", "1", "--set", "receptors.count=40", "--set", "classifier.folds=1");
    RUN(ini, "unseen.h5", "1", "--set", "receptors.count=40", "--set", "classifier.folds=2");
    cr_assert_gt(result_metric("seen.h5", "kmeans_r_k"), 0.7);
    cr_assert_lt(result_metric("unseen.h5", "kmeans_r_k"), 0.3);
    cr_assert_lt(result_metric("unseen.h5", "r_k"), 0.3);
}

/* What the model of the fold that holds out the first row, or of the other fold, has learnt. */
struct learnt {
    double span;
    float position, weight_sum;
};

static struct learnt learn_fold(double outlier, bool holds_out_first_row)
{
    write_table("train.csv", 1, outlier, false);
    struct ss_config *config = ss_config_load(experiment("folds = 2\n" TRAIN), &error);
    struct ss_run *run = ss_run_create(config, (struct ss_run_options){.threads = 1}, &error);
    cr_assert(run && ss_run_prepare(run, &error), "%s", error.message);
    uint64_t done = 0;
    while (done < ROWS)
        cr_assert(ss_validation_phase.advance(run, &done, &error), "%s", error.message);

    const struct ss_model *model = &run->folds[run->fold_of[0] ^ !holds_out_first_row].model;
    struct learnt learnt = {model->scaling.span[0], model->receptors[0], 0};
    const struct ss_synapses *synapses =
        &ss_network_projection(&model->network, "readout")->synapses;
    for (size_t i = 0; i < synapses->weight_count; i++)
        learnt.weight_sum += synapses->weights[i];
    ss_run_free(run);
    return learnt;
}

Test(classifier, a_held_out_row_leaves_no_trace_in_scaling_receptors_or_weights)
{
    for (int held_out = 0; held_out < 2; held_out++) {
        struct learnt plain = learn_fold(0, held_out), moved = learn_fold(50, held_out);
        cr_assert_eq(plain.span == moved.span, held_out);
        cr_assert_eq(plain.position == moved.position, held_out);
        cr_assert_eq(plain.weight_sum == moved.weight_sum, held_out);
    }
}

Test(classifier, any_number_of_threads_gives_the_same_file)
{
    static const char *const protocols[] = {"folds = 3\nrepeats = 2\n" TRAIN, TRAIN_AND_TEST};
    for (size_t i = 0; i < 2; i++) {
        RUN(experiment(protocols[i]), "one.h5", "1");
        RUN(experiment(protocols[i]), "three.h5", "3");
        assert_same_bytes("one.h5", "three.h5");
    }
}

Test(classifier, resumes_within_and_between_waves_of_folds)
{
    const char *ini = scratch_text(
        "waves.ini", "[experiment]\nmodel = classifier\nbaselines = naive_bayes\n[receptors]\n"
                     "count = 3\n[classifier]\nstimulus = 15\nfolds = 21\nrepeats = 2\n" TRAIN
                     "train_samples = 8\n");
    cr_assert_geq(assert_resumes_exactly(ini, 1), 10);
}

Test(classifier, resumes_in_training_and_testing)
{
    const char *ini = experiment("[hardware]\nmismatch = 0.2\nweight_bits = 4\ncalibrate = yes\n"
                                 "[data]\ntrain = train.csv\ntest = train.csv, test.csv\n"
                                 "label = kind\ntrain_samples = 100\n");
    /* Two steps of training, two of testing, and the second baseline. The helper lets the first
     * baseline after each start finish, as one that is interrupted would begin again. */
    cr_assert_geq(assert_resumes_exactly(ini, 1), 5);
}

Test(classifier, a_stored_result_answers_as_it_did_in_the_run)
{
    write_table("test.csv", 2, 0, true); /* some lie between the classes, where noise decides */
    static const char *const ranges[] = {"receptors.range=sample", "receptors.range=receptor"};
    for (size_t i = 0; i < 2; i++) {
        RUN(experiment(TRAIN_AND_TEST), "a.h5", "1", "--set", ranges[i]);
        spikesom_ok("apply", scratch_path("a.h5"), scratch_path("test.csv"), "-o",
                    scratch_path("b.h5"));
        int32_t run[ROWS], applied[ROWS];
        read_array("a.h5", "/test/predictions", run, ROWS);
        read_array("b.h5", "/test/predictions", applied, ROWS);
        cr_assert_arr_eq(run, applied, sizeof run);
    }
}

Test(classifier, after_cross_validation_the_result_holds_a_model_of_all_the_data)
{
    RUN(experiment("folds = 2\n" TRAIN), "validated.h5", "1");
    spikesom_ok("apply", scratch_path("validated.h5"), scratch_path("test.csv"), "-o",
                scratch_path("applied.h5"));
    cr_assert_gt(result_metric("applied.h5", "r_k"), 0.9);
}

Test(classifier, trains_on_from_a_result)
{
    const char *ini = experiment(TRAIN_AND_TEST);
    RUN(ini, "a.h5", "1");
    write_table("train.csv", 3, 5, false); /* of another range, which must not shift the scaling */
    RUN(ini, "b.h5", "1", "--set", SS_AT("experiment.start_from=%s", scratch_path("a.h5")), "--set",
        "perceptron.learning_rate=0");
    double before[SS_DECISION_TIMES], after[SS_DECISION_TIMES];
    read_array("a.h5", "/test/decision/r_k", before, SS_DECISION_TIMES);
    read_array("b.h5", "/test/decision/r_k", after, SS_DECISION_TIMES);
    cr_assert_arr_eq(before, after, sizeof before);
}

Test(classifier, takes_its_receptors_from_a_map)
{
    RUN(scratch_text("map.ini", "[experiment]\nmodel = som\n[som]\nrows = 2\ncolumns = 3\n" TRAIN
                                "train_samples = 3000\n"),
        "map.h5", "1");
    const char *ini = experiment(TRAIN_AND_TEST), *map = scratch_path("map.h5");
    RUN(ini, "a.h5", "1", "--set", SS_AT("receptors.codebook=%s", map));
    cr_assert_gt(result_metric("a.h5", "r_k"), 0.85);
    double codebook[6 * 2], positions[6 * 2], offset[2], span[2];
    read_array("map.h5", "/codebook", codebook, 6, 2);
    read_array("a.h5", "/receptors/positions", positions, 6, 2);
    read_array("a.h5", "/input/offset", offset, 2);
    read_array("a.h5", "/input/span", span, 2);
    for (size_t i = 0; i < 12; i++)
        cr_assert_float_eq(positions[i], (codebook[i] - offset[i % 2]) / span[i % 2], 1e-6);

    assert_refused(spikesom(ini, "--set", SS_AT("receptors.codebook=%s", map), "--set",
                            "data.ignore=x", "-o", scratch_path("b.h5")),
                   "2 dimensions");
    assert_refused(spikesom(ini, "--set", SS_AT("receptors.codebook=%s", map), "-o", map),
                   "map.h5");
}

Test(classifier, refuses_what_it_cannot_do)
{
    static const char *const cases[][2] = {
        {"folds = 3\n" TRAIN_AND_TEST, "[classifier] folds"},
        {"folds = 49\n" TRAIN, "48 samples into 49 folds"},
        {"repeats = 2\n" TRAIN_AND_TEST, "[classifier] repeats"},
        {"[data]\ntrain = train.csv\nignore = kind\n", "needs labels"},
        {TRAIN "classes = a\n", "two classes"},
        {TRAIN "train_samples = 1\n", "[data] train_samples"},
        {"[perceptron]\nw_min = 0.5\n" TRAIN, "w_init_min"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_refused(spikesom(experiment(cases[i][0]), "--quiet", "-o", scratch_path("a.h5")),
                       cases[i][1]);
}
