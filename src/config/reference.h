/* Parameter tables, written out for people. */
#pragma once

#include "base/parameter.h"

#include <stdio.h>

/* For --help: each key with its default, then its meaning and range, wrapped to 80 columns. */
void ss_parameters_help(FILE *out, const struct ss_parameter *table);

/* For the manual: one Markdown table of the keys of `count` tables. */
void ss_parameters_markdown(FILE *out, const struct ss_parameter *const *tables, size_t count);
