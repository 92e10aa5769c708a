/* The keys of a map that follow from its code. */
#include "models/map/design.h"

#include <inttypes.h>
#include <string.h>

/* Puts the numbers that were worked out for absent keys into the stored experiment. */
static bool record(struct ss_config *config, const char *section, const struct ss_parameter *keys,
                   const void *asked, const void *values, struct ss_error *error)
{
    bool ok = true;
    for (const struct ss_parameter *key = keys; ok && key->name; key++) {
        const void *before = (const char *)asked + key->offset;
        const void *now = (const char *)values + key->offset;
        if (key->type == SS_REAL && isnan(*(const double *)before) && !isnan(*(const double *)now))
            ok = ss_config_put(config, section, key->name, error, "%.15g", *(const double *)now);
        if (key->type == SS_INTEGER && *(const int64_t *)before != *(const int64_t *)now)
            ok =
                ss_config_put(config, section, key->name, error, "%" PRId64, *(const int64_t *)now);
    }
    return ok;
}

static struct ss_listener listener_of(const struct ss_map_design *design)
{
    const struct ss_sheet *sheet = &design->sheet;
    return (struct ss_listener){
        ss_rules[design->rule], sheet->tau_m,      sheet->tau_exc,
        sheet->tau_inh,         sheet->refractory, sheet->v_threshold_per_dimension,
        sheet->normalise,       sheet->w_init_min, sheet->w_init_max};
}

static void adopt(struct ss_sheet *sheet, const struct ss_listener *listener)
{
    sheet->tau_m = listener->tau_m;
    sheet->tau_exc = listener->tau_exc;
    sheet->tau_inh = listener->tau_inh;
    sheet->refractory = listener->refractory;
    sheet->v_threshold_per_dimension = listener->v_threshold_per_dimension;
    sheet->w_init_min = listener->w_init_min;
    sheet->w_init_max = listener->w_init_max;
}

static bool suit(const struct ss_config *config, struct ss_map_design *design,
                 struct ss_error *error)
{
    const struct ss_code *code = ss_codes[design->code];
    struct ss_listener listener = listener_of(design);
    if (code->suit)
        code->suit(design->code_parameters, &listener);
    const char *key =
        code->fault ? code->fault(design->code_parameters, listener.rule, error) : NULL;
    if (key ||
        (code->suit_listener && !code->suit_listener(design->code_parameters, &listener, error)))
        return ss_config_failed_at(config, "encoder", key ? key : "gap", error);
    ss_listener_fill(&listener, 1);
    adopt(&design->sheet, &listener);
    return listener.w_init_max >= listener.w_init_min ||
           ss_config_reject(config, "som", "w_init_max", error, "%g is below w_init_min, %g",
                            listener.w_init_max, listener.w_init_min);
}

bool ss_map_suit_code(struct ss_config *config, struct ss_map_design *design,
                      const struct ss_parameter *sheet_keys, struct ss_error *error)
{
    const struct ss_code *code = ss_codes[design->code];
    const struct ss_sheet asked_sheet = design->sheet;
    void *asked = ss_config_allocate(config, code->parameters_size, error);
    if (!asked)
        return false;
    memcpy(asked, design->code_parameters, code->parameters_size);
    return suit(config, design, error) &&
           record(config, "encoder", code->parameters, asked, design->code_parameters, error) &&
           record(config, "som", sheet_keys, &asked_sheet, &design->sheet, error);
}
