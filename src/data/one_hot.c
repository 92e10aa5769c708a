/* Columns of categories. While files are read, each is one column of the schema, and holds its
 * categories' numbers. Once all are known, it becomes a dimension for each. */
#include "base/memory.h"
#include "base/words.h"
#include "data/limits.h"
#include "data/loader.h"

#include <math.h>
#include <string.h>

static bool stands_for_category(const struct ss_schema *schema, size_t dimension)
{
    return schema->categories && *schema->categories[dimension];
}

static size_t source_of(const struct ss_schema *schema, size_t dimension)
{
    return schema->sources ? schema->sources[dimension] : dimension;
}

static size_t source_count(const struct ss_schema *schema)
{
    return source_of(schema, schema->dimensions - 1) + 1;
}

bool ss_lists_one_hot(const struct ss_data_options *options)
{
    return options->one_hot && ss_word_index("declared|words|none", options->one_hot) < 0;
}

bool ss_expect_categories(struct ss_loader *loader, size_t columns, struct ss_error *error)
{
    if (!loader->categories && !SS_NEW(loader->categories, columns, error))
        return false;
    loader->category_columns = columns;
    return true;
}

bool ss_expect_columns(struct ss_loader *loader, struct ss_error *error)
{
    const struct ss_schema *like = loader->like;
    struct ss_schema *schema = &loader->dataset->schema;
    schema->dimensions = source_count(like);
    if ((like->columns && !SS_NEW(schema->columns, schema->dimensions, error)) ||
        (like->categories && !ss_expect_categories(loader, schema->dimensions, error)))
        return false;
    for (size_t i = 0; i < like->dimensions; i++) {
        size_t source = source_of(like, i), suffix = 0;
        if (stands_for_category(like, i)) {
            loader->categories[source].is_one_hot = true;
            suffix = strlen("=") + strlen(like->categories[i]);
        }
        if (!like->columns || schema->columns[source])
            continue;
        size_t length = strlen(like->columns[i]);
        schema->columns[source] =
            ss_format(error, "%.*s", (int)(length - SS_MIN(suffix, length)), like->columns[i]);
        if (!schema->columns[source])
            return false;
    }
    return true;
}

size_t ss_add_category(struct ss_categories *categories, const char *name, struct ss_error *error)
{
    char spelling[SS_SPELLING_SIZE];
    size_t number = ss_names_add(&categories->names, ss_class_of(name, spelling), error);
    if (number != SS_MAX_CATEGORIES)
        return number;
    ss_error_set(
        error, SS_BAD_INPUT,
        "there are more than %d categories; if they are names, add the column to ignore in "
        "[data]",
        SS_MAX_CATEGORIES);
    return SS_NOT_FOUND;
}

/* Per column, how often each of its categories occurs. */
static bool count_uses(struct ss_loader *loader, struct ss_error *error)
{
    const struct ss_dataset *dataset = loader->dataset;
    for (size_t column = 0; column < loader->category_columns; column++) {
        struct ss_categories *own = &loader->categories[column];
        if (!own->is_one_hot)
            continue;
        if (!SS_NEW(own->uses, own->names.count, error) ||
            !SS_NEW(own->dimensions, own->names.count, error))
            return false;
        for (size_t i = 0; i < dataset->block_count; i++) {
            const struct ss_block *block = &dataset->blocks[i];
            for (size_t row = 0; row < block->items; row++) {
                double number = ss_value(&block->values, row * block->width + column);
                if (!isnan(number))
                    own->uses[(size_t)number]++;
            }
        }
    }
    return true;
}

static bool add_dimension(struct ss_schema *wide, const struct ss_schema *narrow, size_t source,
                          const char *category, struct ss_error *error)
{
    size_t dimension = wide->dimensions++;
    wide->sources[dimension] = (uint32_t)source;
    wide->categories[dimension] = ss_copy_text(category, error);
    if (!wide->categories[dimension] || !wide->columns)
        return wide->categories[dimension];
    wide->columns[dimension] =
        ss_format(error, "%s%s%s", narrow->columns[source], *category ? "=" : "", category);
    return wide->columns[dimension];
}

static bool make_room(struct ss_schema *wide, const struct ss_schema *narrow, size_t dimensions,
                      struct ss_error *error)
{
    if (dimensions > SS_MAX_DIMENSIONS)
        return ss_reject(error, "one_hot would give %zu dimensions, and the limit is %d",
                         dimensions, SS_MAX_DIMENSIONS);
    return SS_NEW(wide->sources, dimensions, error) &&
           SS_NEW(wide->categories, dimensions, error) &&
           (!narrow->columns || SS_NEW(wide->columns, dimensions, error));
}

/* The categories that occur or that a header declares, sorted as classes are. */
static bool define_dimensions(struct ss_loader *loader, struct ss_schema *wide,
                              struct ss_error *error)
{
    const struct ss_schema *narrow = &loader->dataset->schema;
    size_t most = 0;
    for (size_t i = 0; i < narrow->dimensions; i++)
        most += SS_MAX(1, loader->categories[i].names.count);
    bool ok = make_room(wide, narrow, most, error);
    for (size_t i = 0; ok && i < narrow->dimensions; i++) {
        const struct ss_categories *own = &loader->categories[i];
        char *sorted[SS_MAX_CATEGORIES] = {""};
        size_t count = 0;
        for (size_t k = 0; own->is_one_hot && k < own->names.count; k++)
            if (k < own->declared || own->uses[k] > 0)
                sorted[count++] = own->names.items[k];
        ss_sort_classes(sorted, count);
        ss_remark_on_slips(&loader->dataset->notices, sorted, count, "categories");
        for (size_t k = 0; ok && k < SS_MAX(1, count); k++)
            ok = add_dimension(wide, narrow, i, sorted[k], error);
    }
    return ok;
}

static bool copy_dimensions(const struct ss_loader *loader, const struct ss_schema *model,
                            struct ss_schema *wide, struct ss_error *error)
{
    const struct ss_schema *narrow = &loader->dataset->schema;
    bool ok = make_room(wide, narrow, model->dimensions, error);
    for (size_t i = 0; ok && i < model->dimensions; i++)
        ok = add_dimension(wide, narrow, model->sources[i], model->categories[i], error);
    return ok;
}

/* Whether the model that is trained on has categories in the same columns. */
static bool has_same_columns(const struct ss_loader *loader, const struct ss_schema *model)
{
    bool same = model && model->categories && source_count(model) == loader->category_columns;
    for (size_t i = 0; same && i < model->dimensions; i++)
        same = loader->categories[model->sources[i]].is_one_hot == stands_for_category(model, i);
    return same;
}

static void place_categories(struct ss_loader *loader, const struct ss_schema *wide)
{
    for (size_t i = 0; i < loader->category_columns; i++)
        for (size_t k = 0; k < loader->categories[i].names.count; k++)
            loader->categories[i].dimensions[k] = SS_NOT_FOUND;
    for (size_t i = 0; i < wide->dimensions; i++) {
        struct ss_categories *own = &loader->categories[wide->sources[i]];
        size_t number = ss_names_find(&own->names, wide->categories[i]);
        if (number != SS_NOT_FOUND)
            own->dimensions[number] = i;
    }
}

static void remark_on_unseen(struct ss_loader *loader)
{
    struct ss_dataset *dataset = loader->dataset;
    for (size_t i = 0; i < loader->category_columns; i++) {
        const struct ss_categories *own = &loader->categories[i];
        char *unseen[SS_LISTING_SIZE], list[SS_LISTING_SIZE];
        size_t count = 0, rows = 0;
        for (size_t k = 0; k < own->names.count; k++) {
            if (own->uses[k] == 0 || own->dimensions[k] != SS_NOT_FOUND)
                continue;
            rows += own->uses[k];
            if (count < SS_COUNT(unseen))
                unseen[count++] = own->names.items[k];
        }
        if (rows > 0)
            ss_notices_add(&dataset->notices,
                           "column %s has categories that the training data lacks (%s), in %zu of "
                           "%zu rows; all its one-hot columns are 0 there",
                           ss_column_name(dataset, i).text, ss_list_texts(unseen, count, list),
                           rows, dataset->items);
    }
}

static bool spread_out(const struct ss_loader *loader, const struct ss_schema *wide,
                       struct ss_block *block, struct ss_error *error)
{
    struct ss_values values = {.type = block->values.type, .white = 1};
    size_t count = block->items * wide->dimensions;
    if (!ss_memory_suffices((double)count * values.type, "the table with one-hot columns", error))
        return false;
    values.data = ss_allocate(count, values.type, error);
    if (!values.data)
        return false;
    for (size_t row = 0; row < block->items; row++)
        for (size_t i = 0; i < wide->dimensions; i++) {
            const struct ss_categories *own = &loader->categories[wide->sources[i]];
            double value = ss_value(&block->values, row * block->width + wide->sources[i]);
            if (own->is_one_hot && !isnan(value))
                value = own->dimensions[(size_t)value] == i;
            ss_set_value(&values, row * wide->dimensions + i, value);
        }
    free(block->values.data);
    block->values = values;
    block->width = wide->dimensions;
    return true;
}

bool ss_settle_categories(struct ss_loader *loader, struct ss_error *error)
{
    if (!loader->categories)
        return true;
    struct ss_dataset *dataset = loader->dataset;
    struct ss_schema wide = dataset->schema;
    wide.dimensions = 0;
    wide.columns = NULL;
    const struct ss_schema *model = loader->like ? loader->like : loader->earlier;
    bool ok = count_uses(loader, error) &&
              (has_same_columns(loader, model) ? copy_dimensions(loader, model, &wide, error)
                                               : define_dimensions(loader, &wide, error));
    if (ok) {
        place_categories(loader, &wide);
        remark_on_unseen(loader);
    }
    for (size_t i = 0; ok && i < dataset->block_count; i++)
        ok = spread_out(loader, &wide, &dataset->blocks[i], error);
    ss_free_texts(dataset->schema.columns, dataset->schema.dimensions);
    dataset->schema = wide;
    return ok;
}

void ss_free_categories(struct ss_loader *loader)
{
    for (size_t i = 0; i < loader->category_columns; i++) {
        ss_names_free(&loader->categories[i].names);
        free(loader->categories[i].uses);
        free(loader->categories[i].dimensions);
    }
    free(loader->categories);
}
