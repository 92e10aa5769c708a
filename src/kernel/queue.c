#include "kernel/queue.h"

#include "base/memory.h"

#include <math.h>

static const struct ss_event NOTHING = {INFINITY, UINT32_MAX};

bool ss_queue_extend(struct ss_queue *queue, size_t count, struct ss_error *error)
{
    if (!SS_RESERVE(queue->heap, queue->heap_capacity, count + 1, error) ||
        !SS_RESERVE(queue->slot, queue->slot_capacity, count, error))
        return false;
    for (; queue->count < count; queue->count++) {
        queue->heap[queue->count] = (struct ss_event){INFINITY, (uint32_t)queue->count};
        queue->slot[queue->count] = (uint32_t)queue->count;
    }
    queue->heap[queue->count] = NOTHING; /* gives the last parent a second child */
    return true;
}

void ss_queue_free(struct ss_queue *queue)
{
    free(queue->heap);
    free(queue->slot);
    *queue = (struct ss_queue){0};
}

static void place(struct ss_queue *queue, size_t slot, struct ss_event event)
{
    queue->heap[slot] = event;
    queue->slot[event.number] = (uint32_t)slot;
}

static void sift_down(struct ss_queue *queue, size_t slot, struct ss_event event)
{
    const struct ss_event *heap = queue->heap;
    for (size_t child; (child = 2 * slot + 1) < queue->count; slot = child) {
        /* Which child is first is a coin toss, so it is added in rather than branched on. */
        if (heap[child + 1].time == heap[child].time)
            child += heap[child + 1].number < heap[child].number;
        else
            child += heap[child + 1].time < heap[child].time;
        if (!ss_event_precedes(heap[child], event))
            break;
        place(queue, slot, heap[child]);
    }
    place(queue, slot, event);
}

void ss_queue_move(struct ss_queue *queue, uint32_t number, double time)
{
    struct ss_event event = {time, number};
    size_t slot = queue->slot[number];
    if (time > queue->heap[slot].time) {
        sift_down(queue, slot, event);
        return;
    }
    for (; slot > 0 && ss_event_precedes(event, queue->heap[(slot - 1) / 2]); slot = (slot - 1) / 2)
        place(queue, slot, queue->heap[(slot - 1) / 2]);
    place(queue, slot, event);
}

void ss_queue_shift(struct ss_queue *queue, double span)
{
    for (size_t slot = 0; slot < queue->count; slot++)
        queue->heap[slot].time -= span;
}

struct ss_event ss_queue_first_except(const struct ss_queue *queue, uint32_t a, uint32_t b)
{
    struct ss_event first = NOTHING;
    for (size_t slot = 0; slot < SS_MIN(queue->count, 7); slot++) { /* the top three levels */
        struct ss_event event = queue->heap[slot];
        if (event.number != a && event.number != b && ss_event_precedes(event, first))
            first = event;
    }
    return first;
}
