#include "plasticity/rules.h"

const struct ss_rule *const ss_rules[] = {&ss_trace_rule, &ss_pair_rule, NULL};
