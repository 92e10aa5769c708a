/* Datasets that grow row by row, in bounded memory, and that carry over a checkpoint.
 *
 * Rows wait in a spool file beside the result and become datasets at the commit. So the result's
 * bytes depend neither on how appends were interleaved nor on where a run was resumed. */
#pragma once

#include "store/store.h"

struct ss_series;

struct ss_series_layout {
    enum ss_stored_type type;
    struct ss_extent row;     /* SS_SCALAR for a 1-D dataset, SS_EXTENT(columns) for a 2-D one */
    const char *axes, *units; /* attributes; either may be NULL */
};

/* The store owns the series. NULL once the store has failed, which the functions below accept. */
struct ss_series *ss_series_create(struct ss_store *store, const char *path,
                                   struct ss_series_layout layout);

/* `rows` holds `count` rows of the series' type. */
void ss_series_append(struct ss_series *series, const void *rows, size_t count);

size_t ss_series_length(const struct ss_series *series);

/* Writes the rows so far of every series of `store` into `checkpoint`, under the group `prefix`. */
void ss_series_save_all(struct ss_store *store, struct ss_store *checkpoint, const char *prefix);

/* Appends what was saved to each series of `store`. Create them all first, as a fresh run would. */
bool ss_series_restore_all(struct ss_store *store, struct ss_archive *checkpoint,
                           const char *prefix, struct ss_error *error);
