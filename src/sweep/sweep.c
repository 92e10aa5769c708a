#include "sweep/sweep.h"

#include "base/atomic_file.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/path.h"
#include "sweep/means.h"

#include <config.h>
#include <string.h>
#include <strings.h>

static const struct ss_phase sweeping = {.name = "sweeping", .unit = "runs"};

static void show_progress(const struct ss_sweep *sweep)
{
    ss_show_progress(&sweep->options.observer, &sweeping, sweep->settled, sweep->study.table.runs);
}

/* The result's path, with .csv for its extension. */
static char *means_path(const char *output, struct ss_error *error)
{
    if (strcasecmp(ss_extension(output), ".csv") == 0) {
        ss_error_set(error, SS_BAD_INPUT, "%s: name the HDF5 file; the CSV is written beside it",
                     output);
        return NULL;
    }
    return ss_format(error, "%.*s.csv", ss_stem_length(output), output);
}

static bool can_write(const char *path, struct ss_error *error)
{
    struct ss_atomic_file *trial = ss_atomic_file_create(path, error);
    ss_atomic_file_discard(trial);
    return trial;
}

/* An HDF5 file of data could have the study's name, and no run has read it yet to tell. */
static bool may_replace(const char *path, struct ss_error *error)
{
    struct ss_error unused;
    struct ss_archive *archive = ss_archive_open_foreign(path, &unused);
    bool is_precious = archive && !ss_archive_has_attribute(archive, "/", "format_version");
    ss_archive_close(archive);
    return !is_precious || ss_reject(error,
                                     "%s: the result would replace an HDF5 file of another "
                                     "program; name another output with -o",
                                     path);
}

/* Reports a failure, unless it only repeats the one before. */
static void note_failure(struct ss_sweep *sweep, size_t run, enum ss_status status)
{
    const struct ss_run_table *table = &sweep->study.table;
    const char *message = table->errors[run];
    sweep->settled++;
    if (!sweep->last_reported)
        ss_error_set(&sweep->first_failure, status, "%s", message);
    if (!sweep->last_reported || strcmp(sweep->last_reported, message) != 0)
        ss_sweep_notice(sweep, "the run with %s failed: %s", ss_run_table_label(table, run).text,
                        message);
    sweep->last_reported = message;
}

static bool start(struct ss_sweep *sweep, struct ss_config *config, struct ss_error *error)
{
    const char *output = sweep->options.output;
    if (!ss_study_read(&sweep->study, config, error) ||
        !SS_POOL_NEW(&sweep->study.table.pool, sweep->metrics, sweep->study.table.runs, error) ||
        !(sweep->means_path = means_path(output, error)) || !can_write(output, error) ||
        !can_write(sweep->means_path, error) || !may_replace(output, error) ||
        !ss_means_may_replace(sweep->means_path, error) ||
        !(sweep->journal = ss_journal_open(output, error)) ||
        (sweep->options.resume && !ss_sweep_resume(sweep, error)))
        return false;
    if (!sweep->options.resume && sweep->journal->length > 0)
        ss_sweep_notice(sweep, "starting afresh; with --resume, the runs in %s would be kept",
                        sweep->journal->path);
    for (size_t run = 0; run < sweep->study.table.runs; run++)
        if (sweep->study.table.errors[run])
            note_failure(sweep, run, SS_BAD_INPUT);
    show_progress(sweep);
    return true;
}

struct ss_sweep *ss_sweep_open(struct ss_config *config, struct ss_run_options options,
                               struct ss_error *error)
{
    struct ss_sweep *sweep;
    if (!SS_NEW(sweep, 1, error)) {
        ss_config_free(config);
        return NULL;
    }
    sweep->options = options;
    if (options.threads == 0)
        sweep->options.threads = ss_available_cores();
    pthread_mutex_init(&sweep->lock, NULL);
    if (start(sweep, config, error))
        return sweep;
    ss_sweep_free(sweep);
    return NULL;
}

static bool record(struct ss_sweep *sweep, const struct ss_outcome *outcome, struct ss_error *error)
{
    if (outcome->error.status == SS_OK)
        return ss_sweep_keep(sweep, outcome->run, &outcome->finished, error) &&
               ss_journal_append(sweep->journal, &outcome->finished, error);
    struct ss_run_table *table = &sweep->study.table;
    if (!(table->errors[outcome->run] = ss_pool_text(&table->pool, outcome->error.message, error)))
        return false;
    note_failure(sweep, outcome->run, outcome->error.status);
    return true;
}

static size_t next_run(struct ss_sweep *sweep)
{
    const struct ss_run_table *table = &sweep->study.table;
    if (sweep->trouble.status != SS_OK || ss_is_interrupted(&sweep->options.observer))
        return SS_NO_RUN;
    while (sweep->next < table->runs && (sweep->metrics[sweep->next] || table->errors[sweep->next]))
        sweep->next++;
    return sweep->next < table->runs ? sweep->next++ : SS_NO_RUN;
}

size_t ss_sweep_trade(void *context, const struct ss_outcome *outcome)
{
    struct ss_sweep *sweep = context;
    pthread_mutex_lock(&sweep->lock);
    if (outcome->run != SS_NO_RUN && record(sweep, outcome, &sweep->trouble))
        show_progress(sweep);
    size_t run = next_run(sweep);
    pthread_mutex_unlock(&sweep->lock);
    return run;
}

bool ss_sweep_work(struct ss_sweep *sweep, struct ss_error *error)
{
    unsigned threads = sweep->options.threads;
    size_t left = sweep->study.table.runs - sweep->resumed;
    unsigned count = (unsigned)SS_MAX(1, SS_MIN(threads, left));
    struct ss_workers workers = {count, threads / count, ss_sweep_trade, sweep,
                                 sweep->options.observer};
    return ss_workers_run(&workers, &sweep->study, error);
}

/* In the order of the runs, so that the order in which they ended leaves no trace. */
static bool tabulate(struct ss_sweep *sweep, struct ss_error *error)
{
    struct ss_run_table *table = &sweep->study.table;
    for (size_t run = 0; run < table->runs; run++)
        for (size_t i = 0; sweep->metrics[run] && i < sweep->metrics[run]->count; i++) {
            const struct ss_metric *metric = &sweep->metrics[run]->items[i];
            const struct ss_measure *measure = ss_run_table_measure(table, metric->name);
            if (!measure && !(measure = ss_run_table_add_measure(table, metric->name, error)))
                return false;
            measure->values[run] = metric->value;
        }
    return true;
}

static bool write_table(const struct ss_study *study, const char *path, struct ss_error *error)
{
    struct ss_store *store = ss_store_create(path, error);
    if (!store)
        return false;
    ss_store_text(store, SS_PATH_EXPERIMENT, study->resolved);
    ss_store_text_attribute(store, "/", "model", study->model);
    ss_store_text_attribute(store, "/", "written_by", PACKAGE_STRING);
    if (ss_store_run_table(store, &study->table, error))
        return ss_store_commit(store, error);
    ss_store_discard(store);
    return false;
}

bool ss_sweep_finish(struct ss_sweep *sweep, struct ss_error *error)
{
    const struct ss_run_table *table = &sweep->study.table;
    size_t failures = ss_run_table_failures(table);
    if (sweep->settled < table->runs && sweep->trouble.status != SS_OK) {
        *error = sweep->trouble;
        return false;
    }
    if (sweep->settled < table->runs)
        return ss_fail(error,
                       "interrupted with %zu of %zu runs finished; the same command with "
                       "--resume does the rest",
                       sweep->settled - failures, table->runs);
    if (failures == table->runs) {
        *error = sweep->first_failure;
        return ss_failed_at(error, "every run failed");
    }
    sweep->written = tabulate(sweep, error) &&
                     write_table(&sweep->study, sweep->options.output, error) &&
                     ss_write_means(sweep->means_path, table, error);
    const struct ss_observer *observer = &sweep->options.observer;
    if (sweep->written && observer->wrote) {
        observer->wrote(observer->context, sweep->options.output);
        observer->wrote(observer->context, sweep->means_path);
    }
    return sweep->written;
}

void ss_sweep_free(struct ss_sweep *sweep)
{
    if (!sweep)
        return;
    ss_journal_close(sweep->journal, sweep->written);
    free(sweep->means_path);
    ss_study_free(&sweep->study);
    pthread_mutex_destroy(&sweep->lock);
    free(sweep);
}
