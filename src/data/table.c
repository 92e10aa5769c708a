#include "data/table.h"

#include "base/memory.h"
#include "data/number.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static bool read_header(struct ss_table *table, const struct ss_data_options *options,
                        struct ss_error *error)
{
    if (ss_is_arff(table->text))
        return ss_read_arff_header(table, error);
    if (options->dialect == SS_DIALECT_AUTO && options->header != SS_HEADER_WORDS &&
        !(ss_read_lrn_header(table, error) &&
          (table->columns > 0 || ss_read_som_pak_header(table, error))))
        return false;
    return table->columns > 0 || ss_sniff_table(table, options, error);
}

bool ss_table_open(struct ss_table *table, struct ss_source *source,
                   const struct ss_data_options *options, struct ss_error *error)
{
    *table = (struct ss_table){.text = ss_source_text(source, error), .decimal = '.'};
    if (!table->text)
        return false;
    table->start = (struct ss_cursor){.text = table->text, .line = 1};
    bool done = read_header(table, options, error);
    table->cursor = table->start;
    return done;
}

bool ss_table_next(struct ss_table *table, struct ss_error *error)
{
    struct ss_table_row *row = &table->row;
    do {
        ss_skip_comments(&table->cursor);
        while (table->som_pak_values && *table->cursor.text == '#') {
            ss_skip_line(&table->cursor);
            ss_skip_comments(&table->cursor);
        }
        if (!*table->cursor.text) {
            row->width = 0;
            return true;
        }
        if (!ss_read_row(&table->cursor, row, error))
            return false;
    } while (row->width == 0 || (row->width == 1 && table->columns > 1 && row->cells[0][0] == '#'));
    if (table->som_pak_values)
        return ss_trim_som_pak_row(table, error);
    if (table->cursor.arff && row->cells[0][0] == '{')
        return ss_reject(error, "line %zu: sparse ARFF is not supported; save it dense", row->line);
    if (row->width > table->columns ||
        (row->width < table->columns && table->cursor.separator == ' '))
        return ss_reject(error, "line %zu has %zu value%s, and the table has %zu column%s",
                         row->line, row->width, row->width == 1 ? "" : "s", table->columns,
                         table->columns == 1 ? "" : "s");
    return true;
}

void ss_table_blame(const struct ss_table *table, size_t column, struct ss_error *error)
{
    if (table->names && *table->names[column])
        ss_error_prefix(error, "line %zu, column %zu (%.60s)", table->row.line, column + 1,
                        table->names[column]);
    else
        ss_error_prefix(error, "line %zu, column %zu", table->row.line, column + 1);
}

/* The mark that a cell has to have, or 0 where it could have either, or is no number. */
static char evident_mark(const char *cell, bool *ambiguous)
{
    double value;
    if (!strpbrk(cell, ".,"))
        return 0;
    bool point = ss_parse_number(cell, '.', &value), comma = ss_parse_number(cell, ',', &value);
    *ambiguous = point && comma && strchr(cell, ',');
    return point == comma ? 0 : point ? '.' : ',';
}

bool ss_table_find_decimal(struct ss_table *table, const size_t *columns, size_t count,
                           const struct ss_data_options *options, struct ss_error *error)
{
    table->decimal = options->decimal == SS_DECIMAL_COMMA ? ',' : '.';
    bool cells_may_hold_commas =
        strchr(table->start.text, table->start.separator == ',' ? '"' : ',');
    if (options->decimal != SS_DECIMAL_AUTO || !cells_may_hold_commas)
        return true;
    char mark = 0;
    struct ss_error doubt = {SS_OK, ""};
    while (!mark) {
        if (!ss_table_next(table, error))
            return false;
        if (table->row.width == 0)
            break;
        for (size_t i = 0; !mark && i < count; i++) {
            const char *cell = ss_cell(&table->row, columns[i]);
            bool ambiguous = false;
            mark = evident_mark(cell, &ambiguous);
            if (ambiguous && doubt.status == SS_OK) {
                ss_error_set(&doubt, SS_BAD_INPUT,
                             "the comma in \"%s\" may mark decimals or "
                             "thousands; set decimal = comma or point in [data]",
                             cell);
                ss_table_blame(table, columns[i], &doubt);
            }
        }
    }
    table->cursor = table->start;
    if (mark)
        table->decimal = mark;
    else if (doubt.status != SS_OK)
        *error = doubt;
    return mark || doubt.status == SS_OK;
}

bool ss_table_lacks(const struct ss_table *table, size_t column)
{
    const char *cell = ss_cell(&table->row, column);
    return ss_is_missing(cell) || (column < table->som_pak_values && strcmp(cell, "x") == 0);
}

bool ss_table_number(const struct ss_table *table, size_t column, double *value,
                     struct ss_error *error)
{
    const char *cell = ss_cell(&table->row, column);
    bool parsed = ss_parse_number(cell, table->decimal, value);
    if (parsed && isfinite(*value))
        return true;
    if (parsed)
        ss_error_set(error, SS_BAD_INPUT, "%.60s is too large", cell);
    else if (ss_table_lacks(table, column))
        ss_error_set(error, SS_BAD_INPUT,
                     *cell ? "the value is missing (\"%s\")" : "the value is missing%s", cell);
    else if (ss_is_number(cell))
        ss_error_set(error, SS_BAD_INPUT,
                     "\"%.60s\" is not a number where the decimal mark is a %s", cell,
                     table->decimal == '.' ? "point" : "comma");
    else
        ss_error_set(error, SS_BAD_INPUT, "\"%.60s\" is not a number", cell);
    ss_table_blame(table, column, error);
    return false;
}

size_t ss_table_find(const struct ss_table *table, const char *name)
{
    size_t found = SS_NOT_FOUND;
    for (size_t i = 0; table->names && i < table->columns; i++) {
        if (strcmp(table->names[i], name) == 0)
            return i;
        if (found == SS_NOT_FOUND && strcasecmp(table->names[i], name) == 0)
            found = i;
    }
    return found;
}

void ss_table_close(struct ss_table *table)
{
    free(table->text);
    ss_free_texts(table->names, table->columns);
    for (size_t i = 0; table->nominal && i < table->columns; i++)
        ss_names_free(&table->nominal[i]);
    free(table->nominal);
    free(table->kinds);
    ss_row_free(&table->row);
    *table = (struct ss_table){0};
}
