#include "store/runs.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

bool ss_run_table_create(struct ss_run_table *table, size_t runs, size_t factors,
                         struct ss_error *error)
{
    if (!SS_NEW(table->errors, runs, error) || !SS_NEW(table->identities, runs, error) ||
        !SS_NEW(table->factors, factors, error))
        return false;
    table->runs = runs;
    table->factor_count = factors;
    return true;
}

static void free_texts(char **texts, size_t count)
{
    for (size_t i = 0; texts && i < count; i++)
        free(texts[i]);
    free(texts);
}

void ss_run_table_free(struct ss_run_table *table)
{
    for (size_t i = 0; i < table->factor_count; i++) {
        struct ss_factor *factor = &table->factors[i];
        free(factor->name);
        free(factor->unit);
        free(factor->numbers);
        free_texts(factor->texts, factor->axis.count);
    }
    for (size_t i = 0; i < table->measure_count; i++) {
        free(table->measures[i].name);
        free(table->measures[i].values);
    }
    free_texts(table->errors, table->runs);
    free(table->factors);
    free(table->measures);
    free(table->identities);
    *table = (struct ss_run_table){0};
}

const struct ss_measure *ss_run_table_measure(const struct ss_run_table *table, const char *name)
{
    for (size_t i = 0; i < table->measure_count; i++)
        if (strcmp(table->measures[i].name, name) == 0)
            return &table->measures[i];
    return NULL;
}

struct ss_measure *ss_run_table_add_measure(struct ss_run_table *table, const char *name,
                                            struct ss_error *error)
{
    struct ss_measure measure = {ss_copy_text(name, error), NULL};
    if (!measure.name || !SS_NEW(measure.values, table->runs, error) ||
        !SS_RESERVE(table->measures, table->measure_capacity, table->measure_count + 1, error)) {
        free(measure.name);
        free(measure.values);
        return NULL;
    }
    for (size_t run = 0; run < table->runs; run++)
        measure.values[run] = NAN;
    table->measures[table->measure_count] = measure;
    return &table->measures[table->measure_count++];
}

size_t ss_run_table_failures(const struct ss_run_table *table)
{
    size_t failures = 0;
    for (size_t run = 0; run < table->runs; run++)
        failures += table->errors[run] != NULL;
    return failures;
}

struct ss_run_label ss_run_table_label(const struct ss_run_table *table, size_t run)
{
    struct ss_run_label label = {""};
    for (size_t i = 0; i < table->factor_count; i++) {
        size_t used = strlen(label.text);
        snprintf(label.text + used, sizeof label.text - used, "%s%s = %s", i ? ", " : "",
                 table->factors[i].name, ss_factor_text(&table->factors[i], run));
    }
    return label;
}

struct ss_run_label ss_run_table_census(const struct ss_run_table *table)
{
    struct ss_run_label label;
    size_t seeds = ss_run_table_seeds(table).count, failures = ss_run_table_failures(table);
    snprintf(label.text, sizeof label.text, "%zu%.100s%.100s", table->runs,
             seeds > 1 ? SS_AT(", with %zu seeds for each setting", seeds) : "",
             failures ? SS_AT("; %zu failed", failures) : "");
    return label;
}

struct ss_grid_axis ss_run_table_seeds(const struct ss_run_table *table)
{
    for (size_t i = 0; i < table->factor_count; i++) {
        size_t sharing = 0;
        for (size_t k = 0; k < table->factor_count; k++)
            sharing += ss_move_together(table->factors[i].axis, table->factors[k].axis);
        if (sharing == 1 && strcmp(table->factors[i].name, "experiment.seed") == 0)
            return table->factors[i].axis;
    }
    return (struct ss_grid_axis){1, 1};
}

/* By Welford's method, so that equal values have a deviation of exactly 0. */
struct ss_spread ss_measure_spread(const struct ss_measure *measure, size_t first,
                                   struct ss_grid_axis axis)
{
    size_t count = 0;
    double mean = 0, squares = 0;
    for (size_t i = 0; i < axis.count; i++) {
        double value = measure->values[first + i * axis.stride], step = value - mean;
        if (isnan(value))
            continue;
        mean += step / (double)++count;
        squares += step * (value - mean);
    }
    return (struct ss_spread){count, count > 0 ? mean : NAN,
                              count > 1 ? sqrt(squares / (double)(count - 1)) : NAN};
}
