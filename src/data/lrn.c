/* The header of the Databionic ESOM tools' .lrn. After any # comments, lines that start with % give
 * the number of rows, the number of columns, a type for each column, and their names. */
#include "base/memory.h"
#include "data/number.h"
#include "data/table.h"

#include <string.h>

enum { DATA_TYPE = 1, CLASS_TYPE = 3 }; /* 9 is the key, and 0 is to be ignored */

/* Reads the next line of the header. Where there is none, the row is empty. */
static bool read_line(struct ss_cursor *cursor, char separator, struct ss_table_row *row,
                      struct ss_error *error)
{
    while (*cursor->text == '#' || *cursor->text == '\n')
        ss_skip_line(cursor);
    row->count = row->width = 0;
    if (*cursor->text != '%')
        return true;
    cursor->text += 1 + strspn(cursor->text + 1, " \t");
    cursor->separator = separator;
    return ss_read_row(cursor, row, error);
}

static bool is_one_count(const struct ss_table_row *row, size_t *count)
{
    return row->width == 1 && ss_parse_count(row->cells[0], count);
}

/* Names may hold spaces where tabs part them. */
static bool take_names(struct ss_table *table, struct ss_cursor *cursor, struct ss_error *error)
{
    struct ss_table_row *row = &table->row;
    struct ss_cursor start = *cursor;
    if (!read_line(cursor, '\t', row, error))
        return false;
    if (row->width == 0)
        return true;
    if (row->width != table->columns) {
        *cursor = start;
        if (!read_line(cursor, ' ', row, error))
            return false;
    }
    if (row->width != table->columns)
        return ss_reject(error, "line %zu names %zu columns, and the .lrn header says %zu",
                         row->line, row->width, table->columns);
    table->names = ss_copy_texts(row->cells, row->width, error);
    return table->names;
}

bool ss_read_lrn_header(struct ss_table *table, struct ss_error *error)
{
    struct ss_cursor cursor = table->start;
    struct ss_table_row *row = &table->row;
    size_t rows, columns, type;
    struct ss_error cause = {SS_OK, ""};
    bool is_lrn = read_line(&cursor, ' ', row, &cause) && is_one_count(row, &rows) &&
                  read_line(&cursor, ' ', row, &cause) && is_one_count(row, &columns) &&
                  read_line(&cursor, ' ', row, &cause) && row->width > 0;
    for (size_t i = 0; is_lrn && i < row->width; i++)
        is_lrn = ss_parse_count(row->cells[i], &type);
    if (cause.status == SS_FAILED)
        *error = cause;
    if (!is_lrn)
        return cause.status != SS_FAILED;
    if (row->width != columns)
        return ss_reject(error, "line %zu gives %zu types, and the .lrn header says %zu columns",
                         row->line, row->width, columns);
    if (!SS_NEW(table->kinds, columns, error))
        return false;
    table->columns = columns;
    table->stated_rows = rows;
    for (size_t i = 0; i < columns && ss_parse_count(row->cells[i], &type); i++)
        table->kinds[i] = type == DATA_TYPE    ? SS_NUMBERS
                          : type == CLASS_TYPE ? SS_CLASSES
                                               : SS_ASIDE;
    if (!take_names(table, &cursor, error))
        return false;
    cursor.separator = strchr(cursor.text, '\t') ? '\t' : ' ';
    table->start = cursor;
    return true;
}
