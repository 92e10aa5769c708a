/* A code of rates: each dimension has a group of sources, which fire in proportion to its value.
 * With `off`, a second set of groups follows, which fire in proportion to 1 - value. */
#pragma once

#include "coding/code.h"

struct ss_poisson_groups {
    int64_t group_size;
    double max_rate;
    int64_t order;
    bool off;
};

extern const struct ss_parameter ss_poisson_group_parameters[];
extern const struct ss_code ss_poisson_code;

/* Reads dense weights from the sources back as one codeword per `group` targets: the mean
 * weight of the synapses that exist, with w_min as 0 and w_max as 1. Those from off sources count
 * the other way round. */
bool ss_poisson_decode(const struct ss_poisson_groups *code, const struct ss_synapses *synapses,
                       size_t group, double w_min, double w_max, float *codebook,
                       struct ss_error *error);
