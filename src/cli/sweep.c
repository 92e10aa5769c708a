/* spikesom sweep STUDY.ini */
#include "base/clock.h"
#include "base/memory.h"
#include "base/printable.h"
#include "cli/cli.h"
#include "sweep/ranks.h"

#include <config.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

enum { MOST_LINES = 40 };

static int characters(const char *text)
{
    int count = 0;
    for (; *text; text++)
        count += (*text & 0xc0) != 0x80;
    return count;
}

void print_settings(const struct ss_run_table *table)
{
    size_t seeds = ss_run_table_seeds(table).count, settings = table->runs / seeds;
    size_t lines = 1 + SS_MIN(settings, MOST_LINES);
    int widths[SS_MOST_SUMMARY_COLUMNS] = {0};
    for (size_t number = 0; number < lines; number++) {
        struct ss_summary_line line = ss_run_table_summary(table, number);
        for (size_t i = 0; i < line.count; i++)
            widths[i] = SS_MAX(widths[i], characters(line.cells[i].text));
    }
    for (size_t number = 0; number < lines; number++) {
        struct ss_summary_line line = ss_run_table_summary(table, number);
        for (size_t i = 0; i < line.count; i++) {
            ss_print_plain(stdout, line.cells[i].text);
            if (i + 1 < line.count)
                printf("%*s", widths[i] + 3 - characters(line.cells[i].text), "");
        }
        putchar('\n');
    }
    if (settings > MOST_LINES)
        printf("and %zu more settings\n", settings - MOST_LINES);
}

static void print_summary(const struct ss_sweep *sweep, const struct arguments *arguments,
                          double seconds)
{
    const struct ss_run_table *table = &sweep->study.table;
    if (arguments->given & FLAG_JSON) {
        printf(
            "{\"runs\": %zu, \"failed\": %zu, \"resumed\": %zu, \"seconds\": {\"total\": %.6f}}\n",
            table->runs, ss_run_table_failures(table), sweep->resumed, seconds);
        return;
    }
    print_settings(table);
    putchar('\n');
    print_line("runs", "%s", ss_run_table_census(table).text);
    print_line("time", "%.1f s", seconds);
    print_files(&arguments->console);
}

/* A log has no use for a bar, and gets a line for each hundredth of the way. */
static void log_progress(void *context, const struct ss_phase *phase, uint64_t done, uint64_t total)
{
    const struct console *console = context;
    if (!console->quiet && done > 0 && 100 * done / total != 100 * (done - 1) / total)
        print_message(SS_AT("%" PRIu64 " of %" PRIu64 " %s", done, total, phase->unit));
}

/* `ranks` is NULL where this process is alone. */
static bool conduct(struct arguments *arguments, const struct ss_ranks *ranks,
                    struct ss_error *error)
{
    double started = ss_wall_seconds();
    bool is_named = name_output(arguments, ".h5", error);
    console_open(arguments);
    if (!arguments->console.is_terminal)
        arguments->options.observer.progress = log_progress;
    struct ss_config *config = is_named ? load_experiment(arguments, error) : NULL;
    struct ss_sweep *sweep = config ? ss_sweep_open(config, arguments->options, error) : NULL;
    if (sweep) /* finished runs are in its journal at once */
        say_on_interrupt("interrupted; the same command with --resume does the rest");
    bool ok = (ranks ? ranks->lead(sweep, error) : sweep && ss_sweep_work(sweep, error)) && sweep &&
              ss_sweep_finish(sweep, error);
    clear_bar(&arguments->console);
    if (ok) {
        print_summary(sweep, arguments, ss_wall_seconds() - started);
        size_t failures = ss_run_table_failures(&sweep->study.table);
        ok = failures == 0 ||
             ss_fail(error, "%zu of %zu runs failed, and --resume tries them again; the first: %s",
                     failures, sweep->study.table.runs, sweep->first_failure.message);
    }
    ss_sweep_free(sweep);
    return ok;
}

static bool assist(struct arguments *arguments, const struct ss_ranks *ranks,
                   struct ss_error *error)
{
    uint64_t fingerprint;
    if (!ranks->is_wanted(&fingerprint))
        return true; /* rank 0 says why */
    console_open(arguments);
    return ranks->follow(load_experiment(arguments, error), fingerprint, arguments->options, error);
}

/* As Open MPI's mpirun tells it, or Slurm's srun through PMI-2 or PMIx. */
static bool is_one_of_several_ranks(void)
{
    const char *ranks = getenv("OMPI_COMM_WORLD_SIZE");
    if (!ranks)
        ranks = getenv(getenv("PMIX_RANK") ? "SLURM_STEP_NUM_TASKS" : "PMI_SIZE");
    return ranks && strtol(ranks, NULL, 10) > 1;
}

/* Returns only after a failure. */
static bool become_mpi_program(const struct arguments *arguments, struct ss_error *error)
{
#ifdef HAVE_MPI
    char self[PATH_MAX], program[PATH_MAX + 16], **words;
    size_t count = 0;
    while (arguments->words[count])
        count++;
    if (!realpath("/proc/self/exe", self))
        return ss_fail(error, "cannot find this program's folder: %s", strerror(errno));
    if (!SS_NEW(words, count + 2, error))
        return false;
    snprintf(program, sizeof program, "%.*s/spikesom-mpi", (int)(strrchr(self, '/') - self), self);
    words[0] = program;
    memcpy(words + 1, arguments->words, count * sizeof *words);
    execv(program, words);
    ss_error_set(error, SS_FAILED, "%s: cannot start: %s", program, strerror(errno));
    free(words);
    return false;
#else
    (void)arguments;
    return ss_reject(error, "this spikesom was built without MPI, so each rank would do every "
                            "run; install libopenmpi-dev and configure again");
#endif
}

static bool sweep(struct arguments *arguments, struct ss_error *error)
{
    const struct ss_ranks *ranks = &ss_mpi_ranks;
    if (!ranks)
        return is_one_of_several_ranks() ? become_mpi_program(arguments, error)
                                         : conduct(arguments, NULL, error);
    bool leads;
    if (!ranks->join(&leads, error))
        return false;
    arguments->options.threads = SS_MAX(arguments->options.threads, 1);
    bool ok = leads ? conduct(arguments, ranks, error) : assist(arguments, ranks, error);
    fflush(stdout);
    ranks->leave();
    return ok;
}

const struct command sweep_command = {
    .name = "sweep",
    .usage = "sweep STUDY.ini [--set SECTION.KEY=VALUE]... [-o RESULT.h5]",
    .summary = "run every combination that [sweep] lists, on all cores or under mpirun",
    .flags =
        FLAG_OUTPUT | FLAG_SET | FLAG_SEED | FLAG_THREADS | FLAG_JSON | FLAG_QUIET | FLAG_RESUME,
    .extensions = ".h5|.hdf5",
    .least_files = 1,
    .most_files = 1,
    .run = sweep};
