/* Keys that apply only under one choice of another key, such as a learning rule. */
#pragma once

#include "config/config.h"
#include "models/model.h"

/* Of the `sections` with this name and a condition, reads the one whose condition is `chosen`, as
 * in "rule = psp". A key that only the others have is refused. */
bool ss_read_variant(struct ss_config *config, const struct ss_section *sections, const char *name,
                     const char *chosen, void *values, struct ss_error *error);
