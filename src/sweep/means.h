/* The table of means that a study leaves beside its result. */
#pragma once

#include "store/runs.h"

/* A CSV with a line for each setting. */
bool ss_write_means(const char *path, const struct ss_run_table *table, struct ss_error *error);

/* Refuses a path that holds something other than such a CSV: the study's own data, say. */
bool ss_means_may_replace(const char *path, struct ss_error *error);
