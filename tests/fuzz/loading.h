/* What the targets for data files share. */
#pragma once

#include "data/options.h"
#include "fuzz/fuzz.h"

/* Whether the file is in one of the formats named, which spaces separate. */
bool fuzz_is_format(const char *path, const char *formats);

/* Loads the file as training and as test data, and checks its samples. */
void fuzz_load(const char *path, struct ss_data_options options);
