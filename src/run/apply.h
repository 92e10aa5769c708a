/* Runs a trained model, as ss_run_open() gives it, on new data. */
#pragma once

#include "run/run.h"

struct ss_application {
    const char *model; /* the result's path, to be noted in the output */
    struct ss_paths data;
    /* As for --set: keys of [data] that read this data otherwise than the training data, and
     * keys of [hardware]. */
    const char *const *settings;
    size_t setting_count;
};

/* Applies settings, as for --set, before any sample is shown. Only [data] and [hardware] can
 * change. */
bool ss_run_set_keys(struct ss_run *run, const char *const *settings, size_t count,
                     struct ss_error *error);

/* Both load data as run->test, with no answers yet. ss_run_apply() starts with the second. */
bool ss_run_load_test(struct ss_run *run, struct ss_paths paths, struct ss_paths labels,
                      struct ss_error *error);
bool ss_run_take_data(struct ss_run *run, const struct ss_application *application,
                      struct ss_error *error);

/* Leaves the answers in run->test and the scores in run->metrics. The extension of the run's
 * output chooses what is written: .h5, .csv or .png. */
bool ss_run_apply(struct ss_run *run, const struct ss_application *application,
                  struct ss_error *error);
