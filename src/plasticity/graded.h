/* The `psp` rule, by which the neurons that a spike inhibits learn too. See graded.c. */
#pragma once

#include "kernel/rule.h"

/* From this many fadings beyond the tolerance, where the share is 0.5%, a neuron learns nothing. */
#define SS_GRADED_REACH 5.3

struct ss_graded_stdp {
    double tau_m, tau_exc;
    double learning_rate;
    double tolerance, fading;
};
extern const struct ss_rule ss_graded_rule;
