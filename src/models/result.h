/* What a finished job leaves: the result file, and pictures beside it. */
#pragma once

#include "coding/receptors.h"
#include "models/job.h"

/* Writes and commits job->store, removes the checkpoint, and draws the pictures. */
bool ss_result_write(struct ss_job *job, struct ss_error *error);

/* Writes the metrics, and the answers to job->test if there is one. */
bool ss_store_scores(struct ss_job *job, struct ss_error *error);

/* Writes what a run and an application share: the metrics, the answers, and what explains them. */
bool ss_store_findings(struct ss_job *job, struct ss_error *error);

/* Commits job->store, and tells the observer. */
bool ss_result_commit(struct ss_job *job, struct ss_error *error);

void ss_store_receptors(struct ss_store *store, const struct ss_receptors *receptors);
