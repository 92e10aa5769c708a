/* A trace rule whose presynaptic trace has the shape of the postsynaptic potential:
 *
 *     on firing:  w += learning_rate (K(lag) - w)
 *
 * K is what a unit of excitatory current has added to V after that lag. A neuron's weights thus
 * tend to the mean of the very pattern that they are multiplied with, which makes it a matched
 * filter. An input that has not arrived has K = 0, so no separate depression is needed. */
#include "neurons/types.h"
#include "plasticity/rules.h"

#define ROW(...) SS_REAL_ROW(struct ss_psp_stdp, __VA_ARGS__)

static const struct ss_parameter parameters[] = {
    ROW(tau_m, "", "ms", 1e-3, 1e9, "the membrane's time constant; absent: a lif target's, or 20"),
    ROW(tau_exc, "", "ms", 1e-3, 1e9,
        "that of the excitatory current; absent: a lif target's, or 5"),
    ROW(learning_rate, "0.01", NULL, 0, 1, "the share of the way to K that a weight goes"),
    {0}};

static void complete(void *values, const struct ss_population *target)
{
    static const struct ss_lif usual = {.tau_m = 20, .tau_exc = 5};
    const struct ss_lif *lif = target->type == &ss_lif_type ? target->parameters : &usual;
    struct ss_psp_stdp *rule = values;
    rule->tau_m = isnan(rule->tau_m) ? lif->tau_m : rule->tau_m;
    rule->tau_exc = isnan(rule->tau_exc) ? lif->tau_exc : rule->tau_exc;
}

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

const struct ss_rule ss_psp_rule = {
    .name = "psp",
    .parameters = parameters,
    .parameters_size = sizeof(struct ss_psp_stdp),
    .scope = scope,
    .on_firing = on_firing,
    .complete = complete,
    .equations = {.constants = "slow = 1 / max(tau_m, tau_exc)\n"
                               "gap = max(abs(1 / tau_m - 1 / tau_exc), 1e-7 * slow)\n"
                               "height = 1 / tau_m / gap",
                  .on_firing =
                      "potential = height * (exp(-slow * lag) - exp(-(slow + gap) * lag))\n"
                      "w += learning_rate * (potential - w)"}};
