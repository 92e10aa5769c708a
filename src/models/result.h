/* What a finished job leaves: the result file, and pictures beside it. */
#pragma once

#include "models/job.h"

/* Writes and commits job->store, removes the checkpoint, and draws the pictures. */
bool ss_result_write(struct ss_job *job, struct ss_error *error);

/* A batch's answers, under /test. */
bool ss_store_answers(struct ss_store *store, const struct ss_job *job,
                      const struct ss_batch *batch, struct ss_error *error);
void ss_store_metrics(struct ss_store *store, const struct ss_metrics *metrics);
