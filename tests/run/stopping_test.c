/* Runs that stop in the middle of a long step, or at the last write, lose nothing. */
#include "run/run.h"
#include "support/program.h"

#include <criterion/criterion.h>
#include <string.h>
#include <unistd.h>

#define PHOTOGRAPHS SOURCE_DIR "/experiments/data/photographs"
#define MAP                                                                                        \
    "[experiment]\nmodel = som\n[data]\npatch = 8\ntrain = " PHOTOGRAPHS "/train/coffee.png\n"     \
    "test = " PHOTOGRAPHS "/test/chelsea.png\ntrain_samples = 5000\n[som]\nrows = 4\n"

static struct ss_error error;

static void note_baseline(void *is_under_way, const struct ss_phase *phase, uint64_t done,
                          uint64_t total)
{
    if (strcmp(phase->name, "baselines") == 0 && done > 0 && done < total)
        *(bool *)is_under_way = true;
}

static bool is_set(void *flag)
{
    return *(bool *)flag;
}

Test(stopping, a_baseline_shows_progress_and_gives_way_before_it_ends)
{
    const char *methods[] = {"kmeans", "neural_gas", "kohonen"};
    for (size_t i = 0; i < 3; i++) {
        const char *ini = scratch_text("e.ini", MAP), *method = methods[i];
        struct ss_config *config = ss_config_load(ini, &error);
        cr_assert(config && ss_config_put(config, "experiment", "baselines", &error, "%s", method));
        bool is_under_way = false;
        struct ss_run_options options = {
            .output = scratch_path("e.h5"),
            .observer = {&is_under_way, note_baseline, .interrupted = is_set}};
        struct ss_run *run = ss_run_create(config, options, &error);
        cr_assert(run && !ss_run_execute(run, &error), "%s", method);
        assert_contains(error.message, "--resume");
        cr_assert(run->phase == SS_COMPARING && run->done == 0);
        ss_run_free(run);
    }
    spikesom_ok("e.ini", "--set", "experiment.baselines=kohonen", "--resume");
    spikesom_ok("e.ini", "--set", "experiment.baselines=kohonen", "-o", "unbroken.h5");
    assert_same_bytes("e.h5", "unbroken.h5");
}

Test(stopping, a_result_that_does_not_fit_leaves_a_checkpoint_that_does)
{
    size_t size;
    spikesom_ok(scratch_text("e.ini", MAP), "-o", "unbroken.h5");
    slurp(scratch_path("unbroken.h5"), &size);
    scratch_limit_file_size(size * 3 / 4);
    struct outcome outcome = spikesom("e.ini");
    scratch_limit_file_size(SIZE_MAX);
    cr_assert_eq(outcome.status, 1);
    assert_contains(outcome.err, "--resume finishes the run");
    cr_assert_neq(access(scratch_path("e.h5"), F_OK), 0);
    assert_contains(spikesom("e.ini", "--resume").err, "resuming from");
    assert_same_bytes("e.h5", "unbroken.h5");
}

Test(stopping, keys_that_are_left_out_keep_their_stored_values_with_a_notice)
{
    spikesom_ok(scratch_text("e.ini", MAP), "--set", "som.columns=3", "-o", "first.h5");
    struct outcome outcome = spikesom("e.ini", "--set", "experiment.start_from=first.h5");
    output_of_success(outcome);
    assert_contains(outcome.err, "keep their stored values: som.columns = 3\n");
    cr_assert_eq(result_metric("e.h5", "bits_per_value"), log2(12) / 64);
}
