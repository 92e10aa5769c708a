/* Missing values. Readers leave NAN for each, unless they are to be refused. With missing = mean
 * it stays there, and sampling puts in the scaling's mean, so that each fold has its own. */
#include "base/memory.h"
#include "data/limits.h"
#include "data/loader.h"

#include <math.h>

static bool refuse_value(const struct ss_block *block, size_t index, bool is_missing,
                         struct ss_error *error)
{
    const struct ss_schema unnamed = {0};
    double value = ss_value(&block->values, index);
    if (is_missing)
        ss_error_set(error, SS_BAD_INPUT, "the value is missing (%g); " SS_MISSING_ADVICE,
                     isnan(value) ? NAN : value);
    else
        ss_error_set(error, SS_BAD_INPUT,
                     "%g is %s; if it marks a missing value, set no_data = %.9g in [data]", value,
                     isfinite(value) ? "too large" : "not a finite number", value);
    return ss_failed_at(error, "%s", ss_locate_value(&unnamed, block, index).text);
}

/* An array's columns have only numbers. */
static bool find_coded_columns(struct ss_no_data *no_data, const struct ss_block *block,
                               bool is_training, struct ss_error *error)
{
    for (size_t i = 0; i < no_data->count; i++) {
        struct ss_no_data_code *code = &no_data->codes[i];
        if (!code->column_name)
            continue;
        char *end;
        code->column = strtoull(code->column_name, &end, 10) - 1;
        if (!*end && block->is_table && code->column < block->width)
            continue;
        code->column = SS_NOT_FOUND;
        if (is_training)
            return ss_reject(error, "no_data names \"%.100s\", which is no column of this array",
                             code->column_name);
    }
    return true;
}

bool ss_screen_array(struct ss_loader *loader, struct ss_block *block, struct ss_error *error)
{
    struct ss_values *values = &block->values;
    const struct ss_no_data *no_data = &loader->no_data;
    if (values->type < SS_FLOAT && no_data->count == 0)
        return true;
    if (!find_coded_columns(&loader->no_data, block, !loader->like, error))
        return false;
    for (size_t i = 0, count = ss_block_values(block); i < count; i++) {
        double value = ss_value(values, i);
        bool is_missing =
            isnan(value) || (no_data->count && ss_no_data_has(no_data, i % block->width, NULL,
                                                              value, values->type == SS_FLOAT));
        if (!is_missing && fabs(value) <= SS_MAX_MAGNITUDE)
            continue;
        if (!is_missing || loader->options->missing == SS_MISSING_REFUSE)
            return refuse_value(block, i, is_missing, error);
        if (values->type < SS_FLOAT && !ss_values_widen(values, SS_FLOAT, count, count, error))
            return false;
        ss_set_value(values, i, NAN);
    }
    return true;
}

struct gaps {
    size_t values, items;
    bool *is_whole;     /* per item */
    size_t *per_column; /* of a table */
    size_t worst;       /* the column that has most */
    const struct ss_block *first_block;
    size_t first_index;
};

static void find_gaps(const struct ss_dataset *dataset, struct gaps *gaps)
{
    bool *is_whole = gaps->is_whole;
    for (size_t i = 0; i < dataset->block_count; i++) {
        const struct ss_block *block = &dataset->blocks[i];
        size_t size = ss_item_values(block);
        for (size_t item = 0; item < block->items; item++) {
            size_t before = gaps->values;
            for (size_t k = 0; block->values.type >= SS_FLOAT && k < size; k++) {
                if (!isnan(ss_value(&block->values, item * size + k)))
                    continue;
                if (gaps->values++ == 0) {
                    gaps->first_block = block;
                    gaps->first_index = item * size + k;
                }
                if (block->is_table && ++gaps->per_column[k] > gaps->per_column[gaps->worst])
                    gaps->worst = k;
            }
            gaps->items += gaps->values > before;
            *is_whole++ = gaps->values == before;
        }
    }
}

static bool settle_gaps(struct ss_loader *loader, const struct gaps *gaps, struct ss_error *error)
{
    struct ss_dataset *dataset = loader->dataset;
    const char *path = gaps->first_block->path, *noun = ss_item_noun(&dataset->schema);
    struct ss_whereabouts first =
        ss_locate_value(&dataset->schema, gaps->first_block, gaps->first_index);
    struct ss_column_name worst = ss_column_name(dataset, gaps->worst);
    size_t in_worst = gaps->per_column[gaps->worst];
    if (!loader->like && in_worst == dataset->items)
        return ss_reject(error, "column %s has no value in any row; add it to ignore in [data]",
                         worst.text);
    if (loader->options->missing == SS_MISSING_MEAN) {
        dataset->has_gaps = true;
        ss_notices_add(&dataset->notices,
                       "filled %zu missing value%s, in %zu of %zu %ss, with the training data's "
                       "mean; the first is in %.200s: %s",
                       gaps->values, ss_plural(gaps->values), gaps->items, dataset->items, noun,
                       path, first.text);
        return true;
    }
    if (gaps->items == dataset->items)
        return ss_reject(error, "every %s lacks a value, so none is left; set data.missing = mean",
                         noun);
    ss_notices_add(&dataset->notices,
                   "skipped %zu of %zu %ss for a missing value; the first is in %.200s: %s",
                   gaps->items, dataset->items, noun, path, first.text);
    if (!loader->like && 2 * in_worst > dataset->items)
        ss_notices_add(&dataset->notices,
                       "column %s alone costs %zu rows; add it to ignore in [data] to keep them",
                       worst.text, in_worst);
    return ss_keep_items(loader, gaps->is_whole, error);
}

bool ss_settle_missing(struct ss_loader *loader, struct ss_error *error)
{
    const struct ss_dataset *dataset = loader->dataset;
    if (loader->options->missing == SS_MISSING_REFUSE)
        return true;
    struct gaps gaps = {0};
    bool ok = SS_NEW(gaps.is_whole, dataset->items, error) &&
              SS_NEW(gaps.per_column, dataset->schema.dimensions, error);
    if (ok)
        find_gaps(dataset, &gaps);
    ok = ok && (!gaps.first_block || settle_gaps(loader, &gaps, error));
    free(gaps.is_whole);
    free(gaps.per_column);
    return ok;
}
