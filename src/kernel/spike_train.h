/* The spikes of one population that are still to be delivered or reported, sorted by time.
 * Its projections read it in place, so a spike is never copied or queued per synapse. */
#pragma once

#include "kernel/network.h"

struct ss_spike_train {
    struct ss_spike *spikes;
    size_t count, capacity;
};

/* Merges in sorted spikes, each made later by `offset`, after any others at the same time. */
bool ss_spike_train_merge(struct ss_spike_train *train, const struct ss_spike *spikes, size_t count,
                          double offset, struct ss_error *error);

/* Sorts by time into `to`, and quickly so if the times are spread out or tied. `buckets` is room
 * for count + 1. */
void ss_sort_spread_spikes(const struct ss_spike *from, struct ss_spike *to, size_t count,
                           uint32_t *buckets);

/* How many of the sorted spikes, made later by `delay`, come before `time`. */
static inline size_t ss_spikes_before(const struct ss_spike *spikes, size_t count, double delay,
                                      double time)
{
    size_t before = 0;
    for (; count > 1; count -= count / 2)
        before += spikes[before + count / 2 - 1].time + delay < time ? count / 2 : 0;
    return before + (count == 1 && spikes[before].time + delay < time);
}
