/* HDF5 lists a group by name, so each column carries its place in the attribute "column". */
#include "store/runs.h"

#include <math.h>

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

static bool read_levels(struct ss_archive *archive, const char *path, struct ss_run_table *table,
                        struct ss_factor *factor, struct ss_error *error)
{
    struct ss_pool *pool = &table->pool;
    struct ss_text_list list = {0};
    double *numbers;
    bool ok = factor->kind == SS_STORED_TEXTS
                  ? ss_archive_texts(archive, path, &list, error) &&
                        ss_pool_add(pool, list.items, error) &&
                        (list.count == table->runs || misfit(archive, path, error))
                  : ss_archive_load(archive, path, numbers, &SS_EXTENT(table->runs), error) &&
                        (factor->numbers = ss_pool_add(pool, numbers, error));
    for (size_t i = 0; ok && i < factor->axis.count; i++) {
        if (list.items) {
            factor->texts[i] = list.items[i * factor->axis.stride];
            continue;
        }
        double value = factor->numbers[i] = factor->numbers[i * factor->axis.stride];
        factor->texts[i] = ss_pool_text(pool, isnan(value) ? "" : SS_PHRASE("%.15g", value), error);
        ok = factor->texts[i];
    }
    return ok;
}

static bool read_factor(struct ss_archive *archive, struct ss_run_table *table,
                        struct ss_factor *factor, struct ss_error *error)
{
    struct ss_stored_path at = ss_stored_path(SS_PATH_RUN_PARAMETER, factor->name);
    struct ss_extent extent;
    return ss_archive_describe(archive, at.text, &factor->kind, &extent, error) &&
           read_axis(archive, at.text, table->runs, &factor->axis, error) &&
           SS_POOL_NEW(&table->pool, factor->texts, factor->axis.count, error) &&
           (!ss_archive_has_attribute(archive, at.text, "units") ||
            (factor->unit = ss_pool_add(&table->pool,
                                        ss_archive_text_attribute(archive, at.text, "units", error),
                                        error))) &&
           read_levels(archive, at.text, table, factor, error);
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
        ss_archive_ordered(archive, SS_PATH_RUN_PARAMETERS, "column", &names, error) &&
        (errors.count <= SS_MOST_COMBINATIONS || misfit(archive, SS_PATH_RUN_ERRORS, error)) &&
        ss_run_table_create(table, errors.count, names.count, error) &&
        ss_archive_typed(archive, SS_PATH_RUN_FINGERPRINTS, SS_STORED_UINT64, table->identities,
                         SS_EXTENT(errors.count, 2), error);
    for (size_t run = 0; ok && run < errors.count; run++)
        ok = !*errors.items[run] ||
             (table->errors[run] = ss_pool_text(&table->pool, errors.items[run], error));
    for (size_t i = 0; ok && i < names.count; i++)
        ok = (table->factors[i].name = ss_pool_text(&table->pool, names.items[i], error)) &&
             read_factor(archive, table, &table->factors[i], error);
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
              ss_archive_ordered(archive, SS_PATH_RUN_METRICS, "column", &names, error);
    for (size_t i = 0; ok && i < names.count; i++) {
        struct ss_measure *measure = ss_run_table_add_measure(table, names.items[i], error);
        ok = measure && ss_archive_array(archive, SS_AT(SS_PATH_RUN_METRIC, measure->name),
                                         measure->values, SS_EXTENT(table->runs), error);
    }
    free(names.items);
    return ok;
}
