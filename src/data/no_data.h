/* The codes that stand for a missing value, as the key no_data lists them. */
#pragma once

#include "base/error.h"

#include <stddef.h>

struct ss_no_data_code {
    char *column_name; /* NULL where the code holds in every column */
    size_t column;     /* which that is in the file being read; its reader sets this */
    const char *text;
    double number; /* NAN for a word */
    char *storage;
};

struct ss_no_data {
    struct ss_no_data_code *codes;
    size_t count;
};

/* `list` is like "-9999, unknown, glucose: 0", or NULL. Free the codes even after a failure. */
bool ss_no_data_parse(struct ss_no_data *no_data, const char *list, struct ss_error *error);

/* Whether a cell with this text, or else this value, is a code. `text` may be NULL, and `value`
 * NAN. With `single`, the value has been through single precision. */
bool ss_no_data_has(const struct ss_no_data *no_data, size_t column, const char *text, double value,
                    bool single);

void ss_no_data_free(struct ss_no_data *no_data);
