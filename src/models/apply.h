/* Runs a trained model, as ss_job_open_file() gives it, on new data. */
#pragma once

#include "models/job.h"

struct ss_application {
    const char *model; /* the result's path, to be noted in the output */
    struct ss_paths data;
    /* As for --set: keys of [data] that read this data otherwise than the training data. */
    const char *const *settings;
    size_t setting_count;
};

/* Applies settings, as for --set, to job->data_options. Keys outside [data] are refused. */
bool ss_job_set_data_keys(struct ss_job *job, const char *const *settings, size_t count,
                          struct ss_error *error);

/* Loads the data as job->test, with no answers yet. ss_job_apply() starts with this. */
bool ss_job_take_data(struct ss_job *job, const struct ss_application *application,
                      struct ss_error *error);

/* Leaves the answers in job->test and the scores in job->metrics. The extension of the job's
 * output chooses what is written: .h5, .csv or .png. */
bool ss_job_apply(struct ss_job *job, const struct ss_application *application,
                  struct ss_error *error);
