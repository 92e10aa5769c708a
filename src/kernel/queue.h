/* A priority queue of numbered events. Each number is always in it, at INFINITY when nothing is
 * due, and moves in place. The order is total: by time, then by number. */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

struct ss_event {
    double time;
    uint32_t number;
};

struct ss_queue {
    struct ss_event *heap;
    uint32_t *slot; /* where each number is in the heap */
    size_t count, heap_capacity, slot_capacity;
};

static inline bool ss_event_precedes(struct ss_event a, struct ss_event b)
{
    return a.time < b.time || (a.time == b.time && a.number < b.number);
}

/* Adds numbers, due at INFINITY, until there are `count`. A zeroed queue is an empty one. */
bool ss_queue_extend(struct ss_queue *queue, size_t count, struct ss_error *error);
void ss_queue_free(struct ss_queue *queue);

void ss_queue_move(struct ss_queue *queue, uint32_t number, double time);

/* Makes every event earlier by the same span. */
void ss_queue_shift(struct ss_queue *queue, double span);

/* The first event whose number is neither `a` nor `b`. */
struct ss_event ss_queue_first_except(const struct ss_queue *queue, uint32_t a, uint32_t b);

static inline struct ss_event ss_queue_first(const struct ss_queue *queue)
{
    return queue->heap[0];
}

static inline double ss_queue_time(const struct ss_queue *queue, uint32_t number)
{
    return queue->heap[queue->slot[number]].time;
}
