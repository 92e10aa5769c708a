/* Keys that apply only under one choice of another key, such as a learning rule. */
#pragma once

#include "config/config.h"

/* Reads the keys of one choice of a section that has `keys_of`. A key that only the other choices
 * have is refused. */
bool ss_read_variant(struct ss_config *config, const struct ss_section *section, int choice,
                     void *values, struct ss_error *error);

/* A file that trains on may give keys of the `implied` choice without naming it. They then count
 * for more than the choice of the stored experiment. */
bool ss_heed_given_keys(struct ss_config *config, const struct ss_section *section, int *choice,
                        int implied, struct ss_error *error);
