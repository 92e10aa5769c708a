/* A trace rule whose presynaptic trace has the shape of the postsynaptic potential:
 *
 *     on firing:  w += learning_rate (K(lag) - w)
 *
 * K is what a unit of excitatory current has added to V after that lag. A neuron's weights thus
 * tend to the mean of the very pattern that they are multiplied with, which makes it a matched
 * filter. An input that has not arrived has K = 0, so no separate depression is needed. */
#include "neurons/lif.h"
#include "plasticity/rules.h"

#define ROW(...) SS_REAL_ROW(struct ss_psp_stdp, __VA_ARGS__)

static const struct ss_parameter parameters[] = {
    ROW(tau_m, "20", "ms", 1e-3, 1e9, "the membrane's time constant"),
    ROW(tau_exc, "5", "ms", 1e-3, 1e9, "the excitatory current's time constant"),
    ROW(learning_rate, "0.01", NULL, 0, 1, "the share of the way to K that a weight goes"),
    {0}};

static struct ss_rule_scope scope(const void *values)
{
    (void)values;
    return (struct ss_rule_scope){.pre.reach = INFINITY, .w_max = 1};
}

SS_VECTORISED static void on_firing(const void *values, const struct ss_pairs *pairs)
{
    const struct ss_psp_stdp *rule = values;
    const double rate = rule->learning_rate, *potentials = pairs->lags;
    float *weights = pairs->weights;
    const size_t count = pairs->count;
    double currents[SS_MOST_PAIRS];
    ss_respond_to_spikes(pairs->simd, 1 / rule->tau_m, 1 / rule->tau_exc, pairs->lags, count,
                         pairs->lags, currents);
    SS_EACH_PADDED (i, count)
        weights[i] = (float)(weights[i] + rate * (potentials[i] - weights[i]));
}

const struct ss_rule ss_psp_rule = {.name = "psp",
                                    .parameters = parameters,
                                    .parameters_size = sizeof(struct ss_psp_stdp),
                                    .scope = scope,
                                    .on_firing = on_firing};
