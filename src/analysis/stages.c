#include "analysis/stages.h"

#include <string.h>

void ss_add_stage(struct ss_points first, size_t stage, int32_t winner, float *sum)
{
    if (winner < 0) {
        if (stage == 0)
            ss_mean_point(first, sum);
        return;
    }
    const float *codeword = ss_point(ss_stage_codebook(first, stage), (size_t)winner);
    if (stage == 0)
        memcpy(sum, codeword, first.dimensions * sizeof *sum);
    for (size_t d = 0; stage > 0 && d < first.dimensions; d++)
        sum[d] += codeword[d];
}

bool ss_subtract_nearest(float *samples, size_t count, struct ss_points codebook, unsigned threads,
                         int32_t *nearest, struct ss_error *error)
{
    size_t dimensions = codebook.dimensions;
    if (!ss_nearest_codewords((struct ss_points){samples, count, dimensions}, codebook,
                              SS_SQUARED_EUCLIDEAN, threads, nearest, error))
        return false;
    for (size_t i = 0; i < count; i++)
        for (size_t d = 0; d < dimensions; d++)
            samples[i * dimensions + d] -= ss_point(codebook, (size_t)nearest[i])[d];
    return true;
}
