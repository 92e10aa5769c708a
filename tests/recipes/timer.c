/* A toy rule: a weight comes to hold how long before the neuron's spike its input arrives. */
#include "kernel/rule.h"

struct timer {
    double step, span;
};

static const struct ss_parameter parameters[] = {
    SS_REAL_ROW(struct timer, step, "0.02", NULL, 0, 1, "the share of the way that a weight goes"),
    SS_REAL_ROW(struct timer, span, "4", "ms", 0.1, 100, "the lag that a weight of 1 stands for"),
    {0}};

static struct ss_rule_scope scope(const void *values)
{
    (void)values;
    return (struct ss_rule_scope){.pre.reach = INFINITY, .w_max = 1};
}

static void on_firing(const void *values, const struct ss_pairs *pairs)
{
    const struct timer *rule = values;
    for (size_t i = 0; i < pairs->count; i++) {
        double aim = pairs->lags[i] < rule->span ? pairs->lags[i] / rule->span : 0;
        pairs->weights[i] += (float)(rule->step * (aim - pairs->weights[i]));
    }
}

const struct ss_rule ss_timer_rule = {.name = "timer",
                                      .parameters = parameters,
                                      .parameters_size = sizeof(struct timer),
                                      .scope = scope,
                                      .on_firing = on_firing};
