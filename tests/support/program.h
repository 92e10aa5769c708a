/* Runs the built program as a user would, in the test's scratch folder. */
#pragma once

#include "support/scratch.h"

#include <sys/types.h>

struct outcome {
    int status; /* the exit status, or 128 plus the signal that ended it */
    const char *out, *err;
};

#define spikesom(...) finish_spikesom(start_spikesom((const char *[]){__VA_ARGS__, NULL}))

/* The same, but it must succeed. Returns its standard output. */
#define spikesom_ok(...) output_of_success(spikesom(__VA_ARGS__))
const char *output_of_success(struct outcome outcome);

/* Requires exit status 2, and one line on standard error that holds `part`. */
void assert_refused(struct outcome outcome, const char *part);

/* `arguments` ends with NULL. */
pid_t start_spikesom(const char *const *arguments);
struct outcome finish_spikesom(pid_t process);

/* A scalar of the result file `name` in the scratch folder. */
double result_metric(const char *name, const char *metric);

/* A dataset of that file, which must have this many values. They last until the test ends. */
const double *result_values(const char *name, const char *path, size_t count);

/* Both are names in the scratch folder. */
void assert_same_bytes(const char *a, const char *b);

/* Runs an experiment twice in this process: unbroken into "unbroken.h5", and into "resumed.h5"
 * with an interruption and a fresh start after every `steps` steps. Requires the same bytes, and
 * returns the number of interruptions. */
int assert_resumes_exactly(const char *experiment_path, int steps);
