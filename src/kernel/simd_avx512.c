#include "kernel/simd.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,avx512dq")))
enum { LANES = 8 };
typedef __m512d vector;
#define fused _mm512_fmadd_pd
#define larger _mm512_max_pd
#define smaller _mm512_min_pd
#define at_least(a, b) _mm512_cmp_pd_mask(a, b, _CMP_GE_OQ)
#define widen(floats) _mm512_cvtps_pd(_mm256_loadu_ps(floats))

#include "kernel/simd_loops.h"

static bool is_supported(void)
{
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
}

const struct ss_simd ss_simd_avx512 = {.name = "AVX-512", .is_supported = is_supported, LOOPS};
#endif
