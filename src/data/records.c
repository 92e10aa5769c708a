#include "data/records.h"

#include "base/memory.h"
#include "data/formats.h"
#include "data/table.h"

#include <math.h>

static bool is_data(const struct ss_table *table, size_t column)
{
    return table->kinds[column] != SS_BLANK && table->kinds[column] != SS_ROW_NAMES;
}

/* Sets sources[i] to the table's column for names[i], or SS_NOT_FOUND. */
static bool find_columns(const struct ss_table *table, const char *const *names, size_t count,
                         size_t required, size_t *sources, struct ss_error *error)
{
    char list[SS_LISTING_SIZE];
    ss_list_texts((char *const *)names, count, list);
    size_t unclaimed = 0;
    for (size_t i = 0; i < table->columns; i++)
        unclaimed += is_data(table, i);
    for (size_t i = 0; i < count; i++) {
        sources[i] = table->names         ? ss_table_find(table, names[i])
                     : i < table->columns ? i
                                          : SS_NOT_FOUND;
        if (sources[i] == SS_NOT_FOUND && i < required)
            return ss_reject(error, "there is no column \"%s\"; the columns should be %s", names[i],
                             list);
        unclaimed -= sources[i] != SS_NOT_FOUND && is_data(table, sources[i]);
    }
    if (unclaimed == 0)
        return true;
    char own[SS_LISTING_SIZE] = "more";
    if (table->names)
        ss_list_texts(table->names, table->columns, own);
    return ss_reject(error, "the columns should be %s, and the file has %s", list, own);
}

bool ss_records_fill(struct ss_records *records, struct ss_table *table, const size_t *sources,
                     struct ss_error *error)
{
    size_t value_capacity = 0, line_capacity = 0;
    for (; ss_table_next(table, error); records->count++) {
        if (table->row.width == 0)
            return true;
        if (!SS_RESERVE(records->values, value_capacity, (records->count + 1) * records->columns,
                        error) ||
            !SS_RESERVE(records->lines, line_capacity, records->count + 1, error))
            return false;
        records->lines[records->count] = table->row.line;
        for (size_t i = 0; i < records->columns; i++) {
            double *value = &records->values[records->count * records->columns + i];
            *value = NAN;
            if (sources[i] != SS_NOT_FOUND && !ss_table_number(table, sources[i], value, error))
                return false;
        }
    }
    return false;
}

bool ss_records_read(struct ss_records *records, const char *path, const char *const *names,
                     size_t required, struct ss_error *error)
{
    *records = (struct ss_records){0};
    while (names[records->columns])
        records->columns++;
    const struct ss_data_options options = {.header = SS_HEADER_WORDS};
    struct ss_source source;
    struct ss_table table = {0};
    size_t *sources = NULL;
    bool done = ss_source_open(&source, path, error) &&
                (ss_recognise(&source)->kind == SS_TEXT_FILE ||
                 ss_reject(error, "this is not a text table")) &&
                ss_table_open(&table, &source, &options, error) &&
                SS_NEW(sources, records->columns, error) &&
                find_columns(&table, names, records->columns, required, sources, error) &&
                ss_table_find_decimal(&table, sources, records->columns, &options, error) &&
                ss_records_fill(records, &table, sources, error);
    free(sources);
    ss_table_close(&table);
    ss_source_close(&source);
    if (!done)
        ss_records_free(records);
    return done || ss_failed_at(error, "%s", path);
}

void ss_records_free(struct ss_records *records)
{
    free(records->values);
    free(records->lines);
    *records = (struct ss_records){0};
}
