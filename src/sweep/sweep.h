/* Runs a study. The sweep keeps the books; workers, on its own threads or in other processes,
 * trade each finished run for the next.
 *
 *     open, work (here and elsewhere), finish, free */
#pragma once

#include "sweep/journal.h"
#include "sweep/study.h"

#include <pthread.h>

/* Holds no pointers, so it can be sent as it is. */
struct ss_outcome {
    size_t run; /* SS_NO_RUN from a worker that has had none yet */
    struct ss_finished_run finished;
    struct ss_error error; /* its status is SS_OK unless the run failed */
};

/* Takes an outcome, and gives the next run or SS_NO_RUN. Threads call it at the same time. */
typedef size_t ss_trade(void *context, const struct ss_outcome *outcome);

struct ss_workers {
    unsigned count;   /* runs at a time */
    unsigned threads; /* for each run */
    ss_trade *trade;
    void *context;
    struct ss_observer observer; /* only asked whether to stop */
};

/* worker.c: returns when no run is left, or on an interruption. */
bool ss_workers_run(const struct ss_workers *workers, const struct ss_study *study,
                    struct ss_error *error);

struct ss_sweep {
    struct ss_study study;
    struct ss_run_options options; /* the output is required */
    char *means_path;
    struct ss_journal *journal;
    struct ss_metrics **metrics; /* per run; NULL until it has finished */
    size_t resumed, settled;     /* runs taken from an earlier sweep; runs finished or failed */

    pthread_mutex_t lock;
    size_t next;
    struct ss_error first_failure; /* of a run */
    struct ss_error trouble;       /* of the sweep itself; it ends the trading */
    const char *last_reported;
    bool written;
};

/* Takes the config over. Checks the study and the outputs, and takes up earlier runs if it is to
 * resume. */
struct ss_sweep *ss_sweep_open(struct ss_config *config, struct ss_run_options options,
                               struct ss_error *error);

/* The sweep's side of a trade. `context` is the sweep. */
ss_trade ss_sweep_trade;

/* Does runs in this process, options.threads at a time, until none is left. */
bool ss_sweep_work(struct ss_sweep *sweep, struct ss_error *error);

/* Completes study.table, and writes it and the means. That fails if the sweep was interrupted or
 * if every run failed, but not if some did. */
bool ss_sweep_finish(struct ss_sweep *sweep, struct ss_error *error);

void ss_sweep_free(struct ss_sweep *sweep);

#define ss_sweep_notice(sweep, ...)                                                                \
    ((sweep)->options.observer.notice                                                              \
         ? (sweep)->options.observer.notice((sweep)->options.observer.context,                     \
                                            SS_PHRASE(__VA_ARGS__))                                \
         : (void)0)

/* resume.c: finished runs. */

bool ss_sweep_keep(struct ss_sweep *sweep, size_t run, const struct ss_finished_run *finished,
                   struct ss_error *error);

/* Keeps those runs of the journal, or else of the result, that the study has too. */
bool ss_sweep_resume(struct ss_sweep *sweep, struct ss_error *error);
