/* The bodies of the loops in dense_step.h, for the instruction set that LANES chooses. */
#include "kernel/vector.h"
#include "neurons/dense_step.h"

#ifdef TARGET
typedef int64_t mask __attribute__((vector_size(sizeof(vector))));

INLINE vector flushed(vector value)
{
    return value + SS_NEGLIGIBLE - SS_NEGLIGIBLE;
}

/* The risk is the least of three bounds. The first two bound the net pull U of lif.h over the
 * stretch, and follow V on from its start and back from its end. The third is the most that the
 * excitatory current, less any inhibition that outlasts it, could ever lift V. The first two
 * let V rise for an instant more. */
INLINE bool carry_all(const struct ss_stretch *stretch, struct ss_lif_arrays from,
                      struct ss_lif_arrays to, double *risks, size_t count, bool has_input)
{
    const struct ss_stretch s = *stretch;
    const vector zero = all(0), threshold = all(s.flow->threshold), peak = all(s.flow->exc.peak);
    const vector kept = all(s.by.v), gained = all(1 - s.by.v + s.instant), undecay = all(s.undecay);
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

        vector most_pull = most_exc - least_inh - threshold;
        vector onwards = fused(most_pull, gained, (v - threshold) * kept);
        vector risk = larger(v, end) - threshold;
        if (at_least(onwards, zero)) { /* in a large population, most are far from threshold */
            vector surely = least_exc * (1 - SS_ESTIMATE_ERROR); /* it may be an estimate */
            vector back = fused(larger(most_inh - surely + threshold, zero), gained,
                                fused(most_pull, all(s.instant), end - threshold));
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

enum input { NOTHING, CURRENTS, JUMPS };

/* The bounds above, for a net current between `least` and `most`. The sizes of the weights tell how
 * much of the input pushed V up, and how much down. A jump counts by what is left of it at the end,
 * and may fire a neuron from as far below threshold as its rounding is in doubt. */
INLINE bool carry_either_sign(const struct ss_stretch *stretch, struct ss_lif_arrays from,
                              struct ss_lif_arrays to, double *risks, size_t count,
                              enum input input)
{
    const struct ss_stretch s = *stretch;
    const struct ss_lif_flow flow = *s.flow;
    const double gain = s.exc_gain - s.inh_gain + s.jump_gain, gained = 1 - s.by.v + s.instant;
    const double peak = s.inh_gain != 0 ? flow.inh.peak : flow.exc.peak;
    const vector zero = all(0);
    vector highest = all(-1);
    for (size_t i = 0; i < count; i += LANES) {
        const vector v = load(from.v + i), exc = load(from.exc + i), inh = load(from.inh + i);
        const vector last_exc = exc * s.by.exc, last_inh = inh * s.by.inh;
        vector end = fused(v, all(s.by.v), fused(inh, all(-s.by.inh_to_v), exc * s.by.exc_to_v));
        vector net = zero, up = zero, down = zero, level = all(flow.threshold);
        vector doubt = zero;
        if (s.has_doubts)
            doubt = load(from.doubt + i) * s.by.v;
        if (input != NOTHING) {
            vector gains = s.target_gains ? widen(s.target_gains + i) : all(1);
            vector size = unsigned_of(load(s.input_size + i) * gains * gain);
            net = load(s.input_current + i) * gains;
            end = fused(load(s.input_v + i) * gains, all(gain), end);
            up = fused(net, all(gain), size) * 0.5;
            down = size - up;
            if (input == JUMPS) {
                doubt += (vector)((mask)(size * s.jump_precision) & (v > -INFINITY));
                level -= fused(doubt, all(2 / s.by.v), all(flow.leeway));
            }
        }
        store(to.v + i, flushed(end));
        store(to.exc + i,
              flushed(input == CURRENTS ? fused(net, all(s.exc_gain), last_exc) : last_exc));
        store(to.inh + i,
              flushed(input == CURRENTS ? fused(net, all(s.inh_gain), last_inh) : last_inh));
        if (s.has_doubts)
            store(to.doubt + i, flushed(doubt));

        vector most = larger(exc, last_exc) - smaller(inh, last_inh) - level;
        most = larger(input == CURRENTS ? fused(up, all(s.undecay), most) : most, zero);
        vector onwards =
            fused(most, all(gained), (v - level) * s.by.v) + (input == JUMPS ? up : zero);
        vector risk = larger(v, end) - level;
        if (at_least(onwards, zero)) {
            vector least = smaller(exc, last_exc) - larger(inh, last_inh) - level;
            least -= down * (input == CURRENTS ? s.undecay : 0);
            vector back = end - level + larger(-least, zero) * gained + most * s.instant +
                          (input == JUMPS ? down : zero);
            vector ever = larger(v, zero) - level + larger(exc, zero) * flow.exc.peak +
                          larger(-inh, zero) * flow.inh.peak +
                          up * (s.undecay * (input == JUMPS ? 1 : peak));
            risk = larger(smaller(smaller(onwards, back), ever), risk);
        }
        store(risks + i, risk);
        highest = larger(highest, risk);
    }
    return at_least(highest, zero);
}

static TARGET bool carry_signed(const struct ss_stretch *stretch, struct ss_lif_arrays from,
                                struct ss_lif_arrays to, double *risks, size_t count)
{
    return !stretch->input_v         ? carry_either_sign(stretch, from, to, risks, count, NOTHING)
           : stretch->jump_gain != 0 ? carry_either_sign(stretch, from, to, risks, count, JUMPS)
                                     : carry_either_sign(stretch, from, to, risks, count, CURRENTS);
}

INLINE struct ss_urgency urgency_of_all(const struct ss_lif_flow *flow, struct ss_lif_arrays states,
                                        double *urgencies, size_t count, bool is_signed)
{
    const vector threshold = all(flow->threshold), peak = all(flow->exc.peak);
    vector present = all(0), uninhibited = all(0);
    for (size_t i = 0; i < count; i += LANES) {
        vector v = load(states.v + i), exc = load(states.exc + i), inh = load(states.inh + i);
        vector pull = exc - threshold, most_pull = pull, start = larger(v, all(0));
        if (is_signed) {
            vector relief = larger(-inh, all(0));
            exc = larger(exc, all(0));
            most_pull = exc + relief - threshold;
            start = fused(relief, all(flow->inh.peak), start);
        }
        mask could_fire = fused(exc, peak, start) >= threshold;
        vector nearness = (vector)((mask)(1 / larger(threshold - v, all(1e-100))) & could_fire);
        vector own = (pull - inh) * nearness;
        store(urgencies + i, own);
        present = larger(present, own);
        uninhibited = larger(uninhibited, most_pull * nearness);
    }
    return (struct ss_urgency){largest(present), largest(uninhibited)};
}

static TARGET struct ss_urgency urgency(const struct ss_lif_flow *flow, struct ss_lif_arrays states,
                                        double *urgencies, size_t count, bool is_signed)
{
    return is_signed ? urgency_of_all(flow, states, urgencies, count, true)
                     : urgency_of_all(flow, states, urgencies, count, false);
}

const struct ss_lif_loops FOR_TARGET(ss_lif_loops) = {carry, carry_signed, urgency};
#endif
