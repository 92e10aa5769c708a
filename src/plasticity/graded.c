/* The `psp` rule with a graded neighbourhood:
 *
 *     on firing, or on lateral inhibition I:  w += learning_rate s(I) (K(lag) - w)
 *
 * The share s is 1 for the neuron that fires, and exp(-(I - tolerance) / fading), at most 1, for
 * one that it inhibits. Where inhibition grows with the square of distance, s is the Gaussian
 * neighbourhood of Kohonen's map, and yet a neuron reads only the spikes that reach it. */
#include "plasticity/graded.h"

#define ROW(...) SS_REAL_ROW(struct ss_graded_stdp, __VA_ARGS__)

static const struct ss_parameter parameters[] = {
    ROW(tau_m, "20", "ms", 1e-3, 1e9, "the membrane's time constant"),
    ROW(tau_exc, "5", "ms", 1e-3, 1e9, "the excitatory current's time constant"),
    ROW(learning_rate, "0.01", NULL, 0, 1, "the share of the way to K that a firing neuron goes"),
    ROW(tolerance, "0", "mV", 0, 1e30, "up to this lateral inhibition, a neighbour goes as far"),
    ROW(fading, "10", "mV", 1e-30, 1e30, "each further this much divides its step by e"),
    {0}};

static struct ss_rule_scope scope(const void *values)
{
    (void)values;
    return (struct ss_rule_scope){.pre.reach = INFINITY, .w_max = 1};
}

static void goals(const void *values, const struct ss_pairs *pairs)
{
    const struct ss_graded_stdp *rule = values;
    double currents[SS_MOST_PAIRS];
    ss_respond_to_spikes(pairs->simd, 1 / rule->tau_m, 1 / rule->tau_exc, pairs->lags, pairs->count,
                         pairs->lags, currents);
}

static void paces(const void *values, float *inhibition, size_t count)
{
    const struct ss_graded_stdp *rule = values;
    const float rate = (float)rule->learning_rate, tolerance = (float)rule->tolerance;
    const float steepness = (float)(1 / rule->fading);
    const float reach = (float)(rule->tolerance + SS_GRADED_REACH * rule->fading);
    for (size_t i = 0; i < count; i++)
        inhibition[i] = inhibition[i] >= reach      ? 0
                        : inhibition[i] > tolerance ? rate * expf((tolerance - inhibition[i]) * steepness)
                                                    : rate;
}

const struct ss_rule ss_graded_rule = {.name = "graded",
                                       .parameters = parameters,
                                       .parameters_size = sizeof(struct ss_graded_stdp),
                                       .scope = scope,
                                       .goals = goals,
                                       .paces = paces};
