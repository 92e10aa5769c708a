/* A job's state on disk, beside its result: RESULT.h5.checkpoint. */
#pragma once

#include "models/job.h"

/* For a job that is built and has not yet run: takes the fingerprints of its input and, if it
 * is to resume, restores it. Refuses a checkpoint of another experiment or of other data. */
bool ss_checkpoint_start(struct ss_job *job, struct ss_error *error);

bool ss_checkpoint_save(struct ss_job *job, struct ss_error *error);

void ss_checkpoint_remove(const struct ss_job *job);
