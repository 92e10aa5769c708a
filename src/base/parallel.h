/* Independent tasks, shared among threads. */
#pragma once

#include "base/error.h"

#include <stddef.h>

/* `worker` is below the number of threads, and no two tasks run at once with the same one, so
 * it can index scratch space. The outcome must depend on `task` alone. */
typedef bool ss_task(void *context, size_t task, unsigned worker, struct ss_error *error);

/* Runs tasks 0 .. count - 1 and waits for them. After a failure no more are started, and the
 * error is that of the lowest task that failed. */
bool ss_parallel_for(unsigned threads, size_t count, ss_task *run, void *context,
                     struct ss_error *error);

/* How many processors this process may run on. */
unsigned ss_available_cores(void);
