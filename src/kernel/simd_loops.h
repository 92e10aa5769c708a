/* The bodies of the loops in simd.h, for the instruction set that LANES chooses. */
#include "base/memory.h"
#include "kernel/vector.h"

#ifdef TARGET
enum { MOST_ROWS = 8 /* that share one pass over the sums */ };

/* exp(x) = 2^n exp(r), with |r| <= ln(2) / 2 and a Taylor series for exp(r); within 2 ulp.
 * libmvec would do on x86-64 alone, and its bits vary with the instruction set. */
INLINE vector exponential(vector x)
{
    static const double series[] = {1.0 / 479001600,
                                    1.0 / 39916800,
                                    1.0 / 3628800,
                                    1.0 / 362880,
                                    1.0 / 40320,
                                    1.0 / 5040,
                                    1.0 / 720,
                                    1.0 / 120,
                                    1.0 / 24,
                                    1.0 / 6,
                                    1.0 / 2,
                                    1.0,
                                    1.0};
    const vector rounder = all(0x1.8p52); /* adding it leaves n in the low bits */
    vector shifted = fused(x, all(M_LOG2E), rounder), n = shifted - rounder;
    vector r = fused(n, all(-0x1.a39ef35793c76p-33), fused(n, all(-0x1.62e42feep-1), x));
    vector sum = all(series[0]);
#pragma GCC unroll 12
    for (int term = 1; term < 13; term++)
        sum = fused(sum, r, all(series[term]));
    typedef uint64_t bits __attribute__((vector_size(sizeof(vector))));
    return (vector)((bits)sum + ((bits)shifted << 52));
}

static TARGET void decay(const double *spans, size_t count, double rate, double *decays)
{
    for (size_t i = 0; i < count; i += LANES)
        store(decays + i, exponential(larger(load(spans + i) * -rate, all(-230))));
}

static TARGET void two_decays(const double *spans, size_t count, const double rates[2],
                              double scale, double *first, double *second)
{
    const vector first_rate = all(-rates[0]), second_rate = all(-rates[1]), floor = all(-230);
    for (size_t i = 0; i < count; i += LANES) {
        vector span = load(spans + i), decayed = exponential(larger(span * second_rate, floor));
        store(first + i, (decayed - exponential(larger(span * first_rate, floor))) * scale);
        store(second + i, decayed);
    }
}

/* Adds `rows` rows to the sums. Each is read from start to end, which the processor can foresee;
 * which row comes next it cannot. */
INLINE void add_rows(const struct ss_weighted_rows *input, size_t first, int rows, size_t count,
                     double *v, double *current)
{
    const float *weights[MOST_ROWS];
    vector to_v[MOST_ROWS], to_current[MOST_ROWS];
#pragma GCC unroll 8
    for (int k = 0; k < rows; k++) {
        size_t row = first + (size_t)k, coming = SS_MIN(row + MOST_ROWS, input->count - 1);
        weights[k] = input->weights + input->spikes[row].neuron * input->stride;
        __builtin_prefetch(input->weights + input->spikes[coming].neuron * input->stride);
        to_v[k] = all(input->to_v[row]);
        to_current[k] = all(input->to_current[row]);
    }
    for (size_t i = 0; i < count; i += LANES) {
        vector v_sum = first ? load(v + i) : all(0), sum = first ? load(current + i) : all(0);
#pragma GCC unroll 8
        for (int k = 0; k < rows; k++) {
            vector weight = widen(weights[k] + i);
            v_sum = fused(weight, to_v[k], v_sum);
            sum = fused(weight, to_current[k], sum);
        }
        store(v + i, v_sum);
        store(current + i, sum);
    }
}

static TARGET void sum_rows(const struct ss_weighted_rows *input, size_t count, double *v,
                            double *current)
{
    size_t row = 0;
    for (; row + MOST_ROWS <= input->count; row += MOST_ROWS)
        add_rows(input, row, MOST_ROWS, count, v, current);
    for (; row + 3 <= input->count; row += 3)
        add_rows(input, row, 3, count, v, current);
    for (; row < input->count; row++)
        add_rows(input, row, 1, count, v, current);
}

static TARGET void add_row(const float *weights, double gain, const float *target_gains,
                           double *currents, size_t count)
{
    for (size_t i = 0; i < count; i += LANES) {
        vector weight = widen(weights + i);
        if (target_gains)
            weight *= widen(target_gains + i);
        store(currents + i, fused(weight, all(gain), load(currents + i)));
    }
}

static TARGET size_t select_from(const double *values, size_t count, double level,
                                 uint32_t *indices)
{
    typedef uint32_t four __attribute__((vector_size(16)));
    static const four set_bits[16] = {{0},    {0},       {1},       {0, 1},      {2},    {0, 2},
                                      {1, 2}, {0, 1, 2}, {3},       {0, 3},      {1, 3}, {0, 1, 3},
                                      {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};
    size_t found = 0;
    for (size_t i = 0; i < count; i += 8) {
        unsigned bits = 0;
        for (int lane = 0; lane < 8; lane += LANES)
            bits |= (unsigned)at_least(load(values + i + lane), all(level)) << lane;
        if (bits == 0)
            continue;
        four first = (four){0} + (uint32_t)i;
        bits &= count - i < 8 ? (1U << (count - i)) - 1 : 255;
#pragma GCC unroll 2
        for (int half = 0; half < 2; half++, bits >>= 4, first += 4) {
            four chosen = set_bits[bits & 15] + first;
            memcpy(indices + found, &chosen, sizeof chosen);
            found += (size_t)__builtin_popcount(bits & 15);
        }
    }
    return found;
}

static bool is_supported(void)
{
    return IS_SUPPORTED;
}

const struct ss_simd FOR_TARGET(ss_simd) = {.name = TARGET_NAME,
                                            .lanes = LANES,
                                            .is_supported = is_supported,
                                            .decay = decay,
                                            .two_decays = two_decays,
                                            .sum_rows = sum_rows,
                                            .add_row = add_row,
                                            .select = select_from};
#endif
