/* Vectors of doubles, for loops that are built once per instruction set. Define LANES as 8, 4 or 2
 * first. TARGET stays undefined where the machine has no such vectors. at_least() gives a bit per
 * lane. */
#include "kernel/simd.h"

#include <string.h>

#if LANES == 8 && defined __x86_64__
#include <immintrin.h>
#define TARGET __attribute__((target("avx512f,avx512dq")))
#define TARGET_NAME "AVX-512"
#define FOR_TARGET(name) name##_avx512
#define IS_SUPPORTED (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
typedef __m512d vector;
#define fused _mm512_fmadd_pd
#define fused_floats _mm512_fmadd_ps
#define larger _mm512_max_pd
#define smaller _mm512_min_pd
#define at_least(a, b) _mm512_cmp_pd_mask(a, b, _CMP_GE_OQ)
#define widen(floats) _mm512_cvtps_pd(_mm256_loadu_ps(floats))

#elif LANES == 4 && defined __x86_64__
#include <immintrin.h>
#define TARGET __attribute__((target("avx2,fma")))
#define TARGET_NAME "AVX2"
#define FOR_TARGET(name) name##_avx2
#define IS_SUPPORTED (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
typedef __m256d vector;
#define fused _mm256_fmadd_pd
#define fused_floats _mm256_fmadd_ps
#define larger _mm256_max_pd
#define smaller _mm256_min_pd
#define at_least(a, b) (unsigned)_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GE_OQ))
#define widen(floats) _mm256_cvtps_pd(_mm_loadu_ps(floats))

#elif LANES == 2 /* the compiler's generic vectors: SSE2 on any x86-64, NEON on ARM */
#define TARGET
#define TARGET_NAME "128-bit"
#define FOR_TARGET(name) name##_portable
#define IS_SUPPORTED true
#define fused_floats(a, b, c) ((a) * (b) + (c))
typedef double vector __attribute__((vector_size(LANES * sizeof(double))));

static inline vector fused(vector a, vector b, vector c)
{
    return a * b + c;
}

static inline vector larger(vector a, vector b)
{
    return (vector){a[0] > b[0] ? a[0] : b[0], a[1] > b[1] ? a[1] : b[1]};
}

static inline vector smaller(vector a, vector b)
{
    return (vector){a[0] < b[0] ? a[0] : b[0], a[1] < b[1] ? a[1] : b[1]};
}

static inline unsigned at_least(vector a, vector b)
{
    return (unsigned)(a[0] >= b[0]) | (unsigned)(a[1] >= b[1]) << 1;
}

static inline vector widen(const float *floats)
{
    return (vector){floats[0], floats[1]};
}
#endif

#ifdef TARGET
#define INLINE static inline __attribute__((always_inline)) TARGET

INLINE vector load(const double *from)
{
    vector value;
    memcpy(&value, from, sizeof value);
    return value;
}

INLINE void store(double *to, vector value)
{
    memcpy(to, &value, sizeof value);
}

INLINE vector all(double value)
{
    return value - (vector){0};
}

/* Single precision. */
enum { FLOAT_LANES = 2 * LANES };
typedef float floats __attribute__((vector_size(sizeof(vector))));

/* Rows are padded to eight floats, so the widest vector may find only `left` of them. */
INLINE floats load_floats(const float *from, size_t left)
{
    floats value;
#if LANES == 8
    value = _mm512_maskz_loadu_ps(left < FLOAT_LANES ? 0xff : 0xffff, from);
#else
    (void)left;
    memcpy(&value, from, sizeof value);
#endif
#ifdef __x86_64__
    __asm__("" : "+v"(value)); /* or GCC loads it again for each use */
#endif
    return value;
}

INLINE vector unsigned_of(vector value)
{
    typedef int64_t bits __attribute__((vector_size(sizeof(vector))));
    return (vector)((bits)value & INT64_MAX);
}

INLINE double largest(vector values)
{
    double most = values[0];
#pragma GCC unroll 8
    for (int lane = 1; lane < LANES; lane++)
        most = values[lane] > most ? values[lane] : most;
    return most;
}
#endif
