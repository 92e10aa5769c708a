/* Residual quantisation: each stage has a codebook for what the earlier stages left of a sample,
 * and the sample is redrawn as the sum of a codeword from each. The codebooks have one size, and
 * lie one after another in memory, so the first stands for all. */
#pragma once

#include "analysis/points.h"

enum { SS_MOST_STAGES = 32 };

static inline struct ss_points ss_stage_codebook(struct ss_points first, size_t stage)
{
    first.values = ss_point(first, stage * first.count);
    return first;
}

/* Makes `sum` what the stages up to this one give; it holds what those before it gave. Without a
 * winner, the first stage gives its mean codeword, and a later one adds nothing. */
void ss_add_stage(struct ss_points first, size_t stage, int32_t winner, float *sum);

/* Fills `nearest` with each of `count` samples' nearest codeword, and subtracts that from it. */
bool ss_subtract_nearest(float *samples, size_t count, struct ss_points codebook, unsigned threads,
                         int32_t *nearest, struct ss_error *error);
