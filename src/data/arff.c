/* The header of Weka's ARFF: @relation, an @attribute for each column, then @data. */
#include "base/memory.h"
#include "data/limits.h"
#include "data/table.h"

#include <string.h>
#include <strings.h>

bool ss_is_arff(const char *text)
{
    while (*(text += strspn(text, " \t\n")) == '%')
        text = strchrnul(text, '\n');
    return strncasecmp(text, "@relation", strlen("@relation")) == 0;
}

struct capacities {
    size_t names, kinds, nominal;
};

/* `line` is the attribute's, and has the categories within braces. */
static bool read_categories(struct ss_names *categories, struct ss_cursor line,
                            struct ss_error *error)
{
    const char *end = strchrnul(line.text, '\n');
    const char *opening = memchr(line.text, '{', (size_t)(end - line.text));
    const char *closing = opening ? memrchr(opening, '}', (size_t)(end - opening)) : NULL;
    if (!closing) /* the rows will tell */
        return true;
    char *list = ss_format(error, "%.*s", (int)(closing - opening - 1), opening + 1);
    struct ss_table_row row = {0};
    line.text = list;
    line.separator = list && strchr(list, ',') ? ',' : ' ';
    bool ok = list && ss_read_row(&line, &row, error);
    for (size_t i = 0; ok && i < row.width; i++)
        ok = !*row.cells[i] || ss_names_add(categories, row.cells[i], error) != SS_NOT_FOUND;
    ss_row_free(&row);
    free(list);
    return ok;
}

static bool add_attribute(struct ss_table *table, struct capacities *capacities,
                          struct ss_cursor line, struct ss_error *error)
{
    const struct ss_table_row *row = &table->row;
    const char *name = ss_cell(row, 1), *type = ss_cell(row, 2);
    const char *attached = strchrnul(name, '{'); /* as in "class{a,b}" */
    bool is_nominal = *type == '{' || (*attached && !strchr(name, ' '));
    if (!*name || (!*type && !is_nominal))
        return ss_reject(error, "line %zu: @attribute needs a name and a type", row->line);
    if (table->columns == SS_MAX_DIMENSIONS)
        return ss_reject(error, "line %zu: the limit is %d columns", row->line, SS_MAX_DIMENSIONS);
    if (!SS_RESERVE(table->names, capacities->names, table->columns + 1, error) ||
        !SS_RESERVE(table->kinds, capacities->kinds, table->columns + 1, error) ||
        !SS_RESERVE(table->nominal, capacities->nominal, table->columns + 1, error))
        return false;
    size_t length = is_nominal && *type != '{' ? (size_t)(attached - name) : strlen(name);
    table->kinds[table->columns] = is_nominal ? SS_CATEGORIES : SS_NUMBERS;
    size_t column = table->columns++;
    table->nominal[column] = (struct ss_names){0};
    table->names[column] = ss_format(error, "%.*s", (int)length, name);
    return table->names[column] &&
           (!is_nominal || read_categories(&table->nominal[column], line, error));
}

/* By Weka's custom the class is the last nominal attribute. */
static void keep_last_nominal(struct ss_table *table)
{
    bool found = false;
    for (size_t i = table->columns; i-- > 0;) {
        if (found)
            table->kinds[i] = SS_NUMBERS;
        found |= table->kinds[i] == SS_CATEGORIES;
    }
}

bool ss_read_arff_header(struct ss_table *table, struct ss_error *error)
{
    struct capacities capacities = {0};
    struct ss_cursor *cursor = &table->start;
    cursor->arff = true;
    cursor->separator = ' ';
    for (;;) {
        if (!*cursor->text)
            return ss_reject(error, "the ARFF file has no @data line");
        struct ss_cursor line = *cursor;
        if (!ss_read_row(cursor, &table->row, error))
            return false;
        const char *keyword = ss_cell(&table->row, 0);
        if (strcasecmp(keyword, "@data") == 0)
            break;
        if (strcasecmp(keyword, "@attribute") == 0) {
            if (!add_attribute(table, &capacities, line, error))
                return false;
        } else if (*keyword && strcasecmp(keyword, "@relation") != 0) {
            return ss_reject(error, "line %zu: expected @attribute or @data, not \"%.60s\"",
                             table->row.line, keyword);
        }
    }
    keep_last_nominal(table);
    cursor->separator = strchr(cursor->text, ',') ? ',' : ' ';
    return table->columns > 0 || ss_reject(error, "the ARFF file has no @attribute line");
}
