#include "kernel/streams.h"

#include "base/memory.h"
#include "base/vectorised.h"

#include <Random123/threefry.h>

enum { BATCH = 256 /* neurons that are drawn together */, LANES = 8 };

SS_INLINED double from_bits(uint64_t bits)
{
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* Threefry needs no wide multiplication, so unlike Philox it vectorises; 13 rounds are what its
 * authors found to pass BigCrush. */
SS_INLINED double uniform(uint64_t key, uint64_t neuron, uint64_t drawn)
{
    threefry2x64_ctr_t counter = {{drawn, neuron}};
    uint64_t bits = threefry2x64_R(13, counter, (threefry2x64_key_t){{key, 0}}).v[0];
    return from_bits(bits >> 12 | 0x3ff0000000000000) - (1 - 0x1p-53);
}

/* These two make -log(x) for 0 < x < 1, within 2e-15 of itself. With x = 2^n m and m near 1, log m
 * is a short series in s = (m - 1) / (m + 1). The C library's would not vectorise with the same
 * bits everywhere. */
SS_INLINED double reduce(double x, double *n)
{
    const uint64_t one = 0x3ff0000000000000, root_half = 0x3fe6a09e667f3bcd;
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    uint64_t exponent = (bits + one - root_half) >> 52;
    double m = from_bits(bits + one - (exponent << 52));
    *n = from_bits(exponent | 0x4330000000000000) - (0x1p52 + 1023);
    return (m - 1) / (m + 1);
}

SS_INLINED double minus_log(double s, double n)
{
    double s2 = s * s, s4 = s2 * s2, s8 = s4 * s4;
    double low = (2 + s2 * (2.0 / 3)) + s4 * (2.0 / 5 + s2 * (2.0 / 7));
    double high = (2.0 / 9 + s2 * (2.0 / 11)) + s4 * (2.0 / 13 + s2 * (2.0 / 15));
    return -n * M_LN2 - s * (low + s8 * (high + s8 * (2.0 / 17)));
}

/* Exponential, with a mean of 1. */
static double gap(uint64_t key, uint64_t neuron, uint64_t drawn)
{
    double n, s = reduce(uniform(key, neuron, drawn), &n);
    return minus_log(s, n);
}

/* The same for many. In one loop, each step would wait for the one before. */
SS_VECTORISED static void draw_gaps(uint64_t key, const uint64_t *neurons, const uint64_t *drawn,
                                    size_t count, double *gaps)
{
    double powers[BATCH];
    count = (count + LANES - 1) / LANES * LANES;
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        gaps[i] = uniform(key, neurons[i], drawn[i]);
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        gaps[i] = reduce(gaps[i], &powers[i]);
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        gaps[i] = minus_log(gaps[i], powers[i]);
}

void ss_streams_restart(struct ss_streams *self)
{
    for (uint32_t i = 0; i < self->size; i++)
        self->neurons[i] = (struct ss_stream){gap(self->key, i, 0) * self->intervals[i], 0};
}

struct ss_stream ss_stream_at(const struct ss_streams *self, uint32_t neuron, double time)
{
    struct ss_stream stream = self->neurons[neuron];
    while (stream.next < time)
        stream.next += gap(self->key, neuron, ++stream.drawn) * self->intervals[neuron];
    return stream;
}

/* Each round takes one spike from every neuron that has any left, and drops the others. */
static bool draw_batch(struct ss_streams *self, uint32_t first, uint32_t end, double time,
                       struct ss_spike_train *list, struct ss_error *error)
{
    struct ss_stream *streams = self->neurons;
    const double *intervals = self->intervals;
    uint64_t neurons[BATCH + LANES], drawn[BATCH + LANES];
    double gaps[BATCH];
    size_t left = 0;
    for (uint32_t i = first; i < end; i++) {
        neurons[left] = i;
        drawn[left] = streams[i].drawn + 1;
        left += streams[i].next < time;
    }
    for (size_t i = left; i < left + LANES; i++) /* the lanes that a last vector may spare */
        neurons[i] = drawn[i] = 0;
    while (left > 0) {
        if (!SS_RESERVE(list->spikes, list->capacity, list->count + left, error))
            return false;
        struct ss_spike *spikes = list->spikes + list->count;
        size_t count = left;
        list->count += count;
        draw_gaps(self->key, neurons, drawn, count, gaps);
        left = 0;
        for (size_t k = 0; k < count; k++) {
            uint64_t i = neurons[k], number = drawn[k];
            double now = streams[i].next, next = now + gaps[k] * intervals[i];
            spikes[k] = (struct ss_spike){now, (uint32_t)i};
            streams[i] = (struct ss_stream){next, number};
            neurons[left] = i;
            drawn[left] = number + 1;
            left += next < time;
        }
    }
    return true;
}

bool ss_streams_draw(struct ss_streams *self, uint32_t first, uint32_t end, double time,
                     struct ss_spike_train *list, struct ss_error *error)
{
    for (; first < end; first += BATCH)
        if (!draw_batch(self, first, SS_MIN(first + BATCH, end), time, list, error))
            return false;
    return true;
}

void ss_streams_shift(struct ss_streams *self, double span)
{
    for (uint32_t i = 0; i < self->size; i++)
        self->neurons[i].next -= span;
}

void ss_streams_serialize(struct ss_streams *self, const char *name, double earliest,
                          struct ss_snapshot *snapshot)
{
    _Static_assert(sizeof *self->neurons == 2 * sizeof(uint64_t), "stored as rows of two words");
    ss_snapshot_items(snapshot, name, SS_COUNTS, self->neurons, 2 * (size_t)self->size);
    for (uint32_t i = 0; i < self->size; i++)
        ss_snapshot_require(snapshot, name, self->neurons[i].next >= earliest);
}
