/* What a finished run leaves: the result file, and pictures beside it. */
#pragma once

#include "run/run.h"

/* Writes and commits run->store, and removes the checkpoint. */
bool ss_result_write(struct ss_run *run, struct ss_error *error);

/* Writes the metrics, and the answers to run->test if there is one. */
bool ss_store_scores(struct ss_run *run, struct ss_error *error);

/* Writes what a run and an application share: the metrics, the answers, and what explains them. */
bool ss_store_findings(struct ss_run *run, struct ss_error *error);

/* Commits run->store, and tells the observer. */
bool ss_result_commit(struct ss_run *run, struct ss_error *error);
