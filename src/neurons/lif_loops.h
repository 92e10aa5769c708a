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
                                       /* The current may be an estimate. */
            vector surely = least_exc * (1 - SS_ESTIMATE_ERROR);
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

const struct ss_lif_loops FOR_TARGET(ss_lif_loops) = {carry, urgency};
#endif
