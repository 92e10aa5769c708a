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

/* False if that takes more than a few moves for each spike. */
static bool sort_by_insertion(struct ss_spike *spikes, size_t count)
{
    size_t moves = 0;
    for (size_t i = 1; i < count && moves <= 16 * count; i++) {
        struct ss_spike spike = spikes[i];
        size_t place = i;
        for (; place > 0 && spikes[place - 1].time > spike.time; place--)
            spikes[place] = spikes[place - 1];
        spikes[place] = spike;
        moves += i - place;
    }
    return moves <= 16 * count;
}

void ss_sort_spread_spikes(const struct ss_spike *from, struct ss_spike *to, size_t count,
                           uint32_t *buckets)
{
    double first = INFINITY, last = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        first = SS_MIN(first, from[i].time);
        last = SS_MAX(last, from[i].time);
    }
    double scale = ((double)count - 0.5) / SS_MAX(last - first, 1e-30);
    memset(buckets, 0, (count + 1) * sizeof *buckets);
    for (size_t i = 0; i < count; i++)
        buckets[(size_t)((from[i].time - first) * scale) + 1]++;
    for (size_t i = 1; i < count; i++)
        buckets[i] += buckets[i - 1];
    for (size_t i = 0; i < count; i++)
        to[buckets[(size_t)((from[i].time - first) * scale)]++] = from[i];
    if (!sort_by_insertion(to, count))
        ss_sort_spikes(to, count);
}
