/* Received spikes that wait their turn: the earliest first, and of equals the first to come. */
#pragma once

#include "models/trial.h"

struct ss_waiting {
    struct ss_heard spike;
    uint64_t serial;
};

/* A zeroed backlog is an empty one. Release with free(backlog.heap). */
struct ss_backlog {
    struct ss_waiting *heap;
    size_t count, capacity;
    uint64_t added;
};

bool ss_backlog_add(struct ss_backlog *backlog, struct ss_heard spike, struct ss_error *error);

static inline double ss_backlog_first_time(const struct ss_backlog *backlog)
{
    return backlog->count ? backlog->heap->spike.time : INFINITY;
}

/* The backlog must not be empty. */
struct ss_heard ss_backlog_take(struct ss_backlog *backlog);
