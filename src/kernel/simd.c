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
