/* The data files of SOM_PAK and the SOM Toolbox. The first line gives the number of values in a
 * row, and any labels follow those. The Toolbox may leave that line out, and names the values in a
 * comment that starts with "#n", and the labels in one with "#l". */
#include "base/memory.h"
#include "data/limits.h"
#include "data/number.h"
#include "data/table.h"

#include <string.h>
#include <strings.h>

struct header {
    size_t stated; /* values in a row, by the first line; 0 without one */
    bool has_topology;
    struct ss_table_row names, label_names;
    struct ss_cursor data;
};

static bool is_value(const char *cell)
{
    return ss_is_number(cell) || ss_is_missing(cell) || strcmp(cell, "x") == 0;
}

static bool starts_blank(const char *text)
{
    return *text == ' ' || *text == '\t' || strncmp(text, "\u00a0", strlen("\u00a0")) == 0;
}

/* "3", or as a codebook has it, "3 hexa 12 8 bubble". */
static bool take_first_line(struct header *header, const struct ss_table_row *row)
{
    const char *topology = ss_cell(row, 1);
    header->has_topology = strcasecmp(topology, "hexa") == 0 || strcasecmp(topology, "rect") == 0;
    size_t stated;
    if ((row->width > 1 && !header->has_topology) || !ss_parse_count(row->cells[0], &stated) ||
        stated > SS_MAX_DIMENSIONS)
        return false;
    header->stated = stated;
    return stated > 0;
}

/* Leaves the first row of data in table->row. */
static bool read_header(struct ss_table *table, struct header *header, struct ss_error *error)
{
    struct ss_cursor cursor = table->start;
    cursor.separator = ' ';
    while (*cursor.text) {
        header->data = cursor;
        const char *text = cursor.text + strspn(cursor.text, " \t");
        if (text[0] == '#' && text[1] && strchr("nl", text[1]) && starts_blank(text + 2)) {
            cursor.text = text + 2;
            if (!ss_read_row(&cursor, text[1] == 'n' ? &header->names : &header->label_names,
                             error))
                return false;
        } else if (*text == '#' || *text == '\n' || !*text) {
            ss_skip_line(&cursor);
        } else if (!ss_read_row(&cursor, &table->row, error)) {
            return false;
        } else if (table->row.width > 0 &&
                   (header->stated || !take_first_line(header, &table->row))) {
            return true;
        }
    }
    table->row.width = 0;
    return true;
}

/* How many values a row has; 0 if this is some other table. */
static size_t count_values(const struct header *header, const struct ss_table_row *first)
{
    size_t values = header->stated ? header->stated : header->names.width;
    if (header->stated && header->names.width) /* whatever the first row holds */
        return values;
    if (first->width < values)
        return 0;
    for (size_t i = 0; i < values; i++)
        if (!is_value(first->cells[i]))
            return 0;
    /* One column may well start with 1, and "#n x y" may be a plain header. */
    if (header->stated)
        return values > 1 || header->has_topology || first->width > 1 ? values : 0;
    bool has_another_number = first->width > values && is_value(first->cells[values]);
    return has_another_number && !header->label_names.width ? 0 : values;
}

static bool name_columns(struct ss_table *table, const struct header *header,
                         struct ss_error *error)
{
    size_t values = table->som_pak_values;
    if (header->names.width && header->names.width != values)
        return ss_reject(error, "line %zu: #n has %zu names for %zu values", header->names.line,
                         header->names.width, values);
    if (!header->names.width)
        return true;
    if (!SS_NEW(table->names, table->columns, error))
        return false;
    for (size_t i = 0; i < table->columns; i++) {
        const char *name =
            i < values ? header->names.cells[i] : ss_cell(&header->label_names, i - values);
        table->names[i] = ss_copy_text(*name ? name : "label", error);
        if (!table->names[i])
            return false;
    }
    return true;
}

/* The first label is the class, if every row has one. */
static bool describe_columns(struct ss_table *table, const struct header *header,
                             struct ss_error *error)
{
    size_t values = table->som_pak_values, rows = 0, labelled = 0;
    table->columns = values + SS_MAX(1, header->label_names.width);
    table->cursor = table->start = header->data;
    if (!SS_NEW(table->kinds, table->columns, error))
        return false;
    for (;; rows++) {
        if (!ss_table_next(table, error))
            return false;
        if (table->row.width == 0)
            break;
        labelled += table->row.width > values;
    }
    for (size_t i = values; i < table->columns; i++)
        table->kinds[i] = SS_ASIDE;
    if (labelled == rows)
        table->kinds[values] = SS_CLASSES;
    table->has_some_labels = labelled > 0 && labelled < rows;
    table->columns = labelled > 0 ? table->columns : values;
    return name_columns(table, header, error);
}

bool ss_read_som_pak_header(struct ss_table *table, struct ss_error *error)
{
    struct header header = {0};
    bool ok = read_header(table, &header, error);
    if (ok)
        table->som_pak_values = count_values(&header, &table->row);
    ok = ok ? !table->som_pak_values || describe_columns(table, &header, error)
            : error->status == SS_BAD_INPUT; /* it may be sound with another separator */
    ss_row_free(&header.names);
    ss_row_free(&header.label_names);
    return ok;
}

bool ss_trim_som_pak_row(struct ss_table *table, struct ss_error *error)
{
    struct ss_table_row *row = &table->row;
    size_t kept = table->som_pak_values;
    if (row->width < kept)
        return ss_reject(error, "line %zu has %zu values, and SOM_PAK's header says %zu", row->line,
                         row->width, kept);
    for (size_t i = kept; i < row->width; i++) {
        if (strncmp(row->cells[i], "weight=", 7) == 0 || strncmp(row->cells[i], "fixed=", 6) == 0)
            table->has_qualifiers = true;
        else if (kept < table->columns)
            row->cells[kept++] = row->cells[i];
    }
    row->count = row->width = kept;
    return true;
}
