/* Two lanes, in the compiler's generic vectors: SSE2 on any x86-64, NEON on ARM. */
#include "kernel/simd.h"

#define TARGET
enum { LANES = 2 };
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

#include "kernel/simd_loops.h"

static bool is_supported(void)
{
    return true;
}

const struct ss_simd ss_simd_portable = {.name = "128-bit", .is_supported = is_supported, LOOPS};
