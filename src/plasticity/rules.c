#include "plasticity/rules.h"

#include <strings.h>

static const struct ss_rule *const rules[] = {&ss_trace_rule, &ss_psp_rule, &ss_pair_rule,
                                              &ss_piecewise_rule, NULL};

const struct ss_rule *ss_rule_named(const char *name)
{
    const struct ss_rule *const *rule = rules;
    while (*rule && strcasecmp((*rule)->name, name) != 0)
        rule++;
    return *rule;
}
