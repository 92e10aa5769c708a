/* Splitting text into rows of cells. libcsv would not do: it has no line numbers, no runs of
 * spaces as one separator, and none of ARFF's quoting. */
#pragma once

#include "base/error.h"

#include <stddef.h>

struct ss_cursor {
    const char *text; /* what is left of it */
    size_t line;
    char separator; /* ' ' stands for any run of spaces and tabs */
    bool arff;      /* single quotes, backslashes and % comments */
};

/* All zeros is ready for use, and a row can be read into again and again. */
struct ss_table_row {
    char **cells; /* unquoted and trimmed */
    size_t count;
    size_t width; /* the count without empty cells at the end */
    size_t line;  /* where it starts */
    bool starts_quoted;
    char *storage;
    size_t cell_capacity, storage_capacity;
};

/* Reads one line, or more where a quoted cell holds line ends. The cursor moves on even after a
 * failure. */
bool ss_read_row(struct ss_cursor *cursor, struct ss_table_row *row, struct ss_error *error);

void ss_skip_line(struct ss_cursor *cursor);

/* Passes over empty lines, and those that start with "# ", "##", "% " or "%%". Returns a cursor
 * just after the last such comment's marks; its text is NULL if there was none. */
struct ss_cursor ss_skip_comments(struct ss_cursor *cursor);

static inline const char *ss_cell(const struct ss_table_row *row, size_t column)
{
    return column < row->count ? row->cells[column] : "";
}

void ss_row_free(struct ss_table_row *row);
