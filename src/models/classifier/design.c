#include "models/classifier/design.h"

#include "base/memory.h"
#include "coding/receptors.h"
#include "models/variants.h"

static const struct ss_parameter trial_parameters[] = {
    SS_REAL_ROW(struct ss_classifier_trials, stimulus, "200", "ms", 1, 1e5,
                "how long a sample is shown"),
    {SS_ROW(struct ss_classifier_trials, folds, SS_INTEGER, "",
            "folds of cross-validation, or 1 for none; absent: 5, but 1 with test data or "
            "start_from"),
     .least = 1, .most = 1000, .is_per_run = true},
    {SS_ROW(struct ss_classifier_trials, repeats, SS_INTEGER, "1",
            "how often to cross-validate, on new folds each time"),
     .least = 1, .most = 1000, .is_per_run = true},
    {0}};

#define RECEPTORS struct ss_receptor_layer

static const struct ss_parameter receptor_parameters[] = {
    SS_INTEGER_ROW(RECEPTORS, count, "", 2, 10000,
                   "how many to place by neural gas; absent: 4 per class, and 30 at least"),
    SS_PATHS_ROW(RECEPTORS, codebook, "",
                 "a som or cluster result, whose codewords are then the receptors"),
    SS_CHOICE_ROW(RECEPTORS, range, "sample", SS_RECEPTOR_RANGE_NAMES,
                  "whose distances set the range of a response"),
    SS_INTEGER_ROW(RECEPTORS, group_size, "6", 1, 1000, "gamma sources per receptor"),
    SS_REAL_ROW(RECEPTORS, min_rate, "0", "Hz", 0, 1e4, "their rate at a response of 0"),
    SS_REAL_ROW(RECEPTORS, max_rate, "70", "Hz", 0, 1e4, "their rate at a response of 1"),
    SS_INTEGER_ROW(RECEPTORS, order, "5", 1, 1000, "order of the gamma process; 1 is Poisson"),
    {0}};

#define TISSUE(...) SS_REAL_ROW(struct ss_tissue, __VA_ARGS__)

static const struct ss_parameter tissue_parameters[] = {
    TISSUE(tau_m, "20", "ms", 0.01, 1e4, "time constant of the membrane"),
    TISSUE(tau_exc, "5", "ms", 0.01, 1e4, "time constant of the excitatory current"),
    TISSUE(tau_inh, "5", "ms", 0.01, 1e4, "time constant of the inhibitory current"),
    TISSUE(v_threshold, "10", "mV", 1e-3, 1e6, "threshold, above rest"),
    TISSUE(v_reset, "-15", "mV", -1e6, 0, "potential after a spike, from rest"),
    TISSUE(refractory, "1", "ms", 0.01, 1e4, "how long a neuron rests after a spike"),
    TISSUE(delay, "1", "ms", 0, 1e4, "delay of every synapse"),
    TISSUE(in_degree_share, "0.5", NULL, 0.001, 1,
           "the share of a group that excites each of its targets"),
    {0}};

#define SIZE(field, value, text) SS_INTEGER_ROW(struct ss_rival_groups, field, value, 1, 1000, text)
#define WEIGHT(field, value, text)                                                                 \
    SS_REAL_ROW(struct ss_rival_groups, field, value, "mV", 0, 1e6, text)

static const struct ss_parameter glomerulus_parameters[] = {
    SIZE(group_size, "7", "projection neurons per glomerulus"),
    SIZE(inhibitors, "6", "local inhibitory neurons per glomerulus"),
    WEIGHT(input_weight, "70", "from a receptor neuron to a projection neuron"),
    WEIGHT(inhibitor_weight, "28", "from a projection neuron to a local one"),
    WEIGHT(lateral_weight, "10", "from a local neuron to the other glomeruli"),
    {0}};

static const struct ss_parameter association_parameters[] = {
    SIZE(group_size, "8", "association neurons per class"),
    SIZE(inhibitors, "8", "inhibitory neurons per class"),
    WEIGHT(input_weight, "35", "from a projection neuron to an association neuron, at most"),
    WEIGHT(inhibitor_weight, "22", "from an association neuron to an inhibitory one"),
    WEIGHT(lateral_weight, "25", "from an inhibitory neuron to the other classes"),
    {0}};

#define RULES "delta|published"
#define PERCEPTRON(...) SS_REAL_ROW(struct ss_perceptron, __VA_ARGS__)

static const struct ss_parameter perceptron_parameters[] = {
    SS_CHOICE_ROW(struct ss_perceptron, rule, "delta", RULES,
                  "how the association layer's weights change after a sample"),
    PERCEPTRON(w_min, "0", NULL, 0, 1, "least weight; the greatest is 1"),
    PERCEPTRON(w_init_min, "0.2", NULL, 0, 1, "least initial weight"),
    PERCEPTRON(w_init_max, "0.66", NULL, 0, 1, "greatest initial weight"),
    {0}};

static const struct ss_parameter delta_parameters[] = {
    PERCEPTRON(learning_rate, "0.25", NULL, 0, 1,
               "the greatest change of a weight at first; it falls to 0"),
    {0}};

static const struct ss_parameter published_parameters[] = {
    PERCEPTRON(weight_step, "0.0666667", NULL, 0, 1, "the change of a weight"),
    PERCEPTRON(eligible_rate, "35", "Hz", 0, 1e4,
               "a synapse changes if its source fires faster than this"),
    {0}};

static const struct ss_parameter *rule_keys(int rule)
{
    return rule == SS_DELTA_RULE ? delta_parameters : published_parameters;
}

const struct ss_section ss_classifier_sections[] = {
    {"classifier", .parameters = trial_parameters},
    {"receptors", .parameters = receptor_parameters},
    {"lif", .parameters = tissue_parameters},
    {"glomeruli", .parameters = glomerulus_parameters},
    {"association", .parameters = association_parameters},
    {"perceptron", .parameters = perceptron_parameters},
    {"perceptron", "rule", .choices = RULES, .keys_of = rule_keys},
    {0}};

bool ss_classifier_design_read(struct ss_classifier_design *design, struct ss_config *config,
                               struct ss_error *error)
{
    void *values[] = {&design->trials,    &design->receptors,   &design->tissue,
                      &design->glomeruli, &design->association, &design->perceptron};
    for (size_t i = 0; i < SS_COUNT(values); i++)
        if (!ss_config_read(config, ss_classifier_sections[i].name,
                            ss_classifier_sections[i].parameters, values[i], error))
            return false;
    if (!ss_heed_given_keys(config, &ss_classifier_sections[SS_COUNT(values)],
                            &design->perceptron.rule, SS_DELTA_RULE, error) ||
        !ss_read_variant(config, &ss_classifier_sections[SS_COUNT(values)], design->perceptron.rule,
                         &design->perceptron, error))
        return false;
    const struct ss_receptor_layer *receptors = &design->receptors;
    const struct ss_perceptron *perceptron = &design->perceptron;
    if (receptors->max_rate <= receptors->min_rate)
        return ss_config_reject(config, "receptors", "max_rate", error,
                                "%g is not above min_rate, %g", receptors->max_rate,
                                receptors->min_rate);
    if (receptors->codebook.count > 1)
        return ss_config_reject(config, "receptors", "codebook", error, "name one result, not %zu",
                                receptors->codebook.count);
    if (perceptron->w_init_min < perceptron->w_min ||
        perceptron->w_init_min > perceptron->w_init_max)
        return ss_config_reject(config, "perceptron", "w_init_min", error,
                                "%g is not between w_min, %g, and w_init_max, %g",
                                perceptron->w_init_min, perceptron->w_min, perceptron->w_init_max);
    return true;
}
