/* Eight floats at a time, for the inner loops of this folder. */
#pragma once

#include "base/vectorised.h"

#include <stdint.h>

enum { SS_FLOAT_LANES = 8 };

/* It may point anywhere into an array of floats. */
typedef float ss_floats __attribute__((vector_size(32), aligned(4), may_alias));
typedef int32_t ss_float_bits __attribute__((vector_size(32)));

#define SS_FLOATS_AT(address) (*(ss_floats *)(address))

SS_INLINED float ss_sum_of_lanes(const ss_floats *lanes)
{
    ss_floats s = *lanes;
    return ((s[0] + s[4]) + (s[1] + s[5])) + ((s[2] + s[6]) + (s[3] + s[7]));
}
