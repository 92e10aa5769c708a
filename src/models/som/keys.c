/* The keys of `model = som`. */
#include "base/words.h"
#include "models/som/map.h"
#include "models/variants.h"

#define RULES "psp|trace"
#define SCHEDULES "homeostatic|geometric|published"

#define MAP(...) SS_REAL_ROW(struct ss_map, __VA_ARGS__)

static const struct ss_parameter map_parameters[] = {
    SS_INTEGER_ROW(struct ss_map, rows, "10", 1, 1024, "rows of the map"),
    SS_INTEGER_ROW(struct ss_map, columns, "10", 1, 1024, "columns of the map"),
    SS_SWITCH_ROW(struct ss_map, torus, "no", "whether opposite edges of the map join"),
    MAP(tau_m, "1.3", "ms", 1e-3, 1e4, "time constant of the membrane"),
    MAP(tau_exc, "2.8", "ms", 1e-3, 1e4, "time constant of the current from the encoders"),
    MAP(tau_inh, "2.8", "ms", 1e-3, 1e4, "time constant of the lateral current"),
    MAP(refractory, "4", "ms", 0.01, 1e4, "how long a neuron rests after a spike"),
    MAP(v_threshold_per_dimension, "0.3", "mV", 1e-6, 1e6,
        "a neuron's threshold is this times the dimensions of the data"),
    SS_SWITCH_ROW(struct ss_map, normalise, "yes",
                  "divide a neuron's input by the length of its weight vector"),
    MAP(w_init_min, "0.2", NULL, 0, 1, "least initial weight"),
    MAP(w_init_max, "0.22", NULL, 0, 1, "greatest initial weight"),
    {0}};

static const struct ss_parameter rule_parameters[] = {
    SS_CHOICE_ROW(struct ss_som_learning, rule, "psp", RULES,
                  "a trace shaped like the postsynaptic potential, or the paper's rule"),
    {0}};

#define LEARNING(...) SS_REAL_ROW(struct ss_som_learning, __VA_ARGS__)

static const struct ss_parameter psp_parameters[] = {
    LEARNING(learning_rate, "", NULL, 0, 1,
             "learning rate at first; absent: 0.025 + 25 / samples per neuron, at most 0.5"),
    LEARNING(last_learning_rate, "0.0005", NULL, 0, 1,
             "learning rate at the end; it falls in a line"),
    {0}};

#define INHIBITION(...) SS_REAL_ROW(struct ss_inhibition, __VA_ARGS__)

static const struct ss_parameter inhibition_parameters[] = {
    SS_CHOICE_ROW(struct ss_inhibition, schedule, "homeostatic", SCHEDULES,
                  "how lateral inhibition grows over training"),
    INHIBITION(strongest, "37", NULL, 0, 1e6,
               "inhibition far away and after training, in thresholds"),
    {0}};

#define LAST_ROW                                                                                   \
    INHIBITION(last, "4", NULL, 1e-9, 1e6, "what a direct neighbour's inhibition grows to")

static const struct ss_parameter homeostatic_parameters[] = {
    LAST_ROW,
    INHIBITION(spread, "0.35", NULL, 0, 10, "roughly the share of the map that fires at first"),
    INHIBITION(ordering, "0.15", NULL, 1e-9, 100,
               "the share of training after which the neighbours fire only now and then"),
    INHIBITION(patience, "", NULL, 1e-3, 1e12,
               "a neuron is helped once it has missed this many turns to win; absent: those in a "
               "tenth of training, or in ten passes over the data if that is less"),
    {0}};

static const struct ss_parameter geometric_parameters[] = {
    INHIBITION(first, "0.008", NULL, 1e-9, 1e6, "inhibition of a direct neighbour at first"),
    LAST_ROW,
    {0}};

static const struct ss_parameter published_parameters[] = {
    INHIBITION(near, "4", NULL, 0, 1e6, "inhibition at first, per unit of distance"),
    INHIBITION(radius, "0.3", NULL, 0, 2, "how far that reaches, where the map's side is 1"),
    {0}};

const struct ss_section ss_som_sections[] = {
    {"som", .parameters = map_parameters},
    {"encoder", .parameters = ss_latency_parameters},
    {"stdp", .parameters = rule_parameters},
    {"stdp", "rule = psp", .parameters = psp_parameters},
    {"stdp", "rule = trace", .parameters = ss_trace_parameters},
    {"inhibition", .parameters = inhibition_parameters},
    {"inhibition", "schedule = homeostatic", .parameters = homeostatic_parameters},
    {"inhibition", "schedule = geometric", .parameters = geometric_parameters},
    {"inhibition", "schedule = published", .parameters = published_parameters},
    {0}};

static bool read_learning(struct ss_config *config, struct ss_som_learning *learning,
                          struct ss_error *error)
{
    return ss_config_read(config, "stdp", rule_parameters, learning, error) &&
           ss_read_variant(config, ss_som_sections, "stdp",
                           SS_AT("rule = %s", ss_word_at(RULES, learning->rule).text),
                           learning->rule == SS_PSP_RULE ? (void *)learning : &learning->trace,
                           error);
}

static bool read_inhibition(struct ss_config *config, struct ss_inhibition *inhibition,
                            struct ss_error *error)
{
    return ss_config_read(config, "inhibition", inhibition_parameters, inhibition, error) &&
           ss_read_variant(config, ss_som_sections, "inhibition",
                           SS_AT("schedule = %s", ss_word_at(SCHEDULES, inhibition->schedule).text),
                           inhibition, error);
}

static bool check(const struct ss_config *config, const struct ss_som_design *design,
                  struct ss_error *error)
{
    const struct ss_latency_code *code = &design->code;
    if (code->high <= code->low)
        return ss_config_reject(config, "encoder", "high", error, "%g is not above low, %g",
                                code->high, code->low);
    if (code->bank == 2 && design->learning.rule == SS_TRACE_RULE)
        return ss_config_reject(config, "stdp", "rule", error,
                                "trace needs a bank of at least 3 encoders, and suits other values "
                                "than the defaults: start from experiments/trace.ini");
    if (code->bank == 2 && (code->low < 0.25 || code->high > 0.75))
        return ss_config_reject(config, "encoder", code->low < 0.25 ? "low" : "high", error,
                                "a bank of 2 tells values apart only from 0.25 to 0.75");
    if (design->map.w_init_max < design->map.w_init_min)
        return ss_config_reject(config, "som", "w_init_max", error, "%g is below w_init_min, %g",
                                design->map.w_init_max, design->map.w_init_min);
    return true;
}

bool ss_som_configure(struct ss_config *config, struct ss_som_design *design,
                      struct ss_error *error)
{
    return ss_config_read(config, "som", map_parameters, &design->map, error) &&
           ss_config_read(config, "encoder", ss_latency_parameters, &design->code, error) &&
           read_learning(config, &design->learning, error) &&
           read_inhibition(config, &design->inhibition, error) && check(config, design, error);
}

static bool give_default(struct ss_config *config, const char *section, const char *key,
                         double *value, double fallback, struct ss_error *error)
{
    if (!isnan(*value))
        return true;
    /* Rounded, to read well in the stored experiment. */
    *value = round(fallback * 1e4) / 1e4;
    return ss_config_put(config, section, key, error, "%.15g", *value);
}

/* A low rate leaves less noise between neighbours, but a neuron with few turns must take longer
 * steps to get anywhere. Help disturbs the order, so it waits until a neuron is surely idle. */
bool ss_som_suit_training(struct ss_config *config, struct ss_som_design *design,
                          uint64_t presented, size_t distinct, struct ss_error *error)
{
    double neurons = (double)(design->map.rows * design->map.columns);
    double rate = fmin(0.025 + 25 * neurons / (double)presented, 0.5);
    double patience = fmax(fmin((double)presented / 10, 10 * (double)distinct) / neurons, 1);
    return (design->learning.rule != SS_PSP_RULE ||
            give_default(config, "stdp", "learning_rate", &design->learning.learning_rate, rate,
                         error)) &&
           (design->inhibition.schedule != SS_HOMEOSTATIC ||
            give_default(config, "inhibition", "patience", &design->inhibition.patience, patience,
                         error));
}
