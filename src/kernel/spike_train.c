#include "kernel/spike_train.h"

#include "base/memory.h"

static void append(struct ss_spike *restrict end, const struct ss_spike *restrict spikes,
                   size_t count, double offset)
{
    memcpy(end, spikes, count * sizeof *spikes);
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        end[i].time += offset;
}

bool ss_spike_train_merge(struct ss_spike_train *train, const struct ss_spike *spikes, size_t count,
                          double offset, struct ss_error *error)
{
    if (!SS_RESERVE(train->spikes, train->capacity, train->count + count, error))
        return false;
    struct ss_spike *merged = train->spikes;
    size_t old = train->count;
    train->count += count;
    if (count > 0 && (old == 0 || merged[old - 1].time <= spikes[0].time + offset)) {
        append(merged + old, spikes, count, offset);
        return true;
    }
    while (count > 0) {
        double time = spikes[count - 1].time + offset;
        for (; old > 0 && merged[old - 1].time > time; old--)
            merged[old + count - 1] = merged[old - 1];
        count--;
        merged[old + count] = (struct ss_spike){time, spikes[count].neuron};
    }
    return true;
}
