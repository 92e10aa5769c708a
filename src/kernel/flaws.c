#include "kernel/flaws.h"

#include "base/memory.h"
#include "kernel/spike_train.h"

static double moved(const struct ss_spike_flaws *flaws, double time, double onset,
                    struct ss_random *random)
{
    if (flaws->jitter > 0) {
        time +=
            flaws->jitter * fmax(fmin(ss_random_normal(random), SS_MOST_JITTER), -SS_MOST_JITTER);
        time = fmax(time, 2 * onset - time);
    }
    /* A grid that is finer than the times themselves would only overflow. */
    return flaws->step > 1e-15 ? onset + flaws->step * rint((time - onset) / flaws->step) : time;
}

bool ss_disturb(struct ss_disturbed *self, const struct ss_spike_flaws *flaws,
                const struct ss_spike *spikes, size_t count, double onset, struct ss_random *random,
                struct ss_error *error)
{
    /* The sorted spikes, the unsorted ones, and the buckets, of which four fit a spike. */
    if (!SS_RESERVE(self->spikes, self->capacity, 2 * count + count / 4 + 1, error))
        return false;
    struct ss_spike *unsorted = self->spikes + count;
    self->count = 0;
    for (const struct ss_spike *spike = spikes; spike < spikes + count; spike++)
        if (flaws->loss == 0 || ss_random_uniform(random) >= flaws->loss)
            unsorted[self->count++] =
                (struct ss_spike){moved(flaws, spike->time, onset, random), spike->neuron};
    ss_sort_spread_spikes(unsorted, self->spikes, self->count, (uint32_t *)(unsorted + count));
    return true;
}
