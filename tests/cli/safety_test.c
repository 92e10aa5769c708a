/* Whatever befalls a run, the files under their final names stay whole. */
#include "base/memory.h"
#include "store/archive.h"
#include "support/program.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define PATCHES SOURCE_DIR "/experiments/patches.ini"
#define SMALL "--set", "data.patch=4", "--set", "data.test_samples=500", "--threads", "1"
#define SHORT PATCHES, SMALL, "--set", "data.train_samples=300"
#define LONG                                                                                       \
    PATCHES, SMALL, "--set", "data.train_samples=16000", "--set", "output.checkpoint_seconds=0.001"

/* Sends the signal as soon as the run has saved a checkpoint. */
static struct outcome signalled(int signal)
{
    const char *checkpoint = scratch_path("patches.h5.checkpoint");
    unlink(checkpoint);
    pid_t process = start_spikesom((const char *[]){LONG, NULL});
    while (access(checkpoint, F_OK) != 0)
        usleep(200);
    kill(process, signal);
    return finish_spikesom(process);
}

Test(safety, after_any_signal_the_earlier_result_stands_and_the_run_resumes)
{
    spikesom_ok(LONG, "-o", "unbroken.h5");
    spikesom_ok(SHORT, "-o", "earlier.h5");
    const int signals[][2] = {{SIGINT, 1}, {SIGTERM, 1}, {SIGKILL, 128 + SIGKILL}};
    for (size_t i = 0; i < SS_COUNT(signals); i++) {
        spikesom_ok(SHORT);
        cr_assert_eq(signalled(signals[i][0]).status, signals[i][1]);
        assert_same_bytes("patches.h5", "earlier.h5");
        assert_contains(spikesom(LONG, "--resume").err, "resuming from");
        assert_same_bytes("patches.h5", "unbroken.h5");
        cr_assert_neq(access(scratch_path("patches.h5.checkpoint"), F_OK), 0);
    }
}

/* The data comes through a pipe that stays open and empty, so it never finishes loading. */
Test(safety, ctrl_c_ends_a_run_that_is_still_loading_and_leaves_no_file)
{
    cr_assert_eq(mkfifo(scratch_path("pipe.csv"), 0600), 0);
    scratch_text("slow.ini", "[experiment]\nmodel = som\n[data]\ntrain = pipe.csv\n");
    size_t files = scratch_count();
    pid_t process = start_spikesom((const char *[]){"slow.ini", NULL});
    int writer = open(scratch_path("pipe.csv"), O_WRONLY);
    cr_assert_eq(scratch_count(), files + 3); /* the captured output and error, and a temporary */
    kill(process, SIGINT);
    struct outcome outcome = finish_spikesom(process);
    close(writer);
    cr_assert_eq(outcome.status, 1);
    assert_contains(outcome.err, "spikesom: stopping");
    assert_contains(outcome.err, "spikesom: interrupted\n");
    cr_assert_eq(scratch_count(), files + 2);
}

Test(safety, resuming_names_what_has_changed_or_starts_afresh)
{
    assert_contains(spikesom(SHORT, "--resume").err, "starts afresh");
    signalled(SIGTERM);
    assert_refused(spikesom(LONG, "--resume", "--set", "som.rows=9"), "rows");
    size_t size;
    const char *whole = slurp(scratch_path("patches.h5.checkpoint"), &size);
    scratch_bytes("patches.h5.checkpoint", whole, size / 2);
    assert_refused(spikesom(LONG, "--resume"), "patches.h5.checkpoint");
}

Test(safety, a_full_disk_leaves_the_earlier_result)
{
    spikesom_ok(SHORT, "-o", "earlier.h5");
    spikesom_ok(SHORT);
    size_t files = scratch_count();
    scratch_limit_file_size(20000);
    struct outcome outcome = spikesom(SHORT, "--seed", "2");
    scratch_limit_file_size(SIZE_MAX);
    cr_assert_eq(outcome.status, 1);
    assert_contains(outcome.err, "patches.h5");
    assert_same_bytes("patches.h5", "earlier.h5");
    cr_assert_eq(scratch_count(), files + 2); /* the captured output and error */
}

/* Permissions do not stop root, but /proc takes no new file from anyone. */
Test(safety, an_unwritable_output_is_reported_before_training)
{
    const char *outputs[] = {"/proc/result.h5", "absent/result.h5"};
    for (size_t i = 0; i < SS_COUNT(outputs); i++) {
        struct outcome outcome =
            spikesom(PATCHES, "--set", "data.train_samples=1000000000", "-o", outputs[i]);
        cr_assert_neq(outcome.status, 0);
        assert_contains(outcome.err, outputs[i]);
    }
}

Test(safety, a_reader_keeps_its_file_while_a_run_replaces_it)
{
    spikesom_ok(SHORT);
    double before = result_metric("patches.h5", "rms"), seen;
    struct ss_error error;
    struct ss_archive *reader = ss_archive_open(scratch_path("patches.h5"), &error);
    spikesom_ok(SHORT, "--seed", "2");
    cr_assert(ss_archive_real(reader, "/metrics/rms", &seen, &error), "%s", error.message);
    ss_archive_close(reader);
    cr_assert_eq(seen, before);
    cr_assert_neq(result_metric("patches.h5", "rms"), before);
}

/* A result is named after its experiment, and the data may well be too. */
Test(safety, a_result_never_replaces_what_the_run_reads)
{
    size_t size;
    const char *bytes = slurp(SOURCE_DIR "/tests/version-1/som.h5", &size);
    scratch_bytes("job.h5", bytes, size);
    scratch_bytes("copy.h5", bytes, size);
    scratch_text("job.ini", "[experiment]\nmodel = som\n"
                            "[data]\ntrain = copy.h5:codebook\ntrain_samples = 9\n");
    const char *settings[] = {"data.train=job.h5:codebook", "data.test=job.h5:codebook"};
    for (size_t i = 0; i < SS_COUNT(settings); i++)
        assert_refused(spikesom("job.ini", "--set", settings[i]), "would replace an input");
    assert_same_bytes("job.h5", "copy.h5");
}
