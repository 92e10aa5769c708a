/* The rules whose trace has the shape of the target's own postsynaptic potential. */
#pragma once

#include "kernel/rule.h"

struct ss_psp_stdp {
    double tau_m, tau_exc;
    double learning_rate;
};
extern const struct ss_rule ss_psp_rule;

/* The neurons that a spike inhibits learn too. */
struct ss_graded_stdp {
    struct ss_psp_stdp psp; /* first, so that whatever takes that takes this */
    double tolerance, fading;
};
extern const struct ss_rule ss_graded_rule;

/* Whether it is one of the two, so that its weights are potentials. */
static inline bool ss_learns_potentials(const struct ss_rule *rule)
{
    return rule == &ss_psp_rule || rule == &ss_graded_rule;
}

/* What the two have in common. */
struct ss_rule_scope ss_psp_scope(const void *parameters);
void ss_psp_complete(void *parameters, const struct ss_population *target);
/* Turns the lags into K(lag). */
void ss_psp_potentials(const void *parameters, const struct ss_pairs *pairs);

#define SS_PSP_ROWS                                                                                \
    SS_REAL_ROW(struct ss_psp_stdp, tau_m, "", "ms", 1e-3, 1e9,                                    \
                "the membrane's time constant; absent: a lif target's, or 20"),                    \
        SS_REAL_ROW(struct ss_psp_stdp, tau_exc, "", "ms", 1e-3, 1e9,                              \
                    "that of the excitatory current; absent: a lif target's, or 5"),               \
        SS_REAL_ROW(struct ss_psp_stdp, learning_rate, "0.01", NULL, 0, 1,                         \
                    "the share of the way to K that a weight goes")

#define SS_PSP_CONSTANTS                                                                           \
    "slow = 1 / max(tau_m, tau_exc)\n"                                                             \
    "gap = max(abs(1 / tau_m - 1 / tau_exc), 1e-7 * slow)\n"                                       \
    "height = 1 / tau_m / gap"
#define SS_PSP_POTENTIAL "potential = height * (exp(-slow * lag) - exp(-(slow + gap) * lag))\n"
