#include "models/som/map.h"

#include "base/random.h"

static void draw_weights(struct ss_synapses *synapses, const struct ss_map *map, uint64_t seed)
{
    struct ss_random random = ss_random_stream(seed, "afferent weights", 0);
    for (size_t source = 0; source < synapses->sources; source++)
        for (size_t target = 0; target < synapses->targets; target++)
            synapses->weights[source * synapses->stride + target] =
                (float)(map->w_init_min +
                        (map->w_init_max - map->w_init_min) * ss_random_uniform(&random));
}

static bool set_rule(struct ss_projection *afferent, const struct ss_som_design *design,
                     struct ss_error *error)
{
    struct ss_psp_stdp psp = {design->map.tau_m, design->map.tau_exc,
                              design->learning.learning_rate};
    return design->learning.rule == SS_PSP_RULE
               ? ss_projection_set_rule(afferent, &ss_psp_rule, &psp, error)
               : ss_projection_set_rule(afferent, &ss_trace_rule, &design->learning.trace, error);
}

bool ss_som_build(struct ss_network *network, const struct ss_som_design *design, size_t dimensions,
                  uint64_t seed, struct ss_error *error)
{
    const struct ss_map *map = &design->map;
    size_t encoders = dimensions * (size_t)design->code.bank,
           neurons = (size_t)(map->rows * map->columns);
    struct ss_lif lif = {.tau_m = map->tau_m,
                         .tau_exc = map->tau_exc,
                         .tau_inh = map->tau_inh,
                         .v_threshold = map->v_threshold_per_dimension * (double)dimensions,
                         .refractory = map->refractory};
    if (!ss_network_add_population(network, "inputs", encoders, &ss_spike_list_type, NULL, error) ||
        !ss_network_add_population(network, "map", neurons, &ss_lif_type, &lif, error) ||
        !ss_network_add_projection(network, "afferent", SS_SOM_INPUTS, SS_SOM_MAP, SS_EXC, 0,
                                   error) ||
        !ss_network_add_projection(network, "lateral", SS_SOM_MAP, SS_SOM_MAP, SS_INH, 0, error))
        return false;
    struct ss_projection *afferent = &network->projections[SS_SOM_AFFERENT];
    struct ss_projection *lateral = &network->projections[SS_SOM_LATERAL];
    if (!ss_synapses_dense(&afferent->synapses, (uint32_t)encoders, (uint32_t)neurons, error) ||
        !ss_synapses_grid(&lateral->synapses, (uint32_t)map->rows, (uint32_t)map->columns, error) ||
        !set_rule(afferent, design, error) ||
        (map->normalise && !ss_projection_add_target_gains(afferent, error)) ||
        (design->inhibition.schedule == SS_HOMEOSTATIC &&
         !ss_projection_add_target_gains(lateral, error)))
        return false;
    draw_weights(&afferent->synapses, map, seed);
    lateral->gain = lif.v_threshold;
    return true;
}

void ss_som_decode(const struct ss_network *network, const struct ss_som_design *design,
                   float *codebook)
{
    const struct ss_synapses *synapses = &network->projections[SS_SOM_AFFERENT].synapses;
    if (design->learning.rule == SS_PSP_RULE)
        ss_latency_decode_lags(&design->code, network->populations[SS_SOM_MAP].parameters, synapses,
                               codebook);
    else
        ss_latency_decode_circular(&design->code, synapses, codebook);
}

bool ss_som_fits(const struct ss_network *network, const struct ss_som_design *design,
                 size_t dimensions)
{
    const struct ss_population *populations = network->populations;
    return network->population_count == 2 && network->projection_count == 2 &&
           populations[SS_SOM_INPUTS].type == &ss_spike_list_type &&
           populations[SS_SOM_INPUTS].size == dimensions * (size_t)design->code.bank &&
           populations[SS_SOM_MAP].type == &ss_lif_type &&
           populations[SS_SOM_MAP].size == design->map.rows * design->map.columns;
}
