/* The keys of populations and projections. */
#include "models/network/design.h"

#include "base/memory.h"

#define POPULATION struct ss_population_design
#define PATTERN struct ss_pattern_design
#define PROJECTION struct ss_projection_design
#define SPREAD "a number, a list, or a distribution such as uniform(0, 1)"

const struct ss_parameter ss_population_keys[] = {
    SS_CHOICE_ROW(POPULATION, type, "lif", "lif|spike_list|poisson|gamma|pattern",
                  "the kind of neuron"),
    SS_INTEGER_ROW(POPULATION, size, NULL, 1, SS_MAX_NEURONS, "number of neurons"),
    {0}};

const struct ss_parameter ss_lif_keys[] = {
    SS_FORMS_ROW(POPULATION, v_init, "", SPREAD, "initial potential, mV; absent: v_rest"),
    SS_PATHS_ROW(POPULATION, neurons, "",
                 "a table with the columns neuron and v_init, for those that start otherwise"),
    {0}};

const struct ss_parameter ss_spike_list_keys[] = {
    SS_PATHS_ROW(POPULATION, spikes, "",
                 "a table with the columns neuron and time, or a SONATA file: FILE.h5 or "
                 "FILE.h5:POPULATION"),
    {0}};

const struct ss_parameter ss_rate_keys[] = {
    SS_FORMS_ROW(POPULATION, rate, "10", SPREAD, "mean rate of each neuron, Hz"),
    SS_PATHS_ROW(POPULATION, neurons, "",
                 "a table with the columns neuron and rate, for those with another rate"),
    {0}};

const struct ss_parameter ss_pattern_keys[] = {
    SS_REAL_ROW(PATTERN, rate, "10", "Hz", 0, 1e6, "mean rate of each neuron, at all times"),
    SS_REAL_ROW(PATTERN, length, "50", "ms", 0.1, 1e9, "how long the pattern lasts"),
    SS_REAL_ROW(PATTERN, share, "0.25", NULL, 0, 0.5, "the share of the time that it fills"),
    SS_REAL_ROW(PATTERN, members, "0.5", NULL, 0, 1,
                "the share of the neurons that take part, from the first on"),
    SS_REAL_ROW(PATTERN, jitter, "1", "ms", 0, 1e9,
                "standard deviation of a spike's time between repeats"),
    SS_TEXT_ROW(PATTERN, detector, "",
                "a lif population whose hits and false alarms to count, over the last quarter of "
                "the run"),
    {0}};

const struct ss_parameter ss_projection_keys[] = {
    SS_TEXT_ROW(PROJECTION, from, NULL, "the population whose spikes it carries"),
    SS_TEXT_ROW(PROJECTION, to, NULL, "the lif population that they reach"),
    SS_CHOICE_ROW(PROJECTION, receptor, "exc", SS_RECEPTOR_NAMES,
                  "a spike adds its weight to one of the two currents, or at once to V"),
    SS_CHOICE_ROW(PROJECTION, connect, "all", "all|one_to_one|random|list|grid",
                  "which pairs have a synapse"),
    SS_SWITCH_ROW(PROJECTION, self_connections, "yes", "whether a neuron may reach itself"),
    SS_FORMS_ROW(PROJECTION, weight, "", SPREAD, "in mV; absent: from the table of synapses"),
    SS_FORMS_ROW(PROJECTION, delay, "0", SPREAD, "in ms; any delay in the table is added"),
    SS_REAL_ROW(PROJECTION, gain, "1", NULL, -1e15, 1e15, "a spike delivers its weight times this"),
    SS_CHOICE_ROW(PROJECTION, plasticity, "none", "none|pair|trace",
                  "the rule by which weights change: pair STDP, or that of Fois & Girau"),
    {0}};

const struct ss_parameter ss_random_keys[] = {
    SS_REAL_ROW(PROJECTION, probability, "", NULL, 0, 1, "that a pair has a synapse"),
    SS_INTEGER_ROW(PROJECTION, in_degree, "", 1, SS_MAX_NEURONS,
                   "in place of a probability: how many distinct sources each neuron has"),
    {0}};

const struct ss_parameter ss_list_keys[] = {
    SS_PATHS_ROW(PROJECTION, synapses, "",
                 "a table with the columns pre and post, and optionally weight and delay"),
    {0}};

const struct ss_parameter ss_grid_keys[] = {
    SS_INTEGER_ROW(PROJECTION, columns, NULL, 1, SS_MAX_NEURONS,
                   "both populations lie on one grid, row by row, with this many to a row"),
    SS_SWITCH_ROW(PROJECTION, torus, "no", "whether the grid's edges wrap round"),
    SS_REAL_ROW(PROJECTION, radius, "inf", NULL, 0, INFINITY,
                "the longest Euclidean distance that a synapse spans, in cells"),
    SS_REAL_ROW(PROJECTION, inner_radius, "0", NULL, 0, 1e9, "the shortest"),
    SS_REAL_ROW(PROJECTION, probability, "1", NULL, 0, 1, "that a pair in reach has a synapse"),
    SS_REAL_ROW(PROJECTION, width, "inf", NULL, 1e-3, INFINITY,
                "weights fall with distance as a Gaussian of this standard deviation, in cells"),
    SS_REAL_ROW(PROJECTION, delay_per_cell, "0", "ms", 0, 1e9, "delay added per cell of distance"),
    {0}};

static const struct ss_parameter no_keys[] = {{0}};
static const struct ss_parameter potentials = {.unit = "mV", .least = -1e15, .most = 1e15},
                                 rates = {.unit = "Hz", .most = 1e6},
                                 delays = {.unit = "ms", .most = SS_MAX_DURATION};

static bool read_keys(struct ss_origin origin, const struct ss_parameter *table, void *values,
                      struct ss_error *error)
{
    return ss_config_read(origin.config, origin.section, table, values, error);
}

static bool read_spread(struct ss_origin origin, const char *key, const char *text,
                        const struct ss_parameter *range, struct ss_spread *spread,
                        struct ss_error *error)
{
    return ss_spread_read(spread, origin.config, text, range, error) ||
           ss_origin_failed(origin, key, error);
}

bool ss_population_read(struct ss_population_design *design, struct ss_origin origin,
                        struct ss_error *error)
{
    *design = (struct ss_population_design){.origin = origin};
    if (!read_keys(origin, ss_population_keys, design, error))
        return false;
    switch (design->type) {
    case SS_LIF:
        return read_keys(origin, ss_lif_type.parameters, &design->lif, error) &&
               read_keys(origin, ss_lif_keys, design, error) &&
               read_spread(origin, "v_init", design->v_init, &potentials, &design->initial, error);
    case SS_SPIKE_LIST:
        return read_keys(origin, ss_spike_list_keys, design, error);
    case SS_PATTERN:
        return read_keys(origin, ss_pattern_keys, &design->pattern, error);
    default:
        return read_keys(origin, ss_rate_keys, design, error) &&
               read_keys(origin, design->type == SS_GAMMA ? SS_GAMMA_KEYS : no_keys,
                         &design->renewal, error) &&
               read_spread(origin, "rate", design->rate, &rates, &design->initial, error);
    }
}

bool ss_projection_read(struct ss_projection_design *design, struct ss_origin origin,
                        struct ss_error *error)
{
    static const struct ss_parameter *const connection_keys[] = {no_keys, no_keys, ss_random_keys,
                                                                 ss_list_keys, ss_grid_keys};
    static const struct ss_rule *const rules[] = {NULL, &ss_pair_rule, &ss_trace_rule};
    *design = (struct ss_projection_design){.origin = origin};
    if (!read_keys(origin, ss_projection_keys, design, error))
        return false;
    design->rule = rules[design->plasticity];
    return read_keys(origin, connection_keys[design->connect], design, error) &&
           read_keys(origin, design->rule ? design->rule->parameters : no_keys, &design->learning,
                     error) &&
           read_spread(origin, "weight", design->weight, &potentials, &design->weights, error) &&
           read_spread(origin, "delay", design->delay, &delays, &design->delays, error);
}

struct ss_random ss_origin_stream(struct ss_origin origin, const char *key, uint64_t seed)
{
    return ss_random_stream(ss_random_stream(seed, origin.name, 0).key, key, 0);
}

bool ss_origin_one_file(struct ss_origin origin, const char *key, struct ss_paths paths,
                        struct ss_error *error)
{
    return paths.count == 1 ||
           ss_origin_reject(origin, key, error, "this key must name one file, and names %zu",
                            paths.count);
}

bool ss_neuron_from_table(double number, const struct ss_population *population, const char *path,
                          size_t line, uint32_t *neuron, struct ss_error *error)
{
    if (number < 0 || number >= population->size || number != floor(number))
        return ss_reject(error, "%s: line %zu: %.15g is not a neuron of %s, which has 0 to %u",
                         path, line, number, population->name, population->size - 1);
    *neuron = (uint32_t)number;
    return true;
}
