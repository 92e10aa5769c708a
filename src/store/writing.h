/* The inside of a store, shared by the files that write. */
#pragma once

#include "base/atomic_file.h"
#include "store/h5.h"
#include "store/store.h"

struct ss_store {
    char *path;
    struct ss_atomic_file *file;
    hid_t driver, root;
    struct ss_error error; /* the first failure */

    struct ss_series *first_series, *last_series;
    struct ss_atomic_file *spool; /* never committed; made when first needed */
    uint64_t spool_size;
};

/* Whether to go on writing. */
bool ss_store_healthy(struct ss_store *store);

/* Takes the result of an HDF5 call, and records its failure. Returns ss_store_healthy. */
bool ss_store_did(struct ss_store *store, const char *path, int64_t result);

/* Makes the groups above `path`, and with `itself` also the last step, unless it exists. */
bool ss_store_make_groups(struct ss_store *store, const char *path, bool itself);

void ss_store_attribute(struct ss_store *store, const char *path, const char *name, hid_t type,
                        const void *value);

/* A dataset being written, a slab of rows at a time. */
struct ss_dataset {
    struct ss_store *store;
    const char *path;
    hid_t id, type;
    struct ss_extent extent;
    size_t row_bytes, slab_rows, rows_done;
};

struct ss_dataset ss_dataset_begin(struct ss_store *store, const char *path, hid_t type,
                                   struct ss_extent extent);

/* The number of rows that the next slab must have; 0 at the end and after a failure. */
size_t ss_dataset_wanted(const struct ss_dataset *dataset);
void ss_dataset_write(struct ss_dataset *dataset, const void *slab);
void ss_dataset_end(struct ss_dataset *dataset, const char *axes);

void ss_series_free_all(struct ss_store *store);
