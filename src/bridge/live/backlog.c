#include "bridge/live/backlog.h"

#include "base/memory.h"

static bool precedes(const struct ss_waiting *a, const struct ss_waiting *b)
{
    return a->spike.time != b->spike.time ? a->spike.time < b->spike.time : a->serial < b->serial;
}

bool ss_backlog_add(struct ss_backlog *backlog, struct ss_heard spike, struct ss_error *error)
{
    if (!SS_RESERVE(backlog->heap, backlog->capacity, backlog->count + 1, error))
        return false;
    struct ss_waiting *heap = backlog->heap, added = {spike, backlog->added++};
    size_t slot = backlog->count++;
    for (; slot > 0 && precedes(&added, &heap[(slot - 1) / 2]); slot = (slot - 1) / 2)
        heap[slot] = heap[(slot - 1) / 2];
    heap[slot] = added;
    return true;
}

struct ss_heard ss_backlog_take(struct ss_backlog *backlog)
{
    struct ss_waiting *heap = backlog->heap, first = heap[0], last = heap[--backlog->count];
    size_t slot = 0;
    for (size_t child; (child = 2 * slot + 1) < backlog->count; slot = child) {
        child += child + 1 < backlog->count && precedes(&heap[child + 1], &heap[child]);
        if (!precedes(&heap[child], &last))
            break;
        heap[slot] = heap[child];
    }
    heap[slot] = last;
    return first.spike;
}
