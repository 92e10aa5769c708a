/* Open MPI's blocking calls spin on a core, which a run could be using. So every wait here tests
 * and sleeps. Ranks are taken to share one architecture, and MPI's own errors end the job. */
#include "base/memory.h"
#include "base/parallel.h"
#include "sweep/ranks.h"

#include <mpi.h>
#include <time.h>

enum { LEADER = 0 };
enum tag { TRADE, NEXT_RUN, LEAVING };

/* A wait that has been long may end late, by up to the longest nap. */
static void await(MPI_Request *request, MPI_Status *status)
{
    const long shortest_ns = 50000, longest_ns = 10000000;
    int done = 0;
    for (long nap = shortest_ns; MPI_Test(request, &done, status) == MPI_SUCCESS && !done;
         nap = SS_MIN(nap + nap / 4, longest_ns))
        nanosleep(&(struct timespec){.tv_nsec = nap}, NULL);
}

static void send_bytes(const void *bytes, size_t size, int rank, enum tag tag)
{
    MPI_Request request;
    MPI_Isend(bytes, (int)size, MPI_BYTE, rank, (int)tag, MPI_COMM_WORLD, &request);
    await(&request, MPI_STATUS_IGNORE);
}

static MPI_Status receive_bytes(void *bytes, size_t size, int rank)
{
    MPI_Request request;
    MPI_Status status;
    MPI_Irecv(bytes, (int)size, MPI_BYTE, rank, MPI_ANY_TAG, MPI_COMM_WORLD, &request);
    await(&request, &status);
    return status;
}

struct announcement {
    uint64_t has_work, fingerprint;
};

static void announce(struct announcement *announcement)
{
    MPI_Request request;
    MPI_Ibcast(announcement, sizeof *announcement, MPI_BYTE, LEADER, MPI_COMM_WORLD, &request);
    await(&request, MPI_STATUS_IGNORE);
}

static bool join(bool *leads, struct ss_error *error)
{
    int provided, rank;
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided) != MPI_SUCCESS ||
        provided < MPI_THREAD_SERIALIZED)
        return ss_fail(error, "MPI did not start, or has no support for threads");
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    *leads = rank == LEADER;
    return true;
}

static void serve(struct ss_sweep *sweep)
{
    int ranks;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    for (int followers = ranks - 1; followers > 0;) {
        struct ss_outcome outcome;
        MPI_Status status = receive_bytes(&outcome, sizeof outcome, MPI_ANY_SOURCE);
        if (status.MPI_TAG == LEAVING) {
            followers--;
        } else {
            size_t run = ss_sweep_trade(sweep, &outcome);
            send_bytes(&run, sizeof run, status.MPI_SOURCE, NEXT_RUN);
        }
    }
}

static bool serve_or_work(void *sweep, size_t task, unsigned worker, struct ss_error *error)
{
    (void)worker;
    if (task > 0)
        return ss_sweep_work(sweep, error);
    serve(sweep);
    return true;
}

static bool lead(struct ss_sweep *sweep, struct ss_error *error)
{
    announce(
        &(struct announcement){sweep != NULL, sweep ? ss_study_fingerprint(&sweep->study) : 0});
    return sweep && ss_parallel_for(2, 2, serve_or_work, sweep, error);
}

static bool is_wanted(uint64_t *fingerprint)
{
    struct announcement announcement = {0};
    announce(&announcement);
    *fingerprint = announcement.fingerprint;
    return announcement.has_work;
}

static size_t trade_with_leader(void *lock, const struct ss_outcome *outcome)
{
    size_t run;
    pthread_mutex_lock(lock);
    send_bytes(outcome, sizeof *outcome, LEADER, TRADE);
    receive_bytes(&run, sizeof run, LEADER);
    pthread_mutex_unlock(lock);
    return run;
}

static bool follow(struct ss_config *config, uint64_t fingerprint, struct ss_run_options options,
                   struct ss_error *error)
{
    pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    struct ss_workers workers = {options.threads, 1, trade_with_leader, &lock, options.observer};
    struct ss_study study = {0};
    bool ok = config && ss_study_read(&study, config, error) &&
              (ss_study_fingerprint(&study) == fingerprint ||
               ss_reject(error, "it reads another study than rank 0 does")) &&
              ss_workers_run(&workers, &study, error);
    ss_study_free(&study);
    send_bytes(NULL, 0, LEADER, LEAVING);
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return ok || ss_failed_at(error, "rank %d did no work", rank);
}

static void leave(void)
{
    MPI_Request request;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    await(&request, MPI_STATUS_IGNORE);
    MPI_Finalize();
}

const struct ss_ranks ss_mpi_ranks = {join, lead, is_wanted, follow, leave};
