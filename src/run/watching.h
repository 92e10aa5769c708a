/* Lets a long step of a run be interrupted. The step must be one that can start again. */
#pragma once

#include "run/run.h"

/* It may be used on any thread. */
struct ss_watch ss_run_watch(struct ss_run *run);

/* The same for the run's own thread, where the share is that of one unit of the phase, and shows in
 * the progress. */
struct ss_watch ss_run_watch_unit(struct ss_run *run);

/* Shows the phase's progress, with this share of its next unit done. */
void ss_run_show_progress(const struct ss_run *run, double share);
