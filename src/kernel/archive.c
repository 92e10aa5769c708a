#include "kernel/archive.h"

#include "base/memory.h"
#include "kernel/queue.h"

#include <math.h>
#include <stdio.h>

void ss_archive_require(struct ss_archive *archive, const char *name, bool sound)
{
    if (!sound && !archive->failed)
        archive->failed = !ss_reject(archive->error, "%s%s is out of range", archive->folder, name);
}

void ss_archive_enter(struct ss_archive *archive, const char *kind, size_t index)
{
    snprintf(archive->folder, sizeof archive->folder, "%s/%zu/", kind, index);
}

void ss_archive_items(struct ss_archive *archive, const char *name, enum ss_item item, void *items,
                      size_t count)
{
    if (archive->failed || count == 0)
        return;
    char path[2 * sizeof archive->folder];
    snprintf(path, sizeof path, "%s%s", archive->folder, name);
    archive->failed = !archive->move(archive, path, item, items, count);
}

void ss_archive_size(struct ss_archive *archive, const char *name, size_t *size, size_t most)
{
    uint64_t value = *size;
    ss_archive_array(archive, name, &value, 1);
    ss_archive_require(archive, name, value <= most);
    if (!archive->failed)
        *size = value;
}

void ss_archive_indices(struct ss_archive *archive, const char *name, uint32_t *indices,
                        size_t count, size_t bound)
{
    ss_archive_array(archive, name, indices, count);
    for (size_t i = 0; i < count && !archive->failed; i++)
        ss_archive_require(archive, name, indices[i] < bound);
}

void ss_archive_queue(struct ss_archive *archive, const char *name, struct ss_queue *queue)
{
    double *times;
    if (archive->failed || !SS_NEW(times, queue->count, archive->error)) {
        archive->failed = true;
        return;
    }
    for (uint32_t i = 0; i < queue->count; i++)
        times[i] = ss_queue_time(queue, i);
    ss_archive_array(archive, name, times, queue->count);
    for (uint32_t i = 0; i < queue->count && archive->restoring && !archive->failed; i++) {
        ss_archive_require(archive, name, times[i] > -INFINITY);
        ss_queue_move(queue, i, times[i]);
    }
    free(times);
}
