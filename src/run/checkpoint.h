/* A run's state on disk, beside its result: RESULT.h5.checkpoint. */
#pragma once

#include "run/run.h"

/* For a run that is built and has not yet run: takes the fingerprints of its input and, if it
 * is to resume, restores it. Refuses a checkpoint of another experiment or of other data. */
bool ss_checkpoint_start(struct ss_run *run, struct ss_error *error);

bool ss_checkpoint_save(struct ss_run *run, struct ss_error *error);

/* Saves it in a new temporary folder. Returns the result's path that goes with it there, or NULL.
 * Release with free(). */
char *ss_checkpoint_save_elsewhere(struct ss_run *run);

void ss_checkpoint_remove(const struct ss_run *run);
