/* HDF5 lists a group by name, so each column carries its place in the attribute "column". */
#include "base/memory.h"
#include "store/runs.h"

#include <math.h>
#include <string.h>

enum { MOST_COLUMNS = 1000 };

/* Room for one column, whatever its type. */
union cell {
    double real;
    int64_t integer;
    const char *text;
};

static void store_factor(struct ss_store *store, const char *path, const struct ss_factor *factor,
                         size_t runs, void *scratch)
{
    double *reals = scratch;
    int64_t *integers = scratch;
    const char **texts = scratch;
    for (size_t run = 0; run < runs; run++) {
        size_t level = ss_level_at(factor->axis, run);
        if (factor->kind == SS_STORED_TEXTS)
            texts[run] = factor->texts[level];
        else if (factor->kind == SS_STORED_INTEGERS)
            integers[run] = (int64_t)factor->numbers[level];
        else
            reals[run] = factor->numbers[level];
    }
    if (factor->kind == SS_STORED_TEXTS)
        ss_store_texts(store, path, texts, runs);
    else if (factor->kind == SS_STORED_INTEGERS)
        ss_store_array(store, path, integers, SS_EXTENT(runs), "run");
    else
        ss_store_array(store, path, reals, SS_EXTENT(runs), "run");
    ss_store_integer_attribute(store, path, "stride", (int64_t)factor->axis.stride);
    ss_store_integer_attribute(store, path, "levels", (int64_t)factor->axis.count);
    if (factor->unit)
        ss_store_text_attribute(store, path, "units", factor->unit);
}

bool ss_store_run_table(struct ss_store *store, const struct ss_run_table *table,
                        struct ss_error *error)
{
    void *scratch = ss_allocate(table->runs, sizeof(union cell), error);
    if (!scratch)
        return false;
    for (size_t i = 0; i < table->factor_count; i++) {
        struct ss_stored_path path = ss_stored_path(SS_PATH_RUN_PARAMETER, table->factors[i].name);
        store_factor(store, path.text, &table->factors[i], table->runs, scratch);
        ss_store_integer_attribute(store, path.text, "column", (int64_t)i);
    }
    ss_store_group(store, SS_PATH_RUN_METRICS);
    for (size_t i = 0; i < table->measure_count; i++) {
        struct ss_stored_path path = ss_stored_path(SS_PATH_RUN_METRIC, table->measures[i].name);
        ss_store_array(store, path.text, table->measures[i].values, SS_EXTENT(table->runs), "run");
        ss_store_integer_attribute(store, path.text, "column", (int64_t)i);
    }
    const char **errors = scratch;
    for (size_t run = 0; run < table->runs; run++)
        errors[run] = table->errors[run] ? table->errors[run] : "";
    ss_store_texts(store, SS_PATH_RUN_ERRORS, errors, table->runs);
    ss_store_typed(store, SS_PATH_RUN_FINGERPRINTS, SS_STORED_UINT64, table->identities,
                   SS_EXTENT(table->runs, 2), "run, experiment and data");
    free(scratch);
    return true;
}

static bool misfit(struct ss_archive *archive, const char *path, struct ss_error *error)
{
    return ss_reject(error, "%s: %s does not fit the table of runs", ss_archive_name(archive),
                     path);
}

/* The names in a group, each at the place that it claims. */
static bool list_columns(struct ss_archive *archive, const char *group, struct ss_text_list *list,
                         struct ss_error *error)
{
    if (!ss_archive_children(archive, group, list, error))
        return false;
    if (list->count > MOST_COLUMNS)
        return misfit(archive, group, error);
    char *ordered[MOST_COLUMNS] = {0};
    for (size_t i = 0; i < list->count; i++) {
        struct ss_stored_path path = ss_stored_path("%s/%s", group, list->items[i]);
        int64_t column;
        if (!ss_archive_integer_attribute(archive, path.text, "column", &column, error))
            return false;
        if (column < 0 || column >= (int64_t)list->count || ordered[column])
            return misfit(archive, path.text, error);
        ordered[column] = list->items[i];
    }
    memcpy(list->items, ordered, list->count * sizeof *ordered);
    return true;
}

static bool read_axis(struct ss_archive *archive, const char *path, size_t runs,
                      struct ss_grid_axis *axis, struct ss_error *error)
{
    int64_t stride, levels, total = (int64_t)runs;
    if (!ss_archive_integer_attribute(archive, path, "stride", &stride, error) ||
        !ss_archive_integer_attribute(archive, path, "levels", &levels, error))
        return false;
    if (stride < 1 || stride > total || levels < 1 || levels > total || total % (stride * levels))
        return misfit(archive, path, error);
    *axis = (struct ss_grid_axis){(size_t)stride, (size_t)levels};
    return true;
}

static bool read_text_levels(struct ss_archive *archive, const char *path, size_t runs,
                             struct ss_factor *factor, struct ss_error *error)
{
    struct ss_text_list list = {0};
    bool ok = ss_archive_texts(archive, path, &list, error) &&
              (list.count == runs || misfit(archive, path, error));
    for (size_t i = 0; ok && i < factor->axis.count; i++)
        ok = (factor->texts[i] = ss_copy_text(list.items[i * factor->axis.stride], error)) != NULL;
    free(list.items);
    return ok;
}

static bool read_number_levels(struct ss_archive *archive, const char *path, size_t runs,
                               struct ss_factor *factor, struct ss_error *error)
{
    bool ok = ss_archive_load(archive, path, factor->numbers, &SS_EXTENT(runs), error);
    for (size_t i = 0; ok && i < factor->axis.count; i++) {
        double value = factor->numbers[i] = factor->numbers[i * factor->axis.stride];
        factor->texts[i] =
            isnan(value) ? ss_copy_text("", error) : ss_format(error, "%.15g", value);
        ok = factor->texts[i];
    }
    return ok;
}

static bool read_factor(struct ss_archive *archive, const char *name, size_t runs,
                        struct ss_factor *factor, struct ss_error *error)
{
    struct ss_stored_path at = ss_stored_path(SS_PATH_RUN_PARAMETER, name);
    struct ss_extent extent;
    if (!(factor->name = ss_copy_text(name, error)) ||
        !ss_archive_describe(archive, at.text, &factor->kind, &extent, error) ||
        !read_axis(archive, at.text, runs, &factor->axis, error) ||
        !SS_NEW(factor->texts, factor->axis.count, error))
        return false;
    if (ss_archive_has_attribute(archive, at.text, "units") &&
        !(factor->unit = ss_archive_text_attribute(archive, at.text, "units", error)))
        return false;
    return factor->kind == SS_STORED_TEXTS
               ? read_text_levels(archive, at.text, runs, factor, error)
               : read_number_levels(archive, at.text, runs, factor, error);
}

/* From the last factor on, each new axis must start where the one after it ends. */
static bool is_grid(const struct ss_run_table *table)
{
    struct ss_grid_axis later = {1, 1};
    for (size_t i = table->factor_count; i-- > 0;) {
        struct ss_grid_axis axis = table->factors[i].axis;
        if (!ss_move_together(axis, later) && axis.stride != later.stride * later.count)
            return false;
        later = axis;
    }
    return later.stride * later.count == table->runs;
}

static bool read_rows(struct ss_archive *archive, struct ss_run_table *table,
                      struct ss_error *error)
{
    struct ss_text_list errors = {0}, names = {0};
    bool ok =
        ss_archive_texts(archive, SS_PATH_RUN_ERRORS, &errors, error) &&
        list_columns(archive, SS_PATH_RUN_PARAMETERS, &names, error) &&
        (errors.count <= SS_MOST_COMBINATIONS || misfit(archive, SS_PATH_RUN_ERRORS, error)) &&
        ss_run_table_create(table, errors.count, names.count, error) &&
        ss_archive_typed(archive, SS_PATH_RUN_FINGERPRINTS, SS_STORED_UINT64, table->identities,
                         SS_EXTENT(errors.count, 2), error);
    for (size_t run = 0; ok && run < errors.count; run++)
        ok = !*errors.items[run] || (table->errors[run] = ss_copy_text(errors.items[run], error));
    for (size_t i = 0; ok && i < names.count; i++)
        ok = read_factor(archive, names.items[i], table->runs, &table->factors[i], error);
    free(errors.items);
    free(names.items);
    return ok && (is_grid(table) || misfit(archive, SS_PATH_RUN_PARAMETERS, error));
}

bool ss_archive_run_table(struct ss_archive *archive, struct ss_run_table *table,
                          struct ss_error *error)
{
    *table = (struct ss_run_table){0};
    struct ss_text_list names = {0};
    bool ok = read_rows(archive, table, error) &&
              list_columns(archive, SS_PATH_RUN_METRICS, &names, error);
    for (size_t i = 0; ok && i < names.count; i++) {
        struct ss_measure *measure = ss_run_table_add_measure(table, names.items[i], error);
        ok = measure && ss_archive_array(archive, SS_AT(SS_PATH_RUN_METRIC, measure->name),
                                         measure->values, SS_EXTENT(table->runs), error);
    }
    free(names.items);
    return ok;
}
