/* The rule of Fois & Girau, with x and y the presynaptic and postsynaptic traces:
 *
 *     on firing,  if x > gate:  w += a_plus (1 - x - w + offset)
 *     on arrival, if y > gate:  w -= a_minus (1 - y)
 *
 * So a weight comes to hold how long before the neuron's own spike its input arrives. The paper
 * prints the second line without its minus sign. Weights stay within 0 and 1. */
#include "plasticity/rules.h"

#include <math.h>

#define ROW(...) SS_REAL_ROW(struct ss_trace_stdp, __VA_ARGS__)

const struct ss_parameter ss_trace_parameters[] = {
    ROW(tau_plus, "2.2", "ms", 1e-3, 1e6, "time constant of the presynaptic trace"),
    ROW(tau_minus, "5.5", "ms", 1e-3, 1e6, "time constant of the postsynaptic trace"),
    ROW(a_plus, "0.005", NULL, 0, 1, "learning rate when the neuron fires"),
    ROW(a_minus, "0.045", NULL, 0, 1, "learning rate when a spike arrives"),
    ROW(offset, "0.2", NULL, -1, 1, "the weight that an input with no lead tends to"),
    ROW(gate, "0.35", NULL, 1e-9, 1, "a trace below this changes nothing"),
    {0}};

static struct ss_rule_scope scope(const void *values)
{
    const struct ss_trace_stdp *rule = values;
    double gate_lag = -log(rule->gate) * (1 + 1e-9);
    return (struct ss_rule_scope){.pre.reach = rule->tau_plus * gate_lag,
                                  .post.reach = rule->tau_minus * gate_lag,
                                  .w_max = 1};
}

SS_VECTORISED static void on_arrival(const void *values, const struct ss_pairs *pairs)
{
    const struct ss_trace_stdp rule = *(const struct ss_trace_stdp *)values;
    double *y = pairs->lags;
    float *weights = pairs->weights;
    pairs->simd->decay(pairs->lags, pairs->count, 1 / rule.tau_minus, y);
    const size_t count = pairs->count;
    SS_EACH_PADDED (i, count) {
        double change = -rule.a_minus * (1 - y[i]);
        weights[i] = ss_bounded(weights[i] + (y[i] > rule.gate ? change : 0), 0, 1);
    }
}

SS_VECTORISED static void on_firing(const void *values, const struct ss_pairs *pairs)
{
    const struct ss_trace_stdp rule = *(const struct ss_trace_stdp *)values;
    double *x = pairs->lags;
    float *weights = pairs->weights;
    pairs->simd->decay(pairs->lags, pairs->count, 1 / rule.tau_plus, x);
    const size_t count = pairs->count;
    SS_EACH_PADDED (i, count) {
        double change = rule.a_plus * (1 - x[i] - weights[i] + rule.offset);
        weights[i] = ss_bounded(weights[i] + (x[i] > rule.gate ? change : 0), 0, 1);
    }
}

const struct ss_rule ss_trace_rule = {
    .name = "trace",
    .parameters = ss_trace_parameters,
    .parameters_size = sizeof(struct ss_trace_stdp),
    .scope = scope,
    .on_arrival = on_arrival,
    .on_firing = on_firing,
    .equations = {.on_arrival = "y = exp(-lag / tau_minus)\n"
                                "w = clip(w - int(y > gate) * a_minus * (1 - y), 0, 1)",
                  .on_firing =
                      "x = exp(-lag / tau_plus)\n"
                      "w = clip(w + int(x > gate) * a_plus * (1 - x - w + offset), 0, 1)"}};
