#include "kernel/levels.h"

#include "base/memory.h"
#include "base/vectorised.h"

#include <float.h>

SS_VECTORISED static void round_rows(const struct ss_synapses *synapses, size_t first, size_t count,
                                     size_t rows)
{
    const struct ss_levels levels = synapses->levels;
    const float *precise = ss_precise_weights(synapses) + first;
    float *weights = synapses->weights + first;
    for (size_t start = 0; rows > 0; rows--, start += synapses->stride)
#pragma omp simd
        for (size_t i = start; i < start + count; i++)
            weights[i] = ss_on_level(levels, precise[i]);
}

void ss_round_weights(const struct ss_synapses *synapses, size_t first, size_t count, size_t rows)
{
    round_rows(synapses, first, count, rows);
}

void ss_levels_move(struct ss_synapses *synapses, float top)
{
    synapses->levels.spacing = SS_MAX(top / synapses->levels.most, FLT_MIN);
    ss_round_weights(synapses, 0, synapses->weight_count, 1);
}

bool ss_levels_set(struct ss_synapses *synapses, unsigned bits, float top, bool learn,
                   struct ss_error *error)
{
    size_t count = synapses->weight_count;
    if (learn && !synapses->precise) {
        if (!ss_memory_suffices((double)count * sizeof(float), "learning with few bits", error) ||
            !(synapses->precise = ss_allocate_aligned(count, sizeof(float), error)))
            return false;
        memcpy(synapses->precise, synapses->weights, count * sizeof(float));
    }
    synapses->levels.most = (float)((1u << bits) - 1);
    ss_levels_move(synapses, top);
    return true;
}

SS_VECTORISED static float greatest_of(const float *weights, size_t count)
{
    float greatest = 0;
#pragma omp simd reduction(max : greatest)
    for (size_t i = 0; i < count; i++)
        greatest = fabsf(weights[i]) > greatest ? fabsf(weights[i]) : greatest;
    return greatest;
}

float ss_greatest_weight(const struct ss_synapses *synapses)
{
    return greatest_of(ss_precise_weights(synapses), synapses->weight_count);
}
