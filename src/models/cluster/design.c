#include "models/cluster/design.h"

#include "base/memory.h"
#include "coding/receptors.h"

#include <inttypes.h>
#include <stdio.h>

/* The paper's groups share two epochs of 1,600 samples. */
enum { PAPER_GROUPS = 100, PAPER_WINS = 2 * 1600 / PAPER_GROUPS };

#define STRENGTH "mV or uS"
#define CLUSTER(...) SS_REAL_ROW(struct ss_cluster_layer, __VA_ARGS__)
#define CLUSTER_COUNT(...) SS_INTEGER_ROW(struct ss_cluster_layer, __VA_ARGS__)

static const struct ss_parameter cluster_parameters[] = {
    CLUSTER_COUNT(groups, "100", 1, 10000, "how many clusters to find"),
    CLUSTER_COUNT(group_size, "30", 1, 10000, "neurons per cluster"),
    SS_CHOICE_ROW(struct ss_cluster_layer, neuron, "lif", "lif|rulkov",
                  "the neurons of both layers; rulkov brings defaults of its own"),
    SS_CHOICE_ROW(struct ss_cluster_layer, method, "stdp", "stdp|neural_gas",
                  "neural_gas, for comparison, drives each group by a fixed virtual receptor"),
    SS_CHOICE_ROW(struct ss_cluster_layer, receptor_range, "sample", SS_RECEPTOR_RANGE_NAMES,
                  "neural_gas: whose distances set the scale of a receptor's response"),
    CLUSTER(probability, "0.75", NULL, 1e-3, 1, "chance of a synapse from an input to a neuron"),
    CLUSTER(drive, "3", STRENGTH, 1e-6, 1e6,
            "mean excitation of an untrained neuron by the average training sample"),
    CLUSTER(w_init_min, "0.125", NULL, 0, 1e9, "least initial weight"),
    CLUSTER(w_init_max, "0.25", NULL, 1e-9, 1e9, "greatest initial weight"),
    CLUSTER(inhibition, "90", STRENGTH, 0, 1e9,
            "what a neuron receives when each neuron of another group fires once"),
    CLUSTER(last_inhibition, "54", STRENGTH, 0, 1e9, "the same in the last epoch"),
    CLUSTER(test_inhibition, "", STRENGTH, 0, 1e9,
            "the same in testing; absent: last_inhibition if that is given, or else what suits "
            "the neuron and the samples per group"),
    CLUSTER(inhibition_probability, "1", NULL, 1e-3, 1,
            "chance of a synapse between neurons of different groups"),
    CLUSTER(inhibition_delay, "0.1", "ms", 0, 1e3, "delay of inhibition, in both layers"),
    CLUSTER_COUNT(epochs, "2", 1, 1000, "passes over the training samples; the last is taught"),
    CLUSTER_COUNT(spike_limit, "20", 1, 1e9,
                  "a training sample ends at this many spikes in the whole layer"),
    CLUSTER(longest_stimulus, "200", "ms", 0.01, 1e5, "or else after this long"),
    CLUSTER(test_stimulus, "50", "ms", 0.01, 1e5, "how long a test sample lasts"),
    CLUSTER(gap, "50", "ms", 0, 1e5, "the silence after each sample"),
    CLUSTER(mask, "0.1", NULL, 0, 1,
            "the share of least active pixels that prototypes leave blank, if next to unused"),
    {0}};

#define LIF(...) SS_REAL_ROW(struct ss_lif, __VA_ARGS__)

static const struct ss_parameter lif_parameters[] = {
    LIF(tau_m, "20", "ms", 1e-3, 1e4, "time constant of the membrane"),
    LIF(tau_exc, "5", "ms", 1e-3, 1e4, "time constant of the excitatory current"),
    LIF(tau_inh, "1", "ms", 1e-3, 1e4, "time constant of the inhibitory current"),
    LIF(v_rest, "-66", "mV", -1e6, 1e6, "resting potential"),
    LIF(v_reset, "-70", "mV", -1e6, 1e6, "potential after a spike"),
    LIF(v_threshold, "-65", "mV", -1e6, 1e6, "the neuron fires on reaching this"),
    LIF(refractory, "2", "ms", 0.01, 1e4, "how long V is held at v_reset"),
    {0}};

static const struct ss_parameter adaptation_parameters[] = {
    SS_REAL_ROW(struct ss_adaptation, adaptation, "0.02", NULL, 0, 1,
                "the share of its excitation that a spike costs a neuron of the cluster layer"),
    SS_REAL_ROW(struct ss_adaptation, tau_adaptation, "10000", "ms", 1e-3, 1e12,
                "time constant of its recovery"),
    {0}};

static const struct ss_parameter stdp_parameters[] = {
    SS_PIECEWISE_ROWS("0.223", "0.0117", "0.0025", "0.0125", "0.0125"), {0}};

static const struct ss_parameter association_stdp_parameters[] = {
    SS_PIECEWISE_ROWS("0.223", "0.0117", "0.0025", "0.0125", "0"), {0}};

#define ASSOCIATION(...) SS_REAL_ROW(struct ss_association_layer, __VA_ARGS__)

static const struct ss_parameter association_parameters[] = {
    SS_INTEGER_ROW(struct ss_association_layer, group_size, "40", 1, 10000, "neurons per class"),
    ASSOCIATION(probability, "0.5", NULL, 1e-3, 1, "chance of a synapse from a cluster neuron"),
    ASSOCIATION(drive, "15", STRENGTH, 0, 1e9,
                "what a neuron receives, at the greatest weight, when each neuron of a cluster "
                "fires once"),
    ASSOCIATION(inhibition, "60", STRENGTH, 0, 1e9,
                "what it receives when each neuron of another class fires once"),
    ASSOCIATION(inhibition_probability, "0.5", NULL, 1e-3, 1,
                "chance of a synapse between neurons of different classes"),
    {0}};

#define TEACHER(...) SS_REAL_ROW(struct ss_teacher, __VA_ARGS__)

static const struct ss_parameter teacher_parameters[] = {
    SS_INTEGER_ROW(struct ss_teacher, size, "40", 1, 10000, "Poisson sources"),
    TEACHER(rate, "60", "Hz", 0, 1e4, "their rate"),
    TEACHER(probability, "0.5", NULL, 1e-3, 1, "chance of a synapse onto an association neuron"),
    TEACHER(excitation, "0.6", STRENGTH, 0, 1e9, "weight onto the sample's class"),
    TEACHER(inhibition, "10", STRENGTH, 0, 1e9, "weight onto the other classes"),
    TEACHER(overhang, "20", "ms", 0, 1e5, "how far into the gap it goes on"),
    {0}};

const struct ss_section ss_cluster_sections[] = {
    {"cluster", .parameters = cluster_parameters},
    {"input", .parameters = ss_poisson_group_parameters},
    {"lif", "neuron = lif", .parameters = lif_parameters},
    {"lif", "neuron = lif", .parameters = adaptation_parameters},
    {"rulkov", "neuron = rulkov", .parameters = ss_rulkov_parameters},
    {"stdp", .parameters = stdp_parameters},
    {"association", .parameters = association_parameters},
    {"association_stdp", .parameters = association_stdp_parameters},
    {"teacher", .parameters = teacher_parameters},
    {0}};

/* A default that a variant of the model replaces. */
struct preset {
    const char *section, *key, *value;
};

/* Inhibition takes two ticks to act on a Rulkov neuron. Only under a weak, smooth drive do rivals
 * fire far enough apart for one group to win, and it takes strong inhibition to settle the ties. */
static const struct preset rulkov_presets[] = {
    {"cluster", "drive", "0.85"},          {"cluster", "inhibition", "200"},
    {"cluster", "last_inhibition", "120"}, {"cluster", "test_stimulus", "100"},
    {"rulkov", "tau_exc", "10"},           {"association", "drive", "2.5"},
    {"association", "inhibition", "5"},    {"teacher", "excitation", "0.07"},
    {"teacher", "inhibition", "1"},        {0}};

static const struct preset neural_gas_presets[] = {{"cluster", "epochs", "1"}, {0}};
static const struct preset off_presets[] = {{"cluster", "w_init_min", "0.24"}, {0}};

static bool apply_presets(const struct preset *preset, struct ss_config *config,
                          struct ss_error *error)
{
    for (; preset->section; preset++)
        if (!ss_config_default(config, preset->section, preset->key, preset->value, error))
            return false;
    return true;
}

static bool default_number(struct ss_config *config, const char *section, const char *key,
                           double value, struct ss_error *error)
{
    char text[32];
    snprintf(text, sizeof text, "%g", value);
    return ss_config_default(config, section, key, text, error);
}

/* A last_inhibition that was given holds in testing too. */
static bool default_test_inhibition(struct ss_config *config, double value, struct ss_error *error)
{
    return ss_config_given(config, "cluster", "last_inhibition") ||
           default_number(config, "cluster", "test_inhibition", value, error);
}

/* The inhibition of training would leave a test sample's class to one group, where several do
 * better. And the more groups take turns, the more a spike must cost to spread the wins. */
static bool suit_rulkov(int64_t groups, struct ss_config *config, struct ss_error *error)
{
    const double test_inhibition = 2, papers_adaptation = 0.02, most_adaptation = 0.05;
    double adaptation = most_adaptation * SS_MIN((double)groups / PAPER_GROUPS, 1);
    return default_test_inhibition(config, test_inhibition, error) &&
           default_number(config, "rulkov", "adaptation", SS_MAX(adaptation, papers_adaptation),
                          error) &&
           apply_presets(rulkov_presets, config, error);
}

/* Where two variants meet, the earlier one here has its way. */
static bool apply_variants(const struct ss_cluster_design *design, struct ss_config *config,
                           struct ss_error *error)
{
    bool by_gas = design->cluster.method == SS_BY_NEURAL_GAS;
    if (by_gas && design->input.off)
        return ss_config_reject(config, "input", "off", error,
                                "the receptors of method = neural_gas have no off inputs");
    return (!by_gas || apply_presets(neural_gas_presets, config, error)) &&
           (!design->input.off || apply_presets(off_presets, config, error)) &&
           (design->cluster.neuron != SS_RULKOV_NEURON ||
            suit_rulkov(design->cluster.groups, config, error));
}

static bool read_layer_and_input(struct ss_cluster_design *design, struct ss_config *config,
                                 struct ss_error *error)
{
    return ss_config_read(config, "cluster", cluster_parameters, &design->cluster, error) &&
           ss_config_read(config, "input", ss_poisson_group_parameters, &design->input, error);
}

static bool read_neuron(struct ss_cluster_design *design, struct ss_config *config,
                        struct ss_error *error)
{
    if (design->cluster.neuron == SS_LIF_NEURON) {
        const struct ss_config_part parts[] = {{lif_parameters, &design->lif},
                                               {adaptation_parameters, &design->adaptation}};
        return ss_config_read_parts(config, "lif", parts, SS_COUNT(parts), error) &&
               (ss_lif_type.check(&design->lif, error) ||
                ss_config_failed_at(config, "lif", "v_reset", error));
    }
    const struct ss_rulkov *rulkov = &design->rulkov;
    if (!ss_config_read(config, "rulkov", ss_rulkov_parameters, &design->rulkov, error))
        return false;
    design->adaptation = (struct ss_adaptation){rulkov->adaptation, rulkov->tau_adaptation};
    return ss_rulkov_type.check(rulkov, error) || ss_config_failed_at(config, "rulkov", "y", error);
}

static bool read_window(struct ss_config *config, const char *section,
                        const struct ss_parameter *table, struct ss_piecewise_stdp *window,
                        struct ss_error *error)
{
    if (!ss_config_read(config, section, table, window, error))
        return false;
    if (window->w_min < 0)
        return ss_config_reject(config, section, "w_min", error, "%g is below 0", window->w_min);
    return window->w_max > window->w_min ||
           ss_config_reject(config, section, "w_max", error, "%g is not above w_min, %g",
                            window->w_max, window->w_min);
}

static bool check_initial_weights(const struct ss_cluster_design *design,
                                  const struct ss_config *config, struct ss_error *error)
{
    const struct ss_cluster_layer *layer = &design->cluster;
    if (layer->w_init_max > design->stdp.w_max)
        return ss_config_reject(config, "cluster", "w_init_max", error,
                                "%g is above w_max of [stdp], %g", layer->w_init_max,
                                design->stdp.w_max);
    return (layer->w_init_min >= design->stdp.w_min && layer->w_init_min <= layer->w_init_max) ||
           ss_config_reject(config, "cluster", "w_init_min", error,
                            "%g is not between w_min of [stdp], %g, and w_init_max, %g",
                            layer->w_init_min, design->stdp.w_min, layer->w_init_max);
}

bool ss_cluster_configure(struct ss_cluster_design *design, struct ss_config *config,
                          struct ss_error *error)
{
    /* The first reading finds the variants, and the second takes in their defaults. */
    return read_layer_and_input(design, config, error) && apply_variants(design, config, error) &&
           read_layer_and_input(design, config, error) && read_neuron(design, config, error) &&
           read_window(config, "stdp", stdp_parameters, &design->stdp, error) &&
           check_initial_weights(design, config, error) &&
           ss_config_read(config, "association", association_parameters, &design->association,
                          error) &&
           read_window(config, "association_stdp", association_stdp_parameters,
                       &design->association_stdp, error) &&
           ss_config_read(config, "teacher", teacher_parameters, &design->teacher, error);
}

bool ss_cluster_complete(struct ss_cluster_design *design, size_t dimensions, bool whole_pictures,
                         struct ss_config *config, struct ss_error *error)
{
    enum { PAPER_GROUP = 10, PAPER_INPUTS = 7840 };
    /* Without off inputs a neuron prefers the brighter of two samples, and black ones are silent.
     */
    if (!whole_pictures && design->cluster.method == SS_BY_STDP &&
        !(ss_config_default(config, "input", "off", "yes", error) &&
          ss_cluster_configure(design, config, error)))
        return false;
    int64_t *size = &design->input.group_size;
    if (*size > 0)
        return true;
    size_t groups = ss_cluster_channels(design, dimensions) * (design->input.off ? 2 : 1);
    *size = SS_MAX(PAPER_GROUP, (int64_t)(PAPER_INPUTS / groups));
    return ss_config_put(config, "input", "group_size", error, "%" PRId64, *size);
}

/* A group sheds its initial weights from unused inputs only as it wins, by a_unpaired each time, so
 * fewer wins call for larger steps. They also leave its class less certain, so more groups must
 * have a say in testing. */
bool ss_cluster_suit_samples(struct ss_cluster_design *design, int64_t samples,
                             struct ss_config *config, struct ss_error *error)
{
    enum { MOST_SHORTFALL = 10 };
    const struct ss_cluster_layer *layer = &design->cluster;
    double wins = (double)samples * (double)layer->epochs / (double)layer->groups;
    double shortfall = SS_MIN(PAPER_WINS / wins, MOST_SHORTFALL);
    if (shortfall <= 1 || layer->method != SS_BY_STDP)
        return true;
    return default_number(config, "stdp", "a_unpaired", design->stdp.a_unpaired * shortfall,
                          error) &&
           default_test_inhibition(config, layer->last_inhibition / shortfall, error) &&
           ss_cluster_configure(design, config, error);
}
