/* The kernel's inner loops, built once per instruction set and chosen at run time.
 * Every array that they walk holds ss_padded(count) items. AVX2 and AVX-512 give the same bits;
 * the portable path does not fuse multiply-adds, so it differs from them by rounding. */
#pragma once

#include "kernel/network.h"

#include <stddef.h>

/* The states of a population, as three arrays. */
struct ss_lif_arrays {
    double *v, *exc, *inh;
};

static inline struct ss_lif_arrays ss_lif_arrays_from(struct ss_lif_arrays arrays, size_t first)
{
    return (struct ss_lif_arrays){arrays.v + first, arrays.exc + first, arrays.inh + first};
}

static inline struct ss_lif_state ss_lif_state_of(struct ss_lif_arrays arrays, size_t neuron)
{
    return (struct ss_lif_state){arrays.v[neuron], arrays.exc[neuron], arrays.inh[neuron]};
}

/* (exc - inh - threshold) / (threshold - v): the higher, the sooner a neuron fires. It counts as 0
 * for one that cannot fire without further input. */
struct ss_urgency {
    double present;
    double uninhibited; /* as if inh were 0, which gives a safe bound */
};

/* The weight rows of some spikes, and what a unit weight in each has become by the end of a
 * stretch of time. */
struct ss_weighted_rows {
    const float *weights;
    size_t stride;
    const struct ss_spike *spikes;
    const double *to_v, *to_current;
    size_t count;
};

/* One stretch of time, and the summed input that arrived in it on one receptor. */
struct ss_stretch {
    const struct ss_lif_flow *flow;
    struct ss_lif_propagator by;
    const double *input_v, *input_current; /* NULL for no input */
    const float *target_gains;             /* may be NULL */
    double exc_gain, inh_gain;             /* one of them is 0 */
    double undecay; /* input_current times this is at least the sum of the weights */
};

struct ss_simd {
    const char *name;
    bool (*is_supported)(void);

    /* decays[i] = exp(-rate * spans[i]), for spans from 0 to INFINITY; never below 1e-100. */
    void (*decay)(const double *spans, size_t count, double rate, double *decays);

    /* The same for two rates: second[i], and first[i] = scale * (second[i] - first decay). */
    void (*two_decays)(const double *spans, size_t count, const double rates[2], double scale,
                       double *first, double *second);

    void (*sum_rows)(const struct ss_weighted_rows *input, size_t count, double *v,
                     double *current);

    /* currents[i] += weights[i] * gain * target_gains[i]; the last may be NULL. */
    void (*add_row)(const float *weights, double gain, const float *target_gains, double *currents,
                    size_t count);

    /* Carries `from` across a stretch into `to`. A neuron whose risk is below zero cannot have
     * reached threshold on the way. Returns whether any is at risk. */
    bool (*carry)(const struct ss_stretch *stretch, struct ss_lif_arrays from,
                  struct ss_lif_arrays to, double *risks, size_t count);

    /* Lists where values[i] >= level, in order, and returns how many there are. */
    size_t (*select)(const double *values, size_t count, double level, uint32_t *indices);

    /* Fills in each neuron's present urgency, and returns the highest of both kinds, or 0. */
    struct ss_urgency (*urgency)(const struct ss_lif_flow *flow, struct ss_lif_arrays states,
                                 double *urgencies, size_t count);
};

/* Fastest first; ends with NULL. */
extern const struct ss_simd *const ss_simd_paths[];

const struct ss_simd *ss_simd_best(void);

/* What a unit of current adds to V, and what is left of it, after each of the spans. `to_v` may
 * be `spans` itself. */
void ss_respond_to_spikes(const struct ss_simd *simd, double membrane_rate, double channel_rate,
                          const double *spans, size_t count, double *to_v, double *to_current);

extern const struct ss_simd ss_simd_avx512, ss_simd_avx2, ss_simd_portable;
