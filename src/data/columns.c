/* From a text table to a block: which columns are data, which is the label, and their values. */
#include "base/memory.h"
#include "base/words.h"
#include "config/spelling.h"
#include "data/limits.h"
#include "data/loader.h"
#include "data/number.h"
#include "data/table.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

struct reading {
    struct ss_loader *loader;
    struct ss_table table;
    bool *is_left_out; /* per column */
    size_t label;      /* a column, or SS_NOT_FOUND */
    size_t *chosen;    /* per dimension, its column */
    size_t dimensions;
    size_t capacity; /* of the block, in values */
};

static size_t find_column(const struct ss_table *table, const char *key)
{
    size_t column = ss_table_find(table, key);
    if (column != SS_NOT_FOUND)
        return column;
    if (strcasecmp(key, "last") == 0)
        return table->columns - 1;
    char *end;
    unsigned long long number = strtoull(key, &end, 10);
    return !*end && number >= 1 && number <= table->columns ? (size_t)number - 1 : SS_NOT_FOUND;
}

static bool no_such_column(const struct ss_table *table, const char *key, const char *value,
                           struct ss_error *error)
{
    char list[SS_LISTING_SIZE];
    struct ss_nearest nearest = {.typed = value};
    for (size_t i = 0; table->names && i < table->columns; i++)
        ss_nearest_offer(&nearest, table->names[i]);
    if (nearest.word)
        return ss_reject(error,
                         "%s names \"%.100s\", which is no column; the nearest is \"%.100s\", and "
                         "the columns are %s",
                         key, value, nearest.word,
                         ss_list_texts(table->names, table->columns, list));
    return ss_reject(
        error, "%s names \"%.100s\", but the table has no header; give a number from 1 to %zu", key,
        value, table->columns);
}

static bool leave_out_ignored(struct reading *reading, struct ss_error *error)
{
    const struct ss_table *table = &reading->table;
    for (size_t i = 0; i < table->columns; i++)
        reading->is_left_out[i] = table->kinds[i] == SS_BLANK || table->kinds[i] == SS_ROW_NAMES;
    struct ss_names keys = {0};
    bool done = ss_names_add_list(&keys, reading->loader->options->ignore, error);
    for (size_t i = 0; done && i < keys.count; i++) {
        size_t column = find_column(table, keys.items[i]);
        if (column != SS_NOT_FOUND)
            reading->is_left_out[column] = true;
        else if (!reading->loader->like)
            done = no_such_column(table, "ignore", keys.items[i], error);
    }
    ss_names_free(&keys);
    return done;
}

/* The column that `label` names, or else the only one that holds categories. */
static bool find_label(struct reading *reading, struct ss_error *error)
{
    struct ss_loader *loader = reading->loader;
    const struct ss_table *table = &reading->table;
    const char *key = loader->options->label;
    size_t remaining = 0, categories = 0, last_category = SS_NOT_FOUND;
    for (size_t i = 0; i < table->columns; i++) {
        remaining += !reading->is_left_out[i];
        if (!reading->is_left_out[i] && table->kinds[i] == SS_CATEGORIES) {
            categories++;
            last_category = i;
        }
    }
    reading->label = key ? ss_table_find(table, key) : SS_NOT_FOUND;
    if (reading->label != SS_NOT_FOUND ||
        (loader->like && remaining == loader->like->dimensions && !categories))
        return true;
    reading->label = key ? find_column(table, key) : SS_NOT_FOUND;
    if (key && reading->label == SS_NOT_FOUND && !loader->like && !loader->labels_are_apart)
        return no_such_column(table, "label", key, error);
    if (reading->label == SS_NOT_FOUND && categories == 1) {
        reading->label = last_category;
        if (!loader->like && !table->start.arff)
            ss_loader_remark(loader, "column %zu holds words, and is taken as the labels",
                             last_category + 1);
    }
    return true;
}

static bool define_columns(struct reading *reading, struct ss_schema *schema,
                           struct ss_error *error)
{
    schema->dimensions = reading->dimensions;
    if (reading->table.names && !SS_NEW(schema->columns, schema->dimensions, error))
        return false;
    for (size_t i = 0; reading->table.names && i < schema->dimensions; i++) {
        schema->columns[i] = ss_copy_text(reading->table.names[reading->chosen[i]], error);
        if (!schema->columns[i])
            return false;
    }
    return true;
}

/* `index` holds the table's names, which have to be distinct. Where none of them is known, the
 * columns stay in their order. */
static bool look_up_columns(struct reading *reading, const struct ss_schema *schema,
                            const struct ss_names *index, struct ss_error *error)
{
    const char *absent = NULL;
    size_t found = 0;
    for (size_t i = 0; i < schema->dimensions; i++) {
        if (ss_names_find(index, schema->columns[i]) != SS_NOT_FOUND)
            found++;
        else if (!absent)
            absent = schema->columns[i];
    }
    if (found == 0) {
        ss_loader_remark(reading->loader,
                         "the columns have other names, and are matched by position");
        return true;
    }
    if (absent)
        return ss_reject(error, "there is no column \"%.100s\", which %s has", absent,
                         reading->loader->like ? "the training data" : "the first file");
    if (index->count < reading->dimensions || found > reading->dimensions)
        return ss_reject(error, "columns share a name, so they cannot be matched by name");
    size_t *chosen;
    if (!SS_NEW(chosen, schema->dimensions, error))
        return false;
    for (size_t i = 0; i < schema->dimensions; i++)
        chosen[i] = reading->chosen[ss_names_find(index, schema->columns[i])];
    free(reading->chosen);
    reading->chosen = chosen;
    reading->dimensions = schema->dimensions;
    return true;
}

static bool match_columns(struct reading *reading, const struct ss_schema *schema,
                          struct ss_error *error)
{
    char *const *names = reading->table.names;
    if (!names || !schema->columns)
        return true;
    bool in_order = reading->dimensions == schema->dimensions;
    for (size_t i = 0; in_order && i < schema->dimensions; i++)
        in_order = strcasecmp(names[reading->chosen[i]], schema->columns[i]) == 0;
    if (in_order)
        return true;
    struct ss_names index = {0};
    bool done = true;
    for (size_t i = 0; done && i < reading->dimensions; i++)
        done = ss_names_add(&index, names[reading->chosen[i]], error) != SS_NOT_FOUND;
    done = done && look_up_columns(reading, schema, &index, error);
    ss_names_free(&index);
    return done;
}

static bool choose_columns(struct reading *reading, struct ss_error *error)
{
    const struct ss_table *table = &reading->table;
    struct ss_schema *schema = &reading->loader->dataset->schema;
    if (!SS_NEW(reading->is_left_out, table->columns, error) ||
        !SS_NEW(reading->chosen, table->columns, error) || !leave_out_ignored(reading, error) ||
        !find_label(reading, error))
        return false;
    for (size_t i = 0; i < table->columns; i++)
        if (!reading->is_left_out[i] && i != reading->label)
            reading->chosen[reading->dimensions++] = i;
    if (reading->dimensions == 0)
        return ss_reject(error, "no column of numbers is left");
    if (table->kinds[0] == SS_ROW_NAMES && reading->label != 0)
        ss_loader_remark(reading->loader,
                         "column 1 has no name, and is left out as the rows' names");
    if (table->title_lines > 0)
        ss_loader_remark(reading->loader, "skipped %zu line%s above the data", table->title_lines,
                         table->title_lines > 1 ? "s" : "");
    return schema->dimensions == 0 ? define_columns(reading, schema, error)
                                   : match_columns(reading, schema, error);
}

/* Values are kept as bytes until one does not fit, which spares memory on tables of pixels. */
static bool widen(struct reading *reading, struct ss_values *values, size_t count,
                  struct ss_error *error)
{
    double *wide;
    if (!ss_memory_suffices((double)reading->capacity * sizeof *wide, "the table", error) ||
        !SS_NEW(wide, reading->capacity, error))
        return false;
    for (size_t i = 0; i < count; i++)
        wide[i] = ss_value(values, i);
    free(values->data);
    *values = (struct ss_values){.type = SS_DOUBLE, .data = wide, .white = 1};
    return true;
}

static bool holds_text(const struct ss_table *table, size_t column)
{
    const char *cell = ss_cell(&table->row, column);
    return !ss_is_missing(cell) && !ss_is_number(cell);
}

/* What to type for a column: its name, or its number where the name would need quotes. */
static struct ss_word column_key(const struct ss_table *table, size_t column)
{
    struct ss_word key;
    const char *name = table->names ? table->names[column] : "";
    if (ss_table_find(table, name) == column && *name && strlen(name) < sizeof key.text &&
        !strpbrk(name, ",;#\"\n"))
        snprintf(key.text, sizeof key.text, "%s", name);
    else
        snprintf(key.text, sizeof key.text, "%zu", column + 1);
    return key;
}

/* For text in the first row: the value of `ignore` that leaves out every such column. */
static void suggest_keys(const struct reading *reading, struct ss_error *error)
{
    const struct ss_table *table = &reading->table;
    const char *ignored = reading->loader->options->ignore;
    char list[500];
    size_t used = (size_t)snprintf(list, sizeof list, "%s", ignored ? ignored : "");
    for (size_t i = 0; i < reading->dimensions && used < sizeof list; i++)
        if (holds_text(table, reading->chosen[i]))
            used += (size_t)snprintf(list + used, sizeof list - used, "%s%s", used ? ", " : "",
                                     column_key(table, reading->chosen[i]).text);
    const struct ss_error cause = *error;
    ss_error_set(error, cause.status,
                 "%s; in [data], %sname any column of classes as label, and leave out the other "
                 "columns of text: ignore = %s%s",
                 cause.message,
                 table->names ? "" : "set header = yes if this line is one, or else ", list,
                 used < sizeof list ? "" : "...");
}

static bool add_value(struct reading *reading, struct ss_block *block, size_t dimension,
                      struct ss_error *error)
{
    size_t column = reading->chosen[dimension], index = block->items * block->width + dimension;
    double value;
    if (!ss_table_number(&reading->table, column, &value, error)) {
        if (block->items == 0 && holds_text(&reading->table, column))
            suggest_keys(reading, error);
        return false;
    }
    if (fabs(value) > SS_MAX_MAGNITUDE) {
        ss_error_set(error, SS_BAD_INPUT, "%g is too large", value);
        ss_table_blame(&reading->table, column, error);
        return false;
    }
    bool is_byte = value >= 0 && value <= UINT8_MAX && value == (uint8_t)value;
    if (!is_byte && block->values.type == SS_UINT8 && !widen(reading, &block->values, index, error))
        return false;
    ss_set_value(&block->values, index, value);
    return true;
}

static bool add_label(struct reading *reading, struct ss_error *error)
{
    if (reading->label == SS_NOT_FOUND || reading->loader->labels_are_apart)
        return true;
    const char *label = ss_cell(&reading->table.row, reading->label);
    bool is_missing = !*label || strcmp(label, "?") == 0 || strcasecmp(label, "NaN") == 0;
    bool done = is_missing && !reading->loader->like
                    ? ss_reject(error, "the label is missing")
                    : ss_labels_add(&reading->loader->labels, label, error);
    if (!done)
        ss_table_blame(&reading->table, reading->label, error);
    return done;
}

static bool read_rows(struct reading *reading, struct ss_block *block, struct ss_error *error)
{
    block->values = (struct ss_values){.type = SS_UINT8, .white = 1};
    block->items = 0;
    block->height = block->channels = 1;
    block->width = reading->dimensions;
    block->is_table = true;
    while (ss_table_next(&reading->table, error)) {
        if (reading->table.row.width == 0) {
            block->number = block->items > 1;
            return block->items > 0 || ss_reject(error, "the table has no rows of numbers");
        }
        size_t count = (block->items + 1) * block->width;
        if ((count > reading->capacity || !block->values.data) &&
            !(ss_memory_suffices((double)count * block->values.type, "the table", error) &&
              ss_grow(&block->values.data, &reading->capacity, count, block->values.type, error)))
            return false;
        for (size_t i = 0; i < block->width; i++)
            if (!add_value(reading, block, i, error))
                return false;
        if (!add_label(reading, error))
            return false;
        block->items++;
    }
    return false;
}

/* Of the first column that runs 1, 2, 3 and so on, or from 0, for too long to be chance. */
static void remark_on_counter(const struct reading *reading, const struct ss_block *block)
{
    enum { LEAST_ROWS = 10 };
    for (size_t i = 0; block->items >= LEAST_ROWS && i < block->width; i++) {
        double first = ss_value(&block->values, i);
        bool counts = first == 0 || first == 1;
        for (size_t row = 1; counts && row < block->items; row++)
            counts = ss_value(&block->values, row * block->width + i) == first + (double)row;
        if (counts) {
            struct ss_word key = column_key(&reading->table, reading->chosen[i]);
            ss_loader_remark(reading->loader,
                             "column %s only counts the rows; if it is an identifier, add it to "
                             "ignore in [data]",
                             key.text);
            return;
        }
    }
}

bool ss_load_table(struct ss_loader *loader, struct ss_source *source, struct ss_error *error)
{
    struct reading reading = {.loader = loader};
    struct ss_block *block = ss_loader_add_block(loader, source->path, error);
    bool done =
        block && ss_table_open(&reading.table, source, loader->options, error) &&
        (*reading.table.start.text || ss_reject(error, "the file has no rows of numbers")) &&
        choose_columns(&reading, error) &&
        ss_table_find_decimal(&reading.table, reading.chosen, reading.dimensions, loader->options,
                              error) &&
        read_rows(&reading, block, error);
    if (done && !loader->like)
        remark_on_counter(&reading, block);
    if (source->encoding_is_guessed)
        ss_loader_remark(loader, "text that is not UTF-8 is read as Windows-1252");
    ss_table_close(&reading.table);
    free(reading.is_left_out);
    free(reading.chosen);
    return done;
}
