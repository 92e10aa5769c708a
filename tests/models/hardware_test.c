/* [hardware] in every model, and in apply. */
#include "base/memory.h"
#include "models/network_support.h"
#include "store/archive.h"

#define IRIS SOURCE_DIR "/experiments/data/iris.csv"
#define COFFEE SOURCE_DIR "/experiments/data/photographs/train/coffee.png"
#define ALL_FLAWS "jitter = 0.3\nstep = 0.1\nloss = 0.02\nmismatch = 0.05\nweight_bits = 5\n"

static const char MAP[] = "model = som\n[data]\ntrain = " COFFEE "\npatch = 4\n"
                          "train_samples = 4000\ntest_samples = 1000\n"
                          "[som]\nrows = 4\ncolumns = 4\n[encoder]\ncode = robust";
static const char CLUSTERS[] = "model = cluster\n[data]\ntrain = " IRIS "\ntrain_samples = 12\n"
                               "test_samples = 12\n[cluster]\ngroups = 4\n[input]\ngroup_size = 50";
static const char CLASSIFIER[] =
    "model = classifier\n[data]\ntrain = " IRIS "\ntrain_samples = 40\n"
    "[classifier]\nfolds = 1\nstimulus = 60\n[receptors]\ncount = 6";
static const char *const MODELS[] = {MAP, CLUSTERS, CLASSIFIER};

static const char *experiment(const char *model, const char *hardware)
{
    return scratch_text("x.ini", SS_AT("[experiment]\n%s\n[hardware]\n%s\n", model, hardware));
}

static size_t distinct_weights(const char *result, const char *projection)
{
    struct ss_error error;
    struct ss_extent extent = SS_EXTENT(SS_ANY_SIZE, SS_ANY_SIZE);
    float *weights = NULL, seen[100];
    struct ss_archive *archive = ss_archive_open(scratch_path(result), &error);
    cr_assert(archive && ss_archive_load(archive, SS_AT(SS_PATH_PROJECTION_WEIGHTS, projection),
                                         weights, &extent, &error),
              "%s", error.message);
    size_t count = 0;
    for (size_t i = 0; i < ss_extent_count(extent) && count < SS_COUNT(seen); i++) {
        size_t k = 0;
        while (k < count && seen[k] != weights[i])
            k++;
        if (k == count && !isnan(weights[i]))
            seen[count++] = weights[i];
    }
    free(weights);
    ss_archive_close(archive);
    return count;
}

static double first_spikes_sum(const char *result, const char *population)
{
    struct ss_recorded_spikes spikes = result_spikes(result, population);
    double sum = 0;
    for (size_t i = 0; i < SS_MIN(spikes.count, 200); i++)
        sum += spikes.items[i].time_ms * (spikes.items[i].neuron + 1);
    free(spikes.items);
    return sum;
}

Test(hardware, each_flaw_changes_what_every_model_does_in_training_and_in_apply)
{
    const char *outputs[] = {"map", "clusters", "association"};
    const char *flaws[] = {"jitter=1", "step=0.5", "loss=0.2", "mismatch=0.2", "weight_bits=2"};
    for (size_t model = 0; model < SS_COUNT(MODELS); model++) {
        const char *path = experiment(MODELS[model], ""), *data = model ? IRIS : COFFEE;
        spikesom_ok(path, "-o", "clean.h5");
        spikesom_ok("apply", "clean.h5", data, "--set", "data.test_samples=4", "-o", "same.h5");
        double clean = first_spikes_sum("clean.h5", outputs[model]);
        double same = first_spikes_sum("same.h5", outputs[model]);
        for (size_t i = 0; i < SS_COUNT(flaws); i++) {
            spikesom_ok(path, "--set", SS_AT("hardware.%s", flaws[i]));
            cr_assert_neq(first_spikes_sum("x.h5", outputs[model]), clean, "%s", flaws[i]);
            spikesom_ok("apply", "clean.h5", data, "--set", "data.test_samples=4", "--set",
                        SS_AT("hardware.%s", flaws[i]), "-o", "flawed.h5");
            cr_assert_neq(first_spikes_sum("flawed.h5", outputs[model]), same, "%s", flaws[i]);
        }
    }
}

Test(hardware, flawed_runs_resume_and_share_threads_to_the_bit)
{
    for (size_t model = 0; model < SS_COUNT(MODELS); model++) {
        const char *path = experiment(MODELS[model], ALL_FLAWS);
        cr_assert_gt(assert_resumes_exactly(path, 1), 0);
        spikesom_ok(path, "--threads", "1", "-o", "one.h5");
        spikesom_ok(path, "--threads", "3", "-o", "three.h5");
        assert_same_bytes("one.h5", "three.h5");
    }
}

Test(hardware, apply_keeps_the_stored_flaws_and_can_take_them_away)
{
    spikesom_ok(experiment(MAP, "jitter = 2\nmismatch = 0.1"));
    double trained = result_metric("x.h5", "rms");
    spikesom_ok("apply", "x.h5", COFFEE, "--set", "data.test_samples=1000", "-o", "a.h5");
    cr_assert_eq(result_metric("a.h5", "rms"), trained);
    spikesom_ok("apply", "x.h5", COFFEE, "--set", "data.test_samples=1000", "--set",
                "hardware.jitter=0", "-o", "a.h5");
    cr_assert_lt(result_metric("a.h5", "rms"), trained);
    assert_refused(spikesom("apply", "x.h5", COFFEE, "--set", "hardware.loss=2"), "loss");
    assert_refused(spikesom("apply", "x.h5", COFFEE, "--set", "hardware.jiter=2"), "jitter");
}

static double rms_under(const char *first, const char *second)
{
    spikesom_ok("apply", "x.h5", COFFEE, "--set", "data.test_samples=1000", "--set", first, "--set",
                second, "-o", "a.h5");
    return result_metric("a.h5", "rms") / result_metric("x.h5", "rms");
}

Test(hardware, the_robust_code_survives_what_the_fine_one_does_not)
{
    const char *none = "hardware.loss=0";
    spikesom_ok(experiment(MAP, ""));
    cr_assert_lt(rms_under("hardware.jitter=0.5", none), 1.1);
    cr_assert_lt(rms_under("hardware.mismatch=0.01", none), 1.05);
    cr_assert_lt(rms_under("hardware.weight_bits=4", none), 1.05);
    cr_assert_gt(rms_under("hardware.mismatch=0.2", none), 1.2);
    cr_assert_lt(rms_under("hardware.mismatch=0.2", "hardware.calibrate=yes"), 1.02);
    spikesom_ok(experiment(MAP, ""), "--set", "encoder.code=fine");
    cr_assert_gt(rms_under("hardware.jitter=0.5", none), 1.5);
    cr_assert_gt(rms_under("hardware.mismatch=0.01", none), 1.2);
}

Test(hardware, learnt_weights_have_few_levels_and_still_learn)
{
    spikesom_ok(experiment(MAP, ""), "-o", "clean.h5");
    cr_assert_eq(distinct_weights("clean.h5", "afferent"), 100);
    const char *variants[] = {"inhibition.schedule=graded", "inhibition.schedule=homeostatic"};
    for (size_t i = 0; i < SS_COUNT(variants); i++) {
        spikesom_ok(experiment(MAP, "weight_bits = 4"), "--set", variants[i]);
        size_t levels = distinct_weights("x.h5", "afferent");
        cr_assert(levels > 12 && levels <= 16, "%zu", levels);
        cr_assert_lt(result_metric("x.h5", "rms"), 1.1 * result_metric("clean.h5", "rms"));
    }
    assert_contains(spikesom("apply", "x.h5", COFFEE, "--set", "hardware.weight_bits=8").err,
                    "only 4 bits");
    spikesom_ok(experiment(CLUSTERS, "weight_bits = 3"));
    cr_assert_leq(distinct_weights("x.h5", "afferent"), 8);
}

Test(hardware, neurons_whose_rounded_weights_agree_do_not_fire_together)
{
    spikesom_ok(SOURCE_DIR "/experiments/digits.ini", "--set", "data.train_samples=5000", "--set",
                "data.test_samples=100", "--set", "hardware.weight_bits=4", "-o", "x.h5");
    cr_assert_lt(result_metric("x.h5", "map_spikes"), 1.1);
}

Test(hardware, a_maps_mismatch_outlasts_training_and_is_the_same_chip_in_apply)
{
    enum { NEURONS = 16 };
    double lateral[NEURONS];
    const char *path = SS_AT(SS_PATH_PROJECTION_GAINS, "lateral");
    spikesom_ok(experiment(MAP, "mismatch = 0.1"));
    memcpy(lateral, result_numbers("x.h5", path, SS_EXTENT(NEURONS)), sizeof lateral);
    spikesom_ok(experiment(MAP, "mismatch = 0.1"), "--set", "inhibition.schedule=homeostatic");
    cr_assert_arr_eq(result_numbers("x.h5", path, SS_EXTENT(NEURONS)), lateral, sizeof lateral);
    const double *weights = result_numbers("x.h5", SS_AT(SS_PATH_PROJECTION_WEIGHTS, "afferent"),
                                           SS_EXTENT(16 * 8, NEURONS));
    double squares[NEURONS] = {0};
    for (size_t i = 0; i < (size_t)16 * 8 * NEURONS; i++)
        squares[i % NEURONS] += weights[i] * weights[i];
    const double *gains =
        result_numbers("x.h5", SS_AT(SS_PATH_PROJECTION_GAINS, "afferent"), SS_EXTENT(NEURONS));
    for (size_t i = 0; i < NEURONS; i++)
        cr_assert_float_eq(gains[i] * sqrt(squares[i] / 16), lateral[i], 1e-5);
    cr_assert_neq(lateral[0], lateral[1]);
}

Test(hardware, the_stored_input_of_a_map_lies_on_the_grid)
{
    spikesom_ok(experiment(MAP, "step = 0.7\njitter = 1"));
    struct ss_recorded_spikes spikes = result_spikes("x.h5", "inputs");
    cr_assert_eq(spikes.count, 20 * 16 * 3);
    for (size_t i = 0; i < spikes.count; i++)
        cr_assert_float_eq(remainder(spikes.items[i].time_ms, 0.7), 0, 1e-9);
    free(spikes.items);
}

#define FED_CELLS(type, hardware)                                                                  \
    "duration = 50|[population in]|type = poisson|size = 1|[population cells]|size = 2000|" type   \
    "|[projection feed]|from = in|to = cells|weight = 1|[hardware]|mismatch = 0.2|" hardware

static double spread_of_gains(const char *description)
{
    struct ss_network network = built_network(description);
    double squares = 0;
    for (size_t i = 0; i < 2000; i++)
        squares += pow(log((double)network.projections[0].target_gains[i]), 2);
    ss_network_free(&network);
    return sqrt(squares / 2000);
}

/* A trim that steps by 8 / 256 deviations leaves an error that is even over a step. */
Test(hardware, calibration_leaves_what_the_trims_cannot_resolve)
{
    const double left = 0.2 * 8 / 256 / sqrt(12);
    cr_assert_float_eq(spread_of_gains(FED_CELLS("", "")), 0.2, 0.01);
    cr_assert_float_eq(spread_of_gains(FED_CELLS("", "calibrate = yes")), left, left / 10);
    cr_assert_float_eq(spread_of_gains(FED_CELLS("type = rulkov", "calibrate = yes")), left,
                       left / 10);
}

Test(hardware, a_network_of_ones_own_has_all_its_sources_disturbed_and_no_other_spike)
{
    scratch_text("in.csv", "neuron,time\n0,1.13\n0,20.37\n");
    output_of_success(run_network(
        "duration = 100|[population list]|type = spike_list|size = 1|spikes = in.csv|"
        "[population noise]|type = poisson|size = 5|rate = 200|[population cell]|size = 1|"
        "[projection kick]|from = list|to = cell|receptor = jump|weight = 100|delay = 0.01|"
        "[hardware]|step = 0.25"));
    struct ss_recorded_spikes cell = result_spikes("net.h5", "cell");
    struct ss_recorded_spikes noise = result_spikes("net.h5", "noise");
    cr_assert(cell.count == 2 && noise.count > 60);
    cr_assert_float_eq(cell.items[0].time_ms, 1.26, 1e-12);
    cr_assert_float_eq(cell.items[1].time_ms, 20.26, 1e-12);
    for (size_t i = 0; i < noise.count; i++)
        cr_assert_eq(fmod(noise.items[i].time_ms, 0.25), 0);
    free(cell.items);
    free(noise.items);
}

Test(hardware, a_flaw_that_ruins_a_map_is_named)
{
    assert_contains(spikesom(experiment(MAP, "mismatch = 0.5")).err, "hardware.calibrate");
    assert_contains(spikesom(experiment(MAP, "step = 6")).err, "5.57 ms");
    cr_assert_null(strstr(spikesom(experiment(MAP, "step = 1\nmismatch = 0.01")).err, "hardware."));
}

Test(hardware, what_cannot_change_a_stored_map_changes_no_answer)
{
    spikesom_ok(experiment(MAP, "weight_bits = 2"));
    spikesom_ok("apply", "x.h5", COFFEE, "-o", "same.csv");
    spikesom_ok("apply", "x.h5", COFFEE, "--set", "hardware.weight_bits=3", "--set",
                "hardware.calibrate=yes", "-o", "finer.csv");
    assert_same_bytes("same.csv", "finer.csv");
}

Test(hardware, a_classifier_that_trains_on_leaves_the_old_chips_calibration_behind)
{
    spikesom_ok(experiment(CLASSIFIER, "mismatch = 0.5\ncalibrate = yes"), "-o", "first.h5");
    spikesom_ok(experiment(CLASSIFIER, "mismatch = 0\ncalibrate = no"), "--set",
                "experiment.start_from=first.h5");
    const double *weights = result_numbers("x.h5", SS_AT(SS_PATH_PROJECTION_WEIGHTS, "afferent"),
                                           SS_EXTENT(SS_ANY_SIZE));
    for (size_t i = 0; i < 100; i++)
        cr_assert_eq(weights[i], 1);
}

Test(hardware, another_population_changes_no_ones_mismatch)
{
    cr_assert_eq(
        spread_of_gains(FED_CELLS("", "")),
        spread_of_gains(
            "duration = 50|[population idle]|size = 1|[population in]|type = poisson|size = 1|"
            "[population cells]|size = 2000|[projection feed]|from = in|to = cells|weight = "
            "1|[hardware]|mismatch = 0.2"));
}

Test(hardware, the_export_of_a_networks_result_has_the_spikes_that_its_sources_fired)
{
    output_of_success(run_network("duration = 100|[population in]|type = poisson|size = 10|rate = "
                                  "200|[hardware]|jitter = 1|loss = 0.1"));
    spikesom_ok("export", "net.h5", "--to", "brian2", "-o", "out");
    struct ss_recorded_spikes fired = result_spikes("net.h5", "in");
    cr_assert_gt(fired.count, 100);
    const double *times = result_numbers("out/network.h5", SS_AT(SS_PATH_EXPORT_SPIKE_TIMES, "in"),
                                         SS_EXTENT(fired.count));
    for (size_t i = 0; i < fired.count; i++)
        cr_assert_eq(times[i], fired.items[i].time_ms);
    free(fired.items);
}

Test(hardware, a_runner_is_not_left_to_train_without_the_flaws)
{
    const char *flaws[] = {"jitter", "mismatch", "weight_bits"};
    for (size_t i = 0; i < SS_COUNT(flaws); i++)
        assert_refused(spikesom("export", experiment(MAP, SS_AT("%s = 2", flaws[i])), "--to",
                                "brian2", "-o", "out"),
                       SS_AT("cannot train under hardware.%s", flaws[i]));
    spikesom_ok(experiment(MAP, ALL_FLAWS));
    spikesom_ok("export", "x.h5", "--to", "brian2", "-o", "out");
}
