#include "kernel/simd.h"

const struct ss_simd *const ss_simd_paths[] = {
#ifdef __x86_64__
    &ss_simd_avx512, &ss_simd_avx2,
#endif
    &ss_simd_portable, NULL};

const struct ss_simd *ss_simd_best(void)
{
    const struct ss_simd *const *path = ss_simd_paths;
    while (path[1] && !(*path)->is_supported())
        path++;
    return *path;
}

void ss_respond_to_spikes(const struct ss_simd *simd, double membrane_rate, double channel_rate,
                          const double *spans, size_t count, double *to_v, double *to_current)
{
    double scale = ss_lif_scale(membrane_rate, channel_rate);
    if (scale != 0) {
        simd->two_decays(spans, count, (double[]){membrane_rate, channel_rate}, scale, to_v,
                         to_current);
        return;
    }
    simd->decay(spans, count, channel_rate, to_current);
    for (size_t i = 0; i < count; i++)
        to_v[i] = ss_lif_resonant_response(membrane_rate, channel_rate, fmin(spans[i], 1e100));
}
