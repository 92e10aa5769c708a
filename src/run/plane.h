/* Test samples and codewords in a plane, kept so that a report can draw them without the data. */
#pragma once

#include "run/run.h"

/* Writes /plane to run->store: the data's own coordinates where it has two, and otherwise the
 * first two principal components of the scaled samples. */
bool ss_store_plane(const struct ss_run *run, struct ss_error *error);
