/* One value: from the text that was typed to its field, and on to the text that is stored. */
#pragma once

#include "base/phrase.h"
#include "config/document.h"

#include <stdio.h>

/* Reads `text` into `field`, and returns its resolved form; NULL on failure. Relative paths start
 * at `folder`, or at the working directory if that is NULL. */
const char *ss_value_read(struct ss_config *config, const struct ss_parameter *parameter,
                          const char *text, const char *folder, void *field,
                          struct ss_error *error);

/* The part of that which reads paths. */
const char *ss_paths_read(struct ss_config *config, const char *text, const char *folder,
                          struct ss_paths *paths, struct ss_error *error);

/* What a parameter accepts: "0 to 1", "at least 0 ms", "grid or torus". */
struct ss_phrase ss_value_range(const struct ss_parameter *parameter);
