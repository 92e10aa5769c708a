#include "base/parallel.h"

#include "base/memory.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdint.h>

struct work {
    ss_task *run;
    void *context;
    size_t count;
    atomic_size_t next;
};

struct worker {
    struct work *work;
    unsigned index;
    pthread_t thread;
    size_t failed_task;
    struct ss_error error;
};

static void *take_tasks(void *argument)
{
    struct worker *worker = argument;
    struct work *work = worker->work;
    for (size_t task; (task = atomic_fetch_add(&work->next, 1)) < work->count;)
        if (!work->run(work->context, task, worker->index, &worker->error)) {
            worker->failed_task = task;
            atomic_store(&work->next, work->count);
        }
    return NULL;
}

bool ss_parallel_for(unsigned threads, size_t count, ss_task *run, void *context,
                     struct ss_error *error)
{
    struct work work = {.run = run, .context = context, .count = count};
    size_t wanted = SS_MAX(1, SS_MIN(threads, count));
    struct worker *workers;
    if (!SS_NEW(workers, wanted, error))
        return false;
    for (unsigned i = 0; i < wanted; i++)
        workers[i] = (struct worker){.work = &work, .index = i, .failed_task = SIZE_MAX};

    /* Where a thread cannot start, the others do its share. */
    size_t started = 1;
    while (started < wanted &&
           pthread_create(&workers[started].thread, NULL, take_tasks, &workers[started]) == 0)
        started++;
    take_tasks(&workers[0]);

    const struct worker *first = &workers[0];
    for (size_t i = 1; i < started; i++) {
        pthread_join(workers[i].thread, NULL);
        if (workers[i].failed_task < first->failed_task)
            first = &workers[i];
    }
    bool ok = first->failed_task == SIZE_MAX;
    if (!ok)
        *error = first->error;
    free(workers);
    return ok;
}

unsigned ss_available_cores(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (unsigned)CPU_COUNT(&cores) : 1;
}
