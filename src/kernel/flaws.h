/* What happens to input spikes on their way into a chip. Each may be lost, is then moved at
 * random, and lands on a grid that starts at the onset of its stimulus. */
#pragma once

#include "base/error.h"
#include "base/random.h"

#include <stdbool.h>

struct ss_spike;

struct ss_spike_flaws {
    double jitter; /* ms, a standard deviation */
    double step;   /* ms; 0 for no grid */
    double loss;   /* a probability */
};

enum { SS_MOST_JITTER = 6 }; /* standard deviations; one draw in 500 million is cut to that */

static inline bool ss_has_flaws(const struct ss_spike_flaws *flaws)
{
    return flaws->jitter > 0 || flaws->step > 0 || flaws->loss > 0;
}

/* ms. No spike is moved further. */
static inline double ss_flaws_reach(const struct ss_spike_flaws *flaws)
{
    return SS_MOST_JITTER * flaws->jitter + flaws->step;
}

/* The stream for one stimulus of the population of that name. */
static inline struct ss_random ss_flaws_stream(uint64_t seed, const char *name, uint64_t draw)
{
    return ss_random_stream(ss_random_stream(seed, "flaws", 0).key, name, draw);
}

/* What is left of some spikes, sorted, and the room that it took. It starts zeroed, and can be
 * used again. Release `spikes` with free(). */
struct ss_disturbed {
    struct ss_spike *spikes;
    size_t count, capacity;
};

/* A spike that jitter would take before the onset comes that much after it, which keeps a steady
 * rate steady. */
bool ss_disturb(struct ss_disturbed *disturbed, const struct ss_spike_flaws *flaws,
                const struct ss_spike *spikes, size_t count, double onset, struct ss_random *random,
                struct ss_error *error);
