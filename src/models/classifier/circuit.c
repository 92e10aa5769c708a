#include "models/classifier/circuit.h"

#include "base/memory.h"
#include "base/random.h"

#include <string.h>

struct layer {
    const char *name;
    size_t groups, group_size;
};

struct layers {
    struct layer of[SS_CLASSIFIER_POPULATIONS];
};

static struct layers layers_of(const struct ss_classifier_design *design, size_t classes)
{
    size_t receptors = (size_t)design->receptors.count;
    return (struct layers){
        {{"inputs", receptors, (size_t)design->receptors.group_size},
         {"glomeruli", receptors, (size_t)design->glomeruli.group_size},
         {"glomerulus_inhibitors", receptors, (size_t)design->glomeruli.inhibitors},
         {"association", classes, (size_t)design->association.group_size},
         {"association_inhibitors", classes, (size_t)design->association.inhibitors}}};
}

static size_t size_of(struct layer layer)
{
    return layer.groups * layer.group_size;
}

/* Which groups of the source layer reach a neuron. The other groups inhibit it, with all their
 * neurons; the rest excite it, with a share of theirs. */
enum reach { OWN_GROUP, OTHER_GROUPS, ALL_GROUPS };

struct pathway {
    const char *name;
    size_t from, to;
    enum reach reach;
    double weight;
};

struct wiring {
    struct ss_random random;
    struct ss_synapse *list;
    size_t count, capacity;
};

/* Takes exactly this share of the group, rounded at random, and one neuron at least. */
static bool wire_group(struct wiring *wiring, size_t group, size_t size, double share,
                       size_t target, struct ss_error *error)
{
    if (!SS_RESERVE(wiring->list, wiring->capacity, wiring->count + size, error))
        return false;
    size_t wanted = (size_t)fmax(1, share * (double)size + ss_random_uniform(&wiring->random));
    for (size_t i = 0; i < size; i++)
        if (wanted >= size - i || ss_random_below(&wiring->random, size - i) < wanted) {
            wiring->list[wiring->count++] =
                (struct ss_synapse){(uint32_t)(group * size + i), (uint32_t)target, 1, 0};
            wanted--;
        }
    return true;
}

static bool connect(struct ss_network *network, const struct layers *layers, struct pathway path,
                    const struct ss_tissue *tissue, uint64_t seed, struct ss_error *error)
{
    struct layer from = layers->of[path.from], to = layers->of[path.to];
    bool inhibits = path.reach == OTHER_GROUPS;
    double sources = (double)(path.reach == OWN_GROUP ? from.group_size : size_of(from));
    struct ss_projection *projection = ss_network_add_projection(
        network, path.name, path.from, path.to, inhibits ? SS_INH : SS_EXC, tissue->delay, error);
    if (!projection ||
        !ss_memory_suffices(64 * sources * (double)size_of(to), "the network", error))
        return false;
    projection->gain = path.weight;

    struct wiring wiring = {.random = ss_random_stream(seed, path.name, 0)};
    bool ok = true;
    for (size_t target = 0; ok && target < size_of(to); target++)
        for (size_t group = 0; ok && group < from.groups; group++)
            if (path.reach == ALL_GROUPS || (group != target / to.group_size) == inhibits)
                ok = wire_group(&wiring, group, from.group_size,
                                inhibits ? 1 : tissue->in_degree_share, target, error);
    ok = ok && ss_synapses_sparse(&projection->synapses, (uint32_t)size_of(from),
                                  (uint32_t)size_of(to), wiring.list, wiring.count, error);
    free(wiring.list);
    return ok;
}

static const struct ss_neuron_type *type_of(size_t population)
{
    return population == SS_RECEPTOR_NEURONS ? &ss_gamma_type : &ss_lif_type;
}

bool ss_circuit_build(struct ss_network *network, const struct ss_classifier_design *design,
                      size_t classes, uint64_t seed, struct ss_error *error)
{
    const struct ss_tissue *tissue = &design->tissue;
    const struct ss_rival_groups *glomeruli = &design->glomeruli, *classing = &design->association;
    struct layers layers = layers_of(design, classes);
    struct ss_renewal gamma = {design->receptors.min_rate, design->receptors.order};
    struct ss_lif lif = {.tau_m = tissue->tau_m,
                         .tau_exc = tissue->tau_exc,
                         .tau_inh = tissue->tau_inh,
                         .v_reset = tissue->v_reset,
                         .v_threshold = tissue->v_threshold,
                         .refractory = tissue->refractory};
    for (size_t i = 0; i < SS_CLASSIFIER_POPULATIONS; i++)
        if (!ss_network_add_population(network, layers.of[i].name, size_of(layers.of[i]),
                                       type_of(i), type_of(i)->is_source ? (void *)&gamma : &lif,
                                       error))
            return false;

    const struct pathway pathways[SS_CLASSIFIER_PROJECTIONS] = {
        {"afferent", SS_RECEPTOR_NEURONS, SS_PROJECTION_NEURONS, OWN_GROUP,
         glomeruli->input_weight},
        {"to_glomerulus_inhibitors", SS_PROJECTION_NEURONS, SS_LOCAL_NEURONS, OWN_GROUP,
         glomeruli->inhibitor_weight},
        {"lateral", SS_LOCAL_NEURONS, SS_PROJECTION_NEURONS, OTHER_GROUPS,
         glomeruli->lateral_weight},
        {"readout", SS_PROJECTION_NEURONS, SS_ASSOCIATION_NEURONS, ALL_GROUPS,
         classing->input_weight},
        {"to_association_inhibitors", SS_ASSOCIATION_NEURONS, SS_INHIBITORY_NEURONS, OWN_GROUP,
         classing->inhibitor_weight},
        {"rivalry", SS_INHIBITORY_NEURONS, SS_ASSOCIATION_NEURONS, OTHER_GROUPS,
         classing->lateral_weight}};
    for (size_t i = 0; i < SS_CLASSIFIER_PROJECTIONS; i++)
        if (!connect(network, &layers, pathways[i], tissue, seed, error))
            return false;
    return true;
}

bool ss_circuit_fits(const struct ss_network *network, const struct ss_classifier_design *design,
                     size_t classes)
{
    struct layers layers = layers_of(design, classes);
    bool fits = network->population_count == SS_CLASSIFIER_POPULATIONS;
    for (size_t i = 0; fits && i < SS_CLASSIFIER_POPULATIONS; i++)
        fits = network->populations[i].type == type_of(i) &&
               network->populations[i].size == size_of(layers.of[i]);
    return fits;
}

struct ss_tally ss_tally_of(struct ss_trial *trial, const struct ss_classifier_design *design,
                            double span)
{
    const struct ss_population *populations = trial->model->network.populations;
    struct ss_tally tally;
    uint32_t *next = trial->counts;
    for (size_t i = 0; i < SS_CLASSIFIER_POPULATIONS; next += populations[i++].size)
        tally.neuron_spikes[i] = next;
    uint32_t *votes = tally.class_spikes = next;
    next += trial->model->schema->class_count;
    memset(trial->counts, 0, (size_t)(next - trial->counts) * sizeof *next);

    int32_t leader = -1;
    size_t decided = 0;
    for (size_t i = 0; i < trial->heard_count; i++) {
        struct ss_heard spike = trial->heard[i];
        tally.neuron_spikes[spike.population][spike.neuron]++;
        if (spike.population != SS_ASSOCIATION_NEURONS)
            continue;
        while (decided + 1 < SS_DECISION_TIMES && spike.time > ss_decision_time(span, decided))
            tally.leaders[decided++] = leader;
        int32_t voted = (int32_t)(spike.neuron / design->association.group_size);
        votes[voted]++;
        if (leader < 0 || votes[voted] > votes[leader])
            leader = voted;
    }
    while (decided < SS_DECISION_TIMES)
        tally.leaders[decided++] = leader;
    return tally;
}
