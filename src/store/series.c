#include "store/series.h"

#include "base/memory.h"
#include "store/archive.h"
#include "store/writing.h"

#include <string.h>
#include <unistd.h>

enum { BLOCK_BYTES = 64 << 10, RESTORE_BYTES = 1 << 20 };

/* The rows are one run of bytes: whole blocks in the spool, then the tail. */
struct ss_series {
    struct ss_store *store;
    struct ss_series *next;
    char *path, *axes, *units;
    enum ss_stored_type type;
    struct ss_extent extent; /* the first axis counts the rows so far */
    size_t row_bytes;
    uint64_t *blocks; /* their offsets in the spool */
    size_t block_count, block_capacity;
    size_t tail_bytes;
    char tail[BLOCK_BYTES];
};

struct ss_series *ss_series_create(struct ss_store *store, const char *path,
                                   struct ss_series_layout layout)
{
    struct ss_error *error = &store->error;
    struct ss_series *series;
    if (!ss_store_make_groups(store, path, false) || !SS_NEW(series, 1, error))
        return NULL;
    *(store->last_series ? &store->last_series->next : &store->first_series) = series;
    store->last_series = series;
    series->store = store;
    series->type = layout.type;
    series->extent.rank = SS_MIN(layout.row.rank + 1, SS_MOST_AXES);
    for (int axis = 1; axis < series->extent.rank; axis++)
        series->extent.size[axis] = layout.row.size[axis - 1];
    series->row_bytes = ss_extent_count(layout.row) * H5Tget_size(ss_h5_type(layout.type));
    series->path = ss_copy_text(path, error);
    series->axes = layout.axes ? ss_copy_text(layout.axes, error) : NULL;
    series->units = layout.units ? ss_copy_text(layout.units, error) : NULL;
    return ss_store_healthy(store) ? series : NULL;
}

void ss_series_free_all(struct ss_store *store)
{
    for (struct ss_series *series = store->first_series, *next; series; series = next) {
        next = series->next;
        free(series->path);
        free(series->axes);
        free(series->units);
        free(series->blocks);
        free(series);
    }
    ss_atomic_file_discard(store->spool);
}

static void spool_tail(struct ss_series *series)
{
    struct ss_store *store = series->store;
    struct ss_error *error = &store->error;
    series->tail_bytes = 0;
    if (!ss_store_healthy(store) ||
        !SS_RESERVE(series->blocks, series->block_capacity, series->block_count + 1, error))
        return;
    if (!store->spool && !(store->spool = ss_atomic_file_create(store->path, error)))
        return;
    if (!ss_atomic_file_write_at(store->spool, store->spool_size, series->tail, BLOCK_BYTES))
        ss_atomic_file_check(store->spool, error);
    series->blocks[series->block_count++] = store->spool_size;
    store->spool_size += BLOCK_BYTES;
}

void ss_series_append(struct ss_series *series, const void *rows, size_t count)
{
    if (!series)
        return;
    series->extent.size[0] += count;
    for (size_t done = 0, size = count * series->row_bytes; done < size;) {
        size_t step = SS_MIN(size - done, BLOCK_BYTES - series->tail_bytes);
        memcpy(series->tail + series->tail_bytes, (const char *)rows + done, step);
        done += step;
        series->tail_bytes += step;
        if (series->tail_bytes == BLOCK_BYTES)
            spool_tail(series);
    }
}

size_t ss_series_length(const struct ss_series *series)
{
    return series ? series->extent.size[0] : 0;
}

static bool read_back(const struct ss_series *series, size_t position, char *bytes, size_t size,
                      struct ss_error *error)
{
    for (size_t step; size; position += step, bytes += step, size -= step) {
        size_t block = position / BLOCK_BYTES, offset = position % BLOCK_BYTES;
        step = SS_MIN(size, BLOCK_BYTES - offset);
        if (block == series->block_count)
            memcpy(bytes, series->tail + offset, step);
        else if (pread(ss_atomic_file_descriptor(series->store->spool), bytes, step,
                       (off_t)(series->blocks[block] + offset)) != (ssize_t)step)
            return ss_fail(error, "%s: cannot read back %s", series->store->path, series->path);
    }
    return true;
}

static void save(const struct ss_series *series, struct ss_store *target, const char *path)
{
    struct ss_dataset dataset =
        ss_dataset_begin(target, path, ss_h5_type(series->type), series->extent);
    size_t rows = ss_dataset_wanted(&dataset), row_bytes = series->row_bytes;
    char *slab = rows ? ss_allocate(rows, row_bytes, &target->error) : NULL;
    while (slab && (rows = ss_dataset_wanted(&dataset)) &&
           read_back(series, dataset.rows_done * row_bytes, slab, rows * row_bytes, &target->error))
        ss_dataset_write(&dataset, slab);
    free(slab);
    ss_dataset_end(&dataset, series->axes);
    if (series->units)
        ss_store_text_attribute(target, path, "units", series->units);
}

void ss_series_save_all(struct ss_store *store, struct ss_store *checkpoint, const char *prefix)
{
    if (!ss_store_healthy(checkpoint) || !ss_store_check(store, &checkpoint->error))
        return;
    for (const struct ss_series *series = store->first_series; series; series = series->next)
        save(series, checkpoint, SS_AT("%s%s", prefix, series->path));
}

static bool restore(struct ss_series *series, struct ss_archive *checkpoint, const char *path,
                    struct ss_error *error)
{
    struct ss_extent saved, part = series->extent;
    if (!ss_archive_describe(checkpoint, path, NULL, &saved, error))
        return false;
    size_t slab_rows = series->row_bytes ? RESTORE_BYTES / series->row_bytes + 1 : SIZE_MAX;
    char *slab = ss_allocate(slab_rows * series->row_bytes, 1, error);
    bool ok = slab != NULL;
    for (size_t done = 0; ok && done < saved.size[0]; done += part.size[0]) {
        part.size[0] = SS_MIN(slab_rows, saved.size[0] - done);
        ok = ss_archive_rows(checkpoint, path, series->type, slab, done, part, error);
        if (ok)
            ss_series_append(series, slab, part.size[0]);
    }
    free(slab);
    return ok;
}

bool ss_series_restore_all(struct ss_store *store, struct ss_archive *checkpoint,
                           const char *prefix, struct ss_error *error)
{
    for (struct ss_series *series = store->first_series; series; series = series->next)
        if (!ss_store_check(store, error) ||
            !restore(series, checkpoint, SS_AT("%s%s", prefix, series->path), error))
            return false;
    return ss_store_check(store, error);
}
