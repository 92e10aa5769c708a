/* The bodies of the loops in simd.h. Each simd_*.c includes this file once, after defining
 * TARGET, LANES, `vector`, and fused(), larger(), smaller(), widen() and at_least(), which
 * gives a bit per lane. */

#include "base/memory.h"

#include <string.h>

typedef int64_t mask __attribute__((vector_size(sizeof(vector))));

enum { MOST_ROWS = 8 /* that share one pass over the sums */ };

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

INLINE double largest(vector values)
{
    double most = values[0];
#pragma GCC unroll 8
    for (int lane = 1; lane < LANES; lane++)
        most = values[lane] > most ? values[lane] : most;
    return most;
}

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

INLINE vector flushed(vector value)
{
    return value + SS_NEGLIGIBLE - SS_NEGLIGIBLE;
}

/* The risk is the least of three bounds. The first two bound the net pull U of lif.h over the
 * stretch, and follow V on from its start and back from its end. The third is the most that the
 * excitatory current, less any inhibition that outlasts it, could ever lift V. */
INLINE bool carry_all(const struct ss_stretch *stretch, struct ss_lif_arrays from,
                      struct ss_lif_arrays to, double *risks, size_t count, bool has_input)
{
    const struct ss_stretch s = *stretch;
    const vector zero = all(0), threshold = all(s.flow->threshold), peak = all(s.flow->exc.peak);
    const vector kept = all(s.by.v), gained = all(1 - s.by.v), undecay = all(s.undecay);
    const vector lasting = all(s.flow->inh.rate <= s.flow->exc.rate ? -1 : 0);
    vector highest = all(-1);
    for (size_t i = 0; i < count; i += LANES) {
        vector v = load(from.v + i), exc = load(from.exc + i), inh = load(from.inh + i);
        vector least_exc = exc * s.by.exc, least_inh = inh * s.by.inh;
        vector end_exc = least_exc, end_inh = least_inh, most_exc = exc, most_inh = inh;
        vector end = fused(v, kept, fused(inh, all(-s.by.inh_to_v), exc * s.by.exc_to_v));
        if (has_input) {
            vector input_v = load(s.input_v + i), input = load(s.input_current + i);
            if (s.target_gains) {
                input_v *= widen(s.target_gains + i);
                input *= widen(s.target_gains + i);
            }
            vector new_exc = input * s.exc_gain, new_inh = input * s.inh_gain;
            end = fused(input_v, all(s.exc_gain - s.inh_gain), end);
            end_exc += new_exc;
            end_inh += new_inh;
            most_exc = fused(new_exc, undecay, exc);
            most_inh = fused(new_inh, undecay, inh);
        }
        store(to.v + i, flushed(end));
        store(to.exc + i, flushed(end_exc));
        store(to.inh + i, flushed(end_inh));

        vector onwards = fused(most_exc - least_inh - threshold, gained, (v - threshold) * kept);
        vector risk = larger(v, end) - threshold;
        if (at_least(onwards, zero)) { /* in a large population, most are far from threshold */
            vector back =
                fused(larger(most_inh - least_exc + threshold, zero), gained, end - threshold);
            vector net = larger(fused(inh, lasting, most_exc), zero);
            vector ever = fused(net, peak, larger(v, zero) - threshold);
            risk = larger(smaller(smaller(onwards, back), ever), risk);
        }
        store(risks + i, risk);
        highest = larger(highest, risk);
    }
    return at_least(highest, zero);
}

static TARGET bool carry(const struct ss_stretch *stretch, struct ss_lif_arrays from,
                         struct ss_lif_arrays to, double *risks, size_t count)
{
    return stretch->input_v ? carry_all(stretch, from, to, risks, count, true)
                            : carry_all(stretch, from, to, risks, count, false);
}

static TARGET struct ss_urgency urgency(const struct ss_lif_flow *flow, struct ss_lif_arrays states,
                                        double *urgencies, size_t count)
{
    const vector threshold = all(flow->threshold), peak = all(flow->exc.peak);
    vector present = all(0), uninhibited = all(0);
    for (size_t i = 0; i < count; i += LANES) {
        vector v = load(states.v + i), exc = load(states.exc + i), pull = exc - threshold;
        mask could_fire = fused(exc, peak, larger(v, all(0))) >= threshold;
        vector nearness = (vector)((mask)(1 / larger(threshold - v, all(1e-100))) & could_fire);
        vector own = (pull - load(states.inh + i)) * nearness;
        store(urgencies + i, own);
        present = larger(present, own);
        uninhibited = larger(uninhibited, pull * nearness);
    }
    return (struct ss_urgency){largest(present), largest(uninhibited)};
}

#define LOOPS                                                                                      \
    .decay = decay, .two_decays = two_decays, .sum_rows = sum_rows, .add_row = add_row,            \
    .select = select_from, .carry = carry, .urgency = urgency
