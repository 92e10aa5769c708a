/* Tables of numbers with known columns, such as lists of spikes or synapses, at full precision. */
#pragma once

#include "base/error.h"

#include <stddef.h>

struct ss_records {
    size_t count, columns;
    /* count x columns, in the order asked for. A column that the file lacks is NAN, and every
     * other value is finite. */
    double *values;
    size_t *lines; /* per record, its line in the file */
};

/* Reads a table in any of the text forms. `names` ends with NULL, and the first `required` of them
 * have to be there. A header may have them in any order or letter case, but has no others; without
 * one they are taken in order. A header with no rows is fine. The error starts with the path, and
 * leaves nothing to free. */
bool ss_records_read(struct ss_records *records, const char *path, const char *const *names,
                     size_t required, struct ss_error *error);

/* The rest of an open table, for a caller that has chosen `records->columns` of its columns. */
struct ss_table;
bool ss_records_fill(struct ss_records *records, struct ss_table *table, const size_t *sources,
                     struct ss_error *error);

void ss_records_free(struct ss_records *records);
