#include "kernel/simd.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,fma")))
enum { LANES = 4 };
typedef __m256d vector;
#define fused _mm256_fmadd_pd
#define larger _mm256_max_pd
#define smaller _mm256_min_pd
#define at_least(a, b) (unsigned)_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GE_OQ))
#define widen(floats) _mm256_cvtps_pd(_mm_loadu_ps(floats))

#include "kernel/simd_loops.h"

static bool is_supported(void)
{
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}

const struct ss_simd ss_simd_avx2 = {.name = "AVX2", .is_supported = is_supported, LOOPS};
#endif
