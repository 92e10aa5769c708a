/* Earlier runs are known by their fingerprints, not their places, so a study may gain values. */
#include "sweep/sweep.h"

#include <unistd.h>

struct resumption {
    struct ss_sweep *sweep;
    struct pair {
        uint64_t key, value;
    } * data; /* fingerprints of [data] sections and of what they now load */
    size_t data_count, data_capacity;
    size_t foreign, stale;
};

bool ss_sweep_keep(struct ss_sweep *sweep, size_t run, const struct ss_finished_run *finished,
                   struct ss_error *error)
{
    if (!SS_POOL_NEW(&sweep->study.table.pool, sweep->metrics[run], 1, error))
        return false;
    *sweep->metrics[run] = finished->metrics;
    sweep->study.table.identities[run] = finished->identity;
    sweep->settled++;
    return true;
}

static bool present_data(struct resumption *self, size_t run, uint64_t *fingerprint,
                         struct ss_error *error)
{
    const struct ss_study *study = &self->sweep->study;
    for (size_t i = 0; i < self->data_count; i++)
        if (self->data[i].key == study->data_sections[run]) {
            *fingerprint = self->data[i].value;
            return true;
        }
    struct ss_run *opened =
        ss_study_open_run(study, run, (struct ss_run_options){.threads = 1}, error);
    bool ok = opened &&
              (!ss_takes_data(&opened->experiment) ||
               ss_data_load_after(&opened->data, &opened->experiment.data,
                                  opened->experiment.start_from, error)) &&
              SS_RESERVE(self->data, self->data_capacity, self->data_count + 1, error);
    if (ok) {
        *fingerprint = ss_data_fingerprint(&opened->data);
        self->data[self->data_count++] = (struct pair){study->data_sections[run], *fingerprint};
    }
    ss_run_free(opened);
    return ok;
}

static bool offer(struct resumption *self, const struct ss_finished_run *finished,
                  struct ss_error *error)
{
    struct ss_sweep *sweep = self->sweep;
    size_t run = ss_study_find(&sweep->study, finished->identity.experiment);
    self->foreign += run == SS_NO_RUN;
    if (run == SS_NO_RUN || sweep->metrics[run] || sweep->study.table.errors[run])
        return true;
    uint64_t data;
    if (!present_data(self, run, &data, error))
        return false;
    self->stale += data != finished->identity.data;
    return data != finished->identity.data || ss_sweep_keep(sweep, run, finished, error);
}

static bool offer_journal(struct resumption *self, struct ss_error *error)
{
    const struct ss_journal *journal = self->sweep->journal;
    struct ss_finished_run finished;
    for (size_t i = journal->length; i-- > 0;)
        if (ss_journal_read(journal, i, &finished) && !offer(self, &finished, error))
            return false;
    return true;
}

static bool offer_result(struct resumption *self, const char *path, struct ss_error *error)
{
    struct ss_run_table table = {0};
    struct ss_archive *archive = ss_archive_open(path, error);
    bool ok = archive && ss_archive_run_table(archive, &table, error);
    ss_archive_close(archive);
    for (size_t run = 0; ok && run < table.runs; run++) {
        struct ss_finished_run finished = {.identity = table.identities[run]};
        for (size_t i = 0; i < table.measure_count; i++)
            ss_metrics_set(&finished.metrics, table.measures[i].name,
                           table.measures[i].values[run]);
        ok = table.errors[run] || offer(self, &finished, error);
    }
    ss_run_table_free(&table);
    return ok;
}

/* Once a journal has an entry, it is all that the next resumption will read. */
static bool copy_to_journal(struct ss_sweep *sweep, struct ss_error *error)
{
    const struct ss_run_table *table = &sweep->study.table;
    for (size_t run = 0; sweep->settled < table->runs && run < table->runs; run++)
        if (sweep->metrics[run] &&
            !ss_journal_append(
                sweep->journal,
                &(struct ss_finished_run){table->identities[run], *sweep->metrics[run]}, error))
            return false;
    return true;
}

static bool conclude(const struct resumption *self, const char *source, struct ss_error *error)
{
    struct ss_sweep *sweep = self->sweep;
    sweep->resumed = sweep->settled;
    if (self->foreign > 0 && sweep->resumed + self->stale == 0)
        return ss_reject(error,
                         "cannot resume from %s: its runs have other settings, or come from "
                         "another release; leave out --resume to start afresh",
                         source);
    ss_sweep_notice(sweep, "resuming from %s, which has %zu of the %zu runs", source,
                    sweep->resumed, sweep->study.table.runs);
    if (self->stale > 0)
        ss_sweep_notice(sweep, "runs done again, as their data has changed: %zu", self->stale);
    if (self->foreign > 0)
        ss_sweep_notice(sweep, "runs left out, as the study no longer has them: %zu",
                        self->foreign);
    return true;
}

bool ss_sweep_resume(struct ss_sweep *sweep, struct ss_error *error)
{
    const char *result = sweep->options.output;
    bool from_journal = sweep->journal->length > 0;
    if (!from_journal && access(result, F_OK) != 0) {
        ss_sweep_notice(sweep, "there is no %s to resume, so the sweep starts afresh", result);
        return true;
    }
    struct resumption self = {.sweep = sweep};
    bool ok = from_journal
                  ? offer_journal(&self, error) && conclude(&self, sweep->journal->path, error)
                  : offer_result(&self, result, error) && conclude(&self, result, error) &&
                        copy_to_journal(sweep, error);
    free(self.data);
    return ok;
}
