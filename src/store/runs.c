#include "store/runs.h"

#include <math.h>
#include <string.h>

bool ss_run_table_create(struct ss_run_table *table, size_t runs, size_t factors,
                         struct ss_error *error)
{
    table->runs = runs;
    table->factor_count = factors;
    return SS_POOL_NEW(&table->pool, table->errors, runs, error) &&
           SS_POOL_NEW(&table->pool, table->identities, runs, error) &&
           SS_POOL_NEW(&table->pool, table->factors, factors, error);
}

void ss_run_table_free(struct ss_run_table *table)
{
    ss_pool_free(&table->pool);
    free(table->measures);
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
    struct ss_measure measure = {ss_pool_text(&table->pool, name, error), NULL};
    if (!measure.name || !SS_POOL_NEW(&table->pool, measure.values, table->runs, error) ||
        !SS_RESERVE(table->measures, table->measure_capacity, table->measure_count + 1, error))
        return NULL;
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

struct ss_phrase ss_run_table_label(const struct ss_run_table *table, size_t run)
{
    struct ss_phrase label = {""};
    for (const struct ss_factor *key = table->factors; key < table->factors + table->factor_count;
         key++)
        ss_phrase_join(&label, ", ", SS_PHRASE("%s = %s", key->name, ss_factor_text(key, run)));
    return label;
}

struct ss_phrase ss_run_table_census(const struct ss_run_table *table)
{
    size_t seeds = ss_run_table_seeds(table).count, failures = ss_run_table_failures(table);
    return ss_phrase("%zu%s%s", table->runs,
                     seeds > 1 ? SS_PHRASE(", with %zu seeds for each setting", seeds) : "",
                     failures ? SS_PHRASE("; %zu failed", failures) : "");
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
