/* Whole runs of the map with each code. */
#include "base/memory.h"
#include "store/archive.h"
#include "support/program.h"

#include <criterion/criterion.h>

static const char *experiment(const char *code)
{
    return scratch_text(
        "map.ini",
        SS_AT("[experiment]\nmodel = som\n[data]\ntrain = " SOURCE_DIR
              "/experiments/data/photographs/train/coffee.png\npatch = 4\ntrain_samples = 3000\n"
              "test_samples = 1000\n[som]\nrows = 4\ncolumns = 4\n[encoder]\ncode = %s\n",
              code));
}

static double rms_with(const char *path, const char *setting)
{
    spikesom_ok(path, "--set", setting);
    cr_assert_lt(result_metric("map.h5", "silent"), 0.01, "%s", setting);
    return result_metric("map.h5", "rms");
}

Test(codes_on_map, each_code_comes_near_k_means)
{
    const struct {
        const char *code;
        double spikes, most;
    } cases[] = {{"fine", 2, 1.15}, {"robust", 3, 1.15}, {"rank", 4, 1.2}, {"rate", 4, 1.3}};
    for (size_t i = 0; i < SS_COUNT(cases); i++) {
        double rms = rms_with(experiment(cases[i].code), "experiment.baselines=kmeans");
        double ratio = rms / result_metric("map.h5", "kmeans_rms");
        cr_assert_lt(ratio, cases[i].most, "%s: %g", cases[i].code, ratio);
        cr_assert_float_eq(result_metric("map.h5", "input_spikes") / 16, cases[i].spikes, 0.1);
    }
}

Test(codes_on_map, the_map_stays_in_tune_when_one_key_of_the_code_changes)
{
    const char *cases[][8] = {{"robust", "bank=4", "bank=16", "width=0.22", "tau_m=40",
                               "stimulus=6", "gap=100", "v_threshold=0.25"},
                              {"fine", "tau_m=40", "width=0.6", "bank=10"}};
    for (size_t i = 0; i < SS_COUNT(cases); i++) {
        const char *path = experiment(cases[i][0]);
        double usual = rms_with(path, "experiment.seed=1");
        for (size_t k = 1; k < SS_COUNT(*cases) && cases[i][k]; k++) {
            double ratio = rms_with(path, SS_AT("encoder.%s", cases[i][k])) / usual;
            cr_assert_lt(ratio, 1.1, "%s, %s: %g", cases[i][0], cases[i][k], ratio);
        }
    }
}

Test(codes_on_map, a_winner_that_fires_twice_is_reported)
{
    const char *path = experiment("fine\nbank = 10");
    assert_contains(spikesom(path, "--set", "som.refractory=4").err, "raise som.refractory");
    cr_assert_null(strstr(spikesom(path).err, "raise som.refractory"));
}

Test(codes_on_map, the_stored_experiment_gives_the_same_bits_on_any_threads)
{
    const char *codes[] = {"robust", "rank", "rate"};
    for (size_t i = 0; i < SS_COUNT(codes); i++) {
        struct ss_error error;
        spikesom_ok(experiment(codes[i]), "--set", "data.train_samples=200", "--threads", "1");
        struct ss_archive *archive = ss_archive_open(scratch_path("map.h5"), &error);
        char *stored = ss_archive_text(archive, "/experiment", &error);
        spikesom_ok(scratch_text("again.ini", stored), "--threads", "3");
        assert_same_bytes("map.h5", "again.h5");
        free(stored);
        ss_archive_close(archive);
    }
}

Test(codes_on_map, a_rate_code_resumes_with_the_same_spikes)
{
    cr_assert_geq(assert_resumes_exactly(experiment("rate"), 1), 2);
}
