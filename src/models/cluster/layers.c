#include "models/cluster/layers.h"

#include "base/memory.h"
#include "base/random.h"

/* A dense projection with random synapses. */
struct wiring {
    const char *name;
    size_t from, to;
    enum ss_receptor receptor;
    double delay, gain;
    double probability, w_least, w_most;
    size_t spared_group; /* neurons in the same group of this size are not joined; 0 for none */
};

/* One number decides both whether a synapse exists and how strong it is, and each draw of 64 bits
 * gives two of them: the paper's network has 33 million pairs. */
static void draw_row(float *weights, size_t count, const struct wiring *wiring,
                     struct ss_random *random)
{
    const double bound = wiring->probability * 0x1p32;
    const double scale = (wiring->w_most - wiring->w_least) / bound;
    const bool is_uniform = wiring->probability == 1 && scale == 0;
    uint64_t bits = 0;
    for (size_t i = 0; i < count; i++, bits >>= 32) {
        if (i % 2 == 0 && !is_uniform)
            bits = ss_random_bits(random);
        double point = (uint32_t)bits;
        const float outcomes[] = {SS_NO_SYNAPSE, (float)(wiring->w_least + scale * point)};
        weights[i] = outcomes[point < bound];
    }
}

static struct ss_projection *wire(struct ss_network *network, struct wiring wiring, uint64_t seed,
                                  struct ss_error *error)
{
    struct ss_projection *projection = ss_network_add_projection(
        network, wiring.name, wiring.from, wiring.to, wiring.receptor, wiring.delay, error);
    if (!projection ||
        !ss_synapses_dense(&projection->synapses, network->populations[wiring.from].size,
                           network->populations[wiring.to].size, error))
        return NULL;
    projection->gain = wiring.gain;
    const struct ss_synapses *synapses = &projection->synapses;
    struct ss_random random = ss_random_stream(seed, wiring.name, 0);
    for (size_t source = 0; source < synapses->sources; source++) {
        float *row = synapses->weights + source * synapses->stride;
        draw_row(row, synapses->targets, &wiring, &random);
        for (size_t i = 0; i < wiring.spared_group; i++)
            row[source - source % wiring.spared_group + i] = SS_NO_SYNAPSE;
    }
    return projection;
}

/* Inhibition between the groups of a layer. At gain 1, a volley of one group adds up to 1. */
static struct wiring between_groups(const char *name, size_t layer, int64_t group_size,
                                    double probability, double delay)
{
    double weight = 1 / (probability * (double)group_size);
    return (struct wiring){name, layer,       layer,  SS_INH, delay,
                           1,    probability, weight, weight, (size_t)group_size};
}

static const struct ss_neuron_type *neuron_type(const struct ss_cluster_design *design)
{
    return design->cluster.neuron == SS_RULKOV_NEURON ? &ss_rulkov_type : &ss_lif_type;
}

static const struct ss_neuron_type *input_type(const struct ss_cluster_design *design)
{
    return design->input.order > 1 ? &ss_gamma_type : &ss_poisson_type;
}

static size_t cluster_neurons(const struct ss_cluster_design *design)
{
    return (size_t)(design->cluster.groups * design->cluster.group_size);
}

static size_t input_sources(const struct ss_cluster_design *design, size_t dimensions)
{
    return ss_poisson_code.inputs(&design->input, ss_cluster_channels(design, dimensions));
}

/* Leaves each group the synapses from its own receptor. */
static void keep_own_inputs(struct ss_synapses *synapses, const struct ss_cluster_design *design)
{
    size_t size = (size_t)design->cluster.group_size;
    for (size_t source = 0; source < synapses->sources; source++) {
        size_t first = source / (size_t)design->input.group_size * size;
        for (size_t target = 0; target < synapses->targets; target++)
            if (target < first || target >= first + size)
                synapses->weights[source * synapses->stride + target] = SS_NO_SYNAPSE;
    }
}

static bool build_clusters(struct ss_network *network, const struct ss_cluster_design *design,
                           size_t dimensions, uint64_t seed, struct ss_error *error)
{
    const struct ss_cluster_layer *layer = &design->cluster;
    const void *neuron =
        layer->neuron == SS_RULKOV_NEURON ? (const void *)&design->rulkov : &design->lif;
    if (!ss_network_add_population(network, "inputs", input_sources(design, dimensions),
                                   input_type(design),
                                   &(struct ss_renewal){.order = design->input.order}, error) ||
        !ss_network_add_population(network, "clusters", cluster_neurons(design),
                                   neuron_type(design), neuron, error))
        return false;
    struct ss_projection *afferent = wire(network,
                                          (struct wiring){.name = "afferent",
                                                          .from = SS_INPUTS,
                                                          .to = SS_CLUSTERS,
                                                          .probability = layer->probability,
                                                          .w_least = layer->w_init_min,
                                                          .w_most = layer->w_init_max},
                                          seed, error);
    if (!afferent)
        return false;
    if (layer->method == SS_BY_NEURAL_GAS)
        keep_own_inputs(&afferent->synapses, design);
    else if (!ss_projection_set_rule(afferent, &ss_piecewise_rule, &design->stdp, error))
        return false;
    return ss_projection_add_target_gains(afferent, error) &&
           wire(network,
                between_groups("lateral", SS_CLUSTERS, layer->group_size,
                               layer->inhibition_probability, layer->inhibition_delay),
                seed, error);
}

static bool wire_teacher(struct ss_network *network, const struct ss_teacher *teacher,
                         enum ss_receptor receptor, uint64_t seed, struct ss_error *error)
{
    bool excites = receptor == SS_EXC;
    struct ss_projection *projection =
        wire(network,
             (struct wiring){.name = excites ? "teacher_exc" : "teacher_inh",
                             .from = SS_TEACHER,
                             .to = SS_ASSOCIATION,
                             .receptor = receptor,
                             .gain = excites ? teacher->excitation : teacher->inhibition,
                             .probability = teacher->probability,
                             .w_least = 1,
                             .w_most = 1},
             seed, error);
    return projection && ss_projection_add_target_gains(projection, error);
}

static bool build_association(struct ss_network *network, const struct ss_cluster_design *design,
                              size_t classes, uint64_t seed, struct ss_error *error)
{
    const struct ss_association_layer *layer = &design->association;
    const struct ss_piecewise_stdp *stdp = &design->association_stdp;
    struct ss_rulkov steady = design->rulkov;
    steady.adaptation = 0; /* a class that was taught more often must not grow deaf */
    const void *neuron =
        design->cluster.neuron == SS_RULKOV_NEURON ? (const void *)&steady : &design->lif;
    if (!ss_network_add_population(network, "association", classes * (size_t)layer->group_size,
                                   neuron_type(design), neuron, error) ||
        !ss_network_add_population(network, "teacher", (size_t)design->teacher.size,
                                   &ss_poisson_type, &(struct ss_renewal){0}, error))
        return false;
    double volley = layer->probability * (double)design->cluster.group_size * stdp->w_max;
    struct ss_projection *readout = wire(network,
                                         (struct wiring){.name = "readout",
                                                         .from = SS_CLUSTERS,
                                                         .to = SS_ASSOCIATION,
                                                         .gain = layer->drive / volley,
                                                         .probability = layer->probability,
                                                         .w_least = stdp->w_min,
                                                         .w_most = stdp->w_min},
                                         seed, error);
    struct wiring rivalry =
        between_groups("rivalry", SS_ASSOCIATION, layer->group_size, layer->inhibition_probability,
                       design->cluster.inhibition_delay);
    rivalry.gain = layer->inhibition;
    return readout && ss_projection_set_rule(readout, &ss_piecewise_rule, stdp, error) &&
           wire(network, rivalry, seed, error) &&
           wire_teacher(network, &design->teacher, SS_EXC, seed, error) &&
           wire_teacher(network, &design->teacher, SS_INH, seed, error);
}

bool ss_cluster_build(struct ss_network *network, const struct ss_cluster_design *design,
                      size_t dimensions, size_t classes, uint64_t seed, struct ss_error *error)
{
    double clusters = (double)cluster_neurons(design);
    double inputs = (double)input_sources(design, dimensions);
    double outputs = (double)classes * (double)design->association.group_size;
    double pairs = (inputs + clusters) * clusters + (clusters + outputs) * outputs;
    if (!ss_memory_suffices(pairs * sizeof(float), "the network", error) ||
        !build_clusters(network, design, dimensions, seed, error) ||
        (classes > 0 && !build_association(network, design, classes, seed, error)))
        return false;
    ss_cluster_enter_epoch(network, design, design->cluster.epochs == 1);
    ss_cluster_route_teacher(network, design, -1);
    return true;
}

void ss_cluster_calibrate(struct ss_network *network, const struct ss_cluster_design *design,
                          double total_rate)
{
    const struct ss_cluster_layer *layer = &design->cluster;
    double tau = layer->neuron == SS_RULKOV_NEURON ? design->rulkov.tau_exc : design->lif.tau_exc;
    double per_spike = layer->probability * (layer->w_init_min + layer->w_init_max) / 2;
    network->projections[SS_AFFERENT].gain = layer->drive / (total_rate / 1000 * tau * per_spike);
}

void ss_cluster_enter_epoch(struct ss_network *network, const struct ss_cluster_design *design,
                            bool is_last)
{
    network->projections[SS_LATERAL].gain =
        is_last ? design->cluster.last_inhibition : design->cluster.inhibition;
    if (network->projection_count > SS_READOUT)
        network->projections[SS_READOUT].frozen = !is_last;
}

void ss_cluster_enter_testing(struct ss_network *network, const struct ss_cluster_design *design)
{
    const struct ss_cluster_layer *layer = &design->cluster;
    network->projections[SS_LATERAL].gain =
        isnan(layer->test_inhibition) ? layer->last_inhibition : layer->test_inhibition;
    ss_cluster_route_teacher(network, design, -1);
}

void ss_cluster_route_teacher(struct ss_network *network, const struct ss_cluster_design *design,
                              int32_t label)
{
    if (network->population_count <= SS_ASSOCIATION)
        return;
    for (uint32_t neuron = 0; neuron < network->populations[SS_ASSOCIATION].size; neuron++) {
        bool is_right = neuron / design->association.group_size == label;
        float gain = ss_excitability(&network->populations[SS_ASSOCIATION], neuron);
        network->projections[SS_TEACHER_EXC].target_gains[neuron] = is_right ? gain : 0;
        network->projections[SS_TEACHER_INH].target_gains[neuron] =
            label >= 0 && !is_right ? gain : 0;
    }
}

bool ss_cluster_fits(const struct ss_network *network, const struct ss_cluster_design *design,
                     size_t dimensions, size_t classes)
{
    const struct ss_population *populations = network->populations;
    return network->population_count == (classes > 0 ? SS_CLUSTER_POPULATIONS : SS_ASSOCIATION) &&
           populations[SS_INPUTS].type == input_type(design) &&
           populations[SS_INPUTS].size == input_sources(design, dimensions) &&
           populations[SS_CLUSTERS].size == cluster_neurons(design) &&
           (classes == 0 ||
            (populations[SS_ASSOCIATION].size == classes * (size_t)design->association.group_size &&
             network->projection_count == SS_CLUSTER_PROJECTIONS &&
             network->projections[SS_READOUT].from == SS_CLUSTERS &&
             network->projections[SS_READOUT].to == SS_ASSOCIATION));
}
