/* Reading an experiment: the sections that all recipes share, and the recipe's own. */
#pragma once

#include "models/recipe.h"

/* Ended by a NULL name. */
extern const struct ss_section ss_common_sections[];

/* Reads experiment->config. Keys that it lacks take their values from the stored experiment in
 * `checkpoint`, which may be NULL, or else from the result that it starts from. */
bool ss_experiment_read(struct ss_experiment *experiment, const char *checkpoint,
                        struct ss_error *error);

/* Reads the experiment that a result or a checkpoint holds. */
bool ss_archive_experiment(struct ss_archive *archive, struct ss_experiment *experiment,
                           struct ss_error *error);

/* Which model a file holds, and which release wrote it. */
void ss_store_heading(struct ss_store *store, const struct ss_experiment *experiment);

bool ss_store_experiment(struct ss_store *store, const struct ss_experiment *experiment,
                         struct ss_error *error);
