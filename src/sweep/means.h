/* The table of means that a study leaves beside its result. */
#pragma once

#include "store/runs.h"

#include <stdio.h>

/* A CSV with a line for each setting. */
void ss_write_means(FILE *out, const struct ss_run_table *table);

/* Refuses a path that holds something other than such a CSV: the study's own data, say. */
bool ss_means_may_replace(const char *path, struct ss_error *error);
