/* The rate code: each dimension has a group of sources, which fire in proportion to its value.
 * With `off`, a second set of groups follows, which fire in proportion to 1 - value. */
#pragma once

#include "base/parameter.h"
#include "kernel/synapses.h"

struct ss_rate_code {
    int64_t group_size;
    double max_rate;
    int64_t order;
    bool off;
};

extern const struct ss_parameter ss_rate_parameters[];

static inline size_t ss_rate_sources(const struct ss_rate_code *code, size_t dimensions)
{
    return dimensions * (size_t)code->group_size * (code->off ? 2 : 1);
}

/* Gives each source its rate, in Hz. Values beyond 0..1 count as the nearer limit. */
void ss_rate_encode(const struct ss_rate_code *code, const float *sample, size_t dimensions,
                    double *rates);

/* Reads dense weights from the sources back as one codeword per `group_size` targets: the mean
 * weight of the synapses that exist, with w_min as 0 and w_max as 1. Those from off sources count
 * the other way round. */
bool ss_rate_decode(const struct ss_rate_code *code, const struct ss_synapses *synapses,
                    size_t group_size, double w_min, double w_max, float *codebook,
                    struct ss_error *error);
