/* The result of a study: a row for each run, with its parameters and metrics. */
#pragma once

#include "base/pool.h"
#include "config/grid.h"
#include "store/archive.h"
#include "store/metrics.h"
#include "store/store.h"

/* A swept key. Its arrays have an item for each level of the axis. */
struct ss_factor {
    char *name; /* SECTION.KEY */
    char *unit; /* NULL for none */
    struct ss_grid_axis axis;
    enum ss_stored_kind kind;
    char **texts;
    double *numbers; /* unless the kind is texts; NAN where the key is left absent */
};

struct ss_measure {
    char *name;
    double *values; /* per run; NAN where it has none */
};

/* Tell whether a finished run can stand for one that is wanted. */
struct ss_run_identity {
    uint64_t experiment, data;
};

/* A zeroed table is an empty one. All that it points to is in its pool, but for `measures`. */
struct ss_run_table {
    struct ss_pool pool;
    size_t runs;
    struct ss_factor *factors;
    size_t factor_count;
    struct ss_measure *measures;
    size_t measure_count, measure_capacity;
    char **errors; /* per run; NULL unless it failed */
    struct ss_run_identity *identities;
};

/* Room for the rows and the factors, with no measure yet. */
bool ss_run_table_create(struct ss_run_table *table, size_t runs, size_t factors,
                         struct ss_error *error);
void ss_run_table_free(struct ss_run_table *table);

/* NULL if there is none of that name. */
const struct ss_measure *ss_run_table_measure(const struct ss_run_table *table, const char *name);

/* Adds a measure that no run has yet. It stays where it is until the next is added. */
struct ss_measure *ss_run_table_add_measure(struct ss_run_table *table, const char *name,
                                            struct ss_error *error);

size_t ss_run_table_failures(const struct ss_run_table *table);

/* "som.rows = 4, experiment.seed = 2" */
struct ss_phrase ss_run_table_label(const struct ss_run_table *table, size_t run);

/* "6, with 3 seeds for each setting; 1 failed" */
struct ss_phrase ss_run_table_census(const struct ss_run_table *table);

/* The axis along which only the seed changes; of count 1 if there is none. A setting is a set of
 * runs that differ in nothing else. */
struct ss_grid_axis ss_run_table_seeds(const struct ss_run_table *table);

static inline bool ss_factor_is_seed(const struct ss_factor *factor, struct ss_grid_axis seeds)
{
    return seeds.count > 1 && ss_move_together(factor->axis, seeds);
}

/* The first run of a setting. There are runs / seeds.count of them. */
static inline size_t ss_setting_run(struct ss_grid_axis seeds, size_t setting)
{
    return setting / seeds.stride * seeds.stride * seeds.count + setting % seeds.stride;
}

static inline const char *ss_factor_text(const struct ss_factor *factor, size_t run)
{
    return factor->texts[ss_level_at(factor->axis, run)];
}

/* Of the values that are not NAN. The deviation divides by count - 1; both are NAN if undefined. */
struct ss_spread {
    size_t count;
    double mean, deviation;
};

/* Over the runs along `axis`, from `first` on. */
struct ss_spread ss_measure_spread(const struct ss_measure *measure, size_t first,
                                   struct ss_grid_axis axis);

/* runs_file.c: the table in a result. */

bool ss_store_run_table(struct ss_store *store, const struct ss_run_table *table,
                        struct ss_error *error);

/* Free the table also after a failure. */
bool ss_archive_run_table(struct ss_archive *archive, struct ss_run_table *table,
                          struct ss_error *error);

/* runs_summary.c: the settings, for people to read. */

/* The baseline whose counterpart of another measure this is; NULL for one of the model's own. */
const struct ss_baseline_name *ss_measure_baseline(const struct ss_run_table *table,
                                                   const struct ss_measure *measure);

/* A short table: the parameters, then the first metric, the PSNR and the accuracy, each with its
 * baselines. Line 0 has the headings, and line n the nth setting. */
enum {
    SS_MOST_SUMMARY_KEYS = 10,
    SS_MOST_SUMMARY_COLUMNS = SS_MOST_SUMMARY_KEYS + 1 + 3 * (1 + SS_MOST_BASELINES)
};
struct ss_summary_line {
    size_t count;
    struct ss_word cells[SS_MOST_SUMMARY_COLUMNS];
};
struct ss_summary_line ss_run_table_summary(const struct ss_run_table *table, size_t number);
