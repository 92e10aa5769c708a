#include "kernel/snapshot.h"

#include "base/memory.h"
#include "kernel/queue.h"

#include <math.h>
#include <stdio.h>

void ss_snapshot_require(struct ss_snapshot *snapshot, const char *name, bool sound)
{
    if (!sound && !snapshot->failed)
        snapshot->failed =
            !ss_reject(snapshot->error, "%s%s is out of range", snapshot->folder, name);
}

void ss_snapshot_enter(struct ss_snapshot *snapshot, const char *kind, size_t index)
{
    snprintf(snapshot->folder, sizeof snapshot->folder, "%s/%zu/", kind, index);
}

void ss_snapshot_items(struct ss_snapshot *snapshot, const char *name, enum ss_item_type item,
                       void *items, size_t count)
{
    if (snapshot->failed || count == 0)
        return;
    char path[2 * sizeof snapshot->folder];
    snprintf(path, sizeof path, "%s%s", snapshot->folder, name);
    snapshot->failed = !snapshot->move(snapshot, path, item, items, count);
}

bool ss_snapshot_lacks(const struct ss_snapshot *snapshot, const char *name)
{
    char path[2 * sizeof snapshot->folder];
    snprintf(path, sizeof path, "%s%s", snapshot->folder, name);
    return snapshot->restoring && snapshot->holds && !snapshot->holds(snapshot, path);
}

void ss_snapshot_size(struct ss_snapshot *snapshot, const char *name, size_t *size, size_t most)
{
    uint64_t value = *size;
    ss_snapshot_array(snapshot, name, &value, 1);
    ss_snapshot_require(snapshot, name, value <= most);
    if (!snapshot->failed)
        *size = value;
}

void ss_snapshot_indices(struct ss_snapshot *snapshot, const char *name, uint32_t *indices,
                         size_t count, size_t bound)
{
    ss_snapshot_array(snapshot, name, indices, count);
    for (size_t i = 0; i < count && !snapshot->failed; i++)
        ss_snapshot_require(snapshot, name, indices[i] < bound);
}

void ss_snapshot_queue(struct ss_snapshot *snapshot, const char *name, struct ss_queue *queue)
{
    double *times;
    if (snapshot->failed || !SS_NEW(times, queue->count, snapshot->error)) {
        snapshot->failed = true;
        return;
    }
    for (uint32_t i = 0; i < queue->count; i++)
        times[i] = ss_queue_time(queue, i);
    ss_snapshot_array(snapshot, name, times, queue->count);
    for (uint32_t i = 0; i < queue->count && snapshot->restoring && !snapshot->failed; i++) {
        ss_snapshot_require(snapshot, name, times[i] > -INFINITY);
        ss_queue_move(queue, i, times[i]);
    }
    free(times);
}
