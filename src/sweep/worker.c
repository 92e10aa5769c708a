#include "base/parallel.h"
#include "sweep/sweep.h"

struct shift {
    const struct ss_workers *workers;
    const struct ss_study *study;
    pthread_mutex_t *loading; /* NULL where threads may read HDF5 files at the same time */
};

static bool prepare(const struct shift *shift, struct ss_run *opened, struct ss_error *error)
{
    if (shift->loading)
        pthread_mutex_lock(shift->loading);
    bool ok = ss_run_prepare(opened, error);
    if (shift->loading)
        pthread_mutex_unlock(shift->loading);
    return ok;
}

static void perform(const struct shift *shift, size_t run, struct ss_outcome *outcome)
{
    const struct ss_observer *observer = &shift->workers->observer;
    struct ss_run_options options = {
        .threads = shift->workers->threads,
        .observer = {.context = observer->context, .interrupted = observer->interrupted}};
    *outcome = (struct ss_outcome){.run = run};
    struct ss_error error;
    struct ss_run *opened = ss_study_open_run(shift->study, run, options, &error);
    if (opened && prepare(shift, opened, &error) && ss_run_execute(opened, &error))
        outcome->finished = (struct ss_finished_run){
            {shift->study->table.identities[run].experiment, ss_data_fingerprint(&opened->data)},
            opened->metrics};
    else
        ss_error_set(&outcome->error, error.status, "%s", error.message);
    ss_run_free(opened);
}

static bool work(void *context, size_t task, unsigned worker, struct ss_error *error)
{
    (void)task, (void)worker, (void)error;
    const struct shift *shift = context;
    const struct ss_workers *workers = shift->workers;
    struct ss_outcome outcome = {.run = SS_NO_RUN};
    for (size_t run; (run = workers->trade(workers->context, &outcome)) != SS_NO_RUN;) {
        perform(shift, run, &outcome);
        if (outcome.error.status != SS_OK && ss_is_interrupted(&workers->observer))
            break; /* the run has not failed; it is missing */
    }
    return true;
}

bool ss_workers_run(const struct ss_workers *workers, const struct ss_study *study,
                    struct ss_error *error)
{
    pthread_mutex_t loading = PTHREAD_MUTEX_INITIALIZER;
    struct shift shift = {workers, study, ss_archive_is_thread_safe() ? NULL : &loading};
    return ss_parallel_for(workers->count, workers->count, work, &shift, error);
}
