#include "coding/line.h"

#include "base/memory.h"
#include "plasticity/rules.h"

/* The best rival is a thousandth behind the winner, and inhibition leaves several thresholds in V.
 * A period of this many membrane time constants clears that. It also lets the kernel forget a
 * sample before the next, which makes training about twice as fast as 16 would. */
static const double PERIOD_IN_TAUS = 20;
static const double USUAL_STIMULUS = 6; /* ms */

size_t ss_line_inputs(const void *line, size_t dimensions)
{
    return dimensions * (size_t)((const struct ss_line *)line)->bank;
}

struct ss_timing ss_line_timing(const void *parameters)
{
    const struct ss_line *line = parameters;
    return (struct ss_timing){line->stimulus, line->gap, 0, line->stimulus};
}

double ss_line_position(const struct ss_line *line, double value)
{
    value = value > 0 ? SS_MIN(value, 1) : 0;
    return (line->low + (line->high - line->low) * value) * (double)line->bank - 0.5;
}

const char *ss_line_fault(const void *parameters, const struct ss_rule *rule,
                          struct ss_error *error)
{
    const struct ss_line *line = parameters;
    if (line->high <= line->low)
        return ss_blame("high", error, "%g is not above low, %g", line->high, line->low);
    if (line->spikes > line->bank)
        return ss_blame("spikes", error, "%d is more than the bank, %d", (int)line->spikes,
                        (int)line->bank);
    if (rule == &ss_trace_rule)
        return ss_blame("code", error,
                        "most of its encoders stay silent, and rule = trace never weakens their "
                        "synapses: start from experiments/trace.ini");
    return NULL;
}

/* V must go on rising after the window, or a neuron that matches poorly would never fire. Even
 * weights match by the root of the share of a bank that fires, so a sparser code needs longer. */
static double suitable_tau(const struct ss_line *line, double window)
{
    return line->slowness * window * sqrt((double)line->bank / (double)line->spikes);
}

double ss_line_gap(const struct ss_line *line, double window)
{
    return fmax(PERIOD_IN_TAUS * suitable_tau(line, window) - line->stimulus, 0);
}

void ss_line_suit_timing(struct ss_line *line)
{
    if (isnan(line->stimulus)) {
        line->stimulus = USUAL_STIMULUS;
        double hurry = line->gap / ss_line_gap(line, line->stimulus);
        if (hurry < 1 && hurry > 0.01)
            line->stimulus = ss_rounded(line->stimulus * hurry);
    }
    ss_fill(&line->gap, ss_line_gap(line, line->stimulus));
}

bool ss_line_suit_times(const struct ss_line *line, double window, struct ss_listener *listener,
                        struct ss_error *error)
{
    double wanted = suitable_tau(line, window);
    double tau = fmin(wanted, (line->stimulus + line->gap) / PERIOD_IN_TAUS);
    if (isnan(listener->tau_m) && tau < 0.35 * wanted)
        return ss_reject(error,
                         "a map slow enough for spikes that are spread over %.3g ms does not come "
                         "to rest in %g ms; it needs about %.3g",
                         window, line->gap, ss_line_gap(line, window));
    ss_fill(&listener->tau_m, tau);
    ss_fill(&listener->tau_exc, tau * 7 / 8);
    ss_fill(&listener->tau_inh, tau * 7 / 8);
    ss_fill(&listener->refractory, fmax(tau, 0.01));
    return true;
}

void ss_line_suit_threshold(const struct ss_line *line, double match, struct ss_listener *listener)
{
    double even = match / sqrt((double)line->bank);
    ss_fill(&listener->v_threshold_per_dimension, listener->normalise ? match : match * match);
    ss_fill(&listener->w_init_min, fmin(even, listener->w_init_max / 1.1));
    ss_fill(&listener->w_init_max, fmin(1.1 * listener->w_init_min, 1));
}

struct ss_moments ss_line_moments(const float *weights, size_t stride, size_t bank)
{
    double strongest = 0, total = 0, sum = 0, squares = 0;
    for (size_t k = 0; k < bank; k++)
        strongest = SS_MAX(strongest, weights[k * stride]);
    for (size_t k = 0; k < bank; k++) {
        double count = SS_MAX(weights[k * stride] - strongest / 6, 0);
        total += count;
        sum += count * (double)k;
        squares += count * (double)(k * k);
    }
    if (total <= 0)
        return (struct ss_moments){(double)(bank - 1) / 2, INFINITY};
    return (struct ss_moments){sum / total, squares / total - (sum / total) * (sum / total)};
}

void ss_line_decode(const struct ss_line *line, double zero, double one,
                    const struct ss_synapses *synapses, float *codebook)
{
    size_t bank = (size_t)line->bank, dimensions = synapses->sources / bank;
    for (size_t dimension = 0; dimension < dimensions; dimension++)
        for (size_t target = 0; target < synapses->targets; target++) {
            const float *weights = synapses->weights + dimension * bank * synapses->stride + target;
            double position = ss_line_moments(weights, synapses->stride, bank).mean;
            codebook[target * dimensions + dimension] =
                ss_bounded((position - zero) / (one - zero), 0, 1);
        }
}
