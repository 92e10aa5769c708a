#include "support/program.h"

#include "run/run.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

pid_t start_spikesom(const char *const *arguments)
{
    const char *words[64] = {BUILD_DIR "/spikesom"}, *folder = scratch_folder();
    for (size_t i = 0; arguments[i]; i++)
        words[i + 1] = arguments[i];
    fflush(NULL);
    pid_t process = fork();
    if (process == 0) {
        if (chdir(folder) == 0 && freopen(SS_AT(".out-%d", getpid()), "w", stdout) &&
            freopen(SS_AT(".err-%d", getpid()), "w", stderr))
            execv(words[0], (char *const *)words);
        _exit(127);
    }
    cr_assert_gt(process, 0);
    return process;
}

struct outcome finish_spikesom(pid_t process)
{
    int status;
    cr_assert_eq(waitpid(process, &status, 0), process);
    return (struct outcome){WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                            slurp(scratch_path(SS_AT(".out-%d", process)), NULL),
                            slurp(scratch_path(SS_AT(".err-%d", process)), NULL)};
}

const char *output_of_success(struct outcome outcome)
{
    cr_assert_eq(outcome.status, 0, "status %d: %s", outcome.status, outcome.err);
    return outcome.out;
}

void assert_refused(struct outcome outcome, const char *part)
{
    cr_assert_eq(outcome.status, 2, "status %d: %s", outcome.status, outcome.err);
    assert_contains(outcome.err, part);
    cr_assert_str_eq(strchr(outcome.err, '\n'), "\n", "more than one line: %s", outcome.err);
}

double result_metric(const char *name, const char *metric)
{
    struct ss_error error;
    double value = 0;
    struct ss_archive *archive = ss_archive_open(scratch_path(name), &error);
    cr_assert(archive && ss_archive_real(archive, SS_AT("/metrics/%s", metric), &value, &error),
              "%s", error.message);
    ss_archive_close(archive);
    return value;
}

const double *result_values(const char *name, const char *path, size_t count)
{
    static double *kept[256];
    static size_t used;
    struct ss_error error;
    struct ss_extent extent;
    struct ss_archive *archive = ss_archive_open(scratch_path(name), &error);
    cr_assert_lt(used, sizeof kept / sizeof *kept);
    bool ok = archive && ss_archive_describe(archive, path, NULL, &extent, &error) &&
              ss_archive_load(archive, path, kept[used], &extent, &error);
    cr_assert(ok, "%s", error.message);
    ss_archive_close(archive);
    cr_assert_eq(ss_extent_count(extent), count, "%s has %zu", path, ss_extent_count(extent));
    return kept[used++];
}

void assert_same_bytes(const char *a, const char *b)
{
    size_t a_size, b_size;
    const char *a_bytes = slurp(scratch_path(a), &a_size),
               *b_bytes = slurp(scratch_path(b), &b_size);
    cr_assert(a_size == b_size && memcmp(a_bytes, b_bytes, a_size) == 0, "%s and %s differ", a, b);
}

/* A baseline that is interrupted starts again, so the first of each run is left to finish. So
 * is the scoring, in a run that has no phase left. */
struct countdown {
    int steps; /* 0: never */
    uint64_t first_unit;
    bool has_phase, in_first_baseline, has_seen_baseline, is_over;
};

static void note_progress(void *context, const struct ss_phase *phase, uint64_t done,
                          uint64_t total)
{
    struct countdown *countdown = context;
    countdown->has_phase = true;
    if (phase->parts && !countdown->has_seen_baseline) {
        countdown->has_seen_baseline = true;
        countdown->first_unit = done / phase->parts;
    }
    countdown->in_first_baseline =
        phase->parts && (done / phase->parts == countdown->first_unit || done == total);
}

static bool count_down(void *context)
{
    struct countdown *countdown = context;
    if (countdown->has_phase && !countdown->in_first_baseline && --countdown->steps == 0)
        countdown->is_over = true;
    return countdown->is_over;
}

/* False if it was interrupted. */
static bool run_steps(const char *experiment_path, const char *name, int steps)
{
    struct ss_error error;
    struct ss_run_options options = {.output = scratch_path(name),
                                     .threads = 1,
                                     .resume = true,
                                     .observer = {.context = &(struct countdown){.steps = steps},
                                                  .progress = note_progress,
                                                  .interrupted = count_down}};
    struct ss_config *config = ss_config_load(experiment_path, &error);
    struct ss_run *run = config ? ss_run_create(config, options, &error) : NULL;
    bool finished = run && ss_run_execute(run, &error);
    ss_run_free(run);
    cr_assert(finished || strstr(error.message, "--resume"), "%s", error.message);
    return finished;
}

int assert_resumes_exactly(const char *experiment_path, int steps)
{
    cr_assert(run_steps(experiment_path, "unbroken.h5", 0));
    int interruptions = 0;
    while (!run_steps(experiment_path, "resumed.h5", steps))
        interruptions++;
    assert_same_bytes("unbroken.h5", "resumed.h5");
    cr_assert_neq(access(scratch_path("resumed.h5.checkpoint"), F_OK), 0);
    return interruptions;
}
