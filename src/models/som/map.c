#include "models/som/map.h"

#include "base/memory.h"
#include "base/random.h"

#define MAP(...) SS_REAL_ROW(struct ss_map, __VA_ARGS__)

const struct ss_parameter ss_map_parameters[] = {
    SS_INTEGER_ROW(struct ss_map, rows, "10", 1, 1024, "rows of the map"),
    SS_INTEGER_ROW(struct ss_map, columns, "10", 1, 1024, "columns of the map"),
    SS_CHOICE_ROW(struct ss_map, topology, "grid", "grid|torus",
                  "whether opposite edges of the map join"),
    MAP(tau_m, "1.3", "ms", 1e-3, 1e4, "time constant of the membrane"),
    MAP(tau_exc, "2.8", "ms", 1e-3, 1e4, "time constant of the current from the encoders"),
    MAP(tau_inh, "0.7", "ms", 1e-3, 1e4, "time constant of the lateral current"),
    MAP(refractory, "4", "ms", 0.01, 1e4, "how long a neuron rests after a spike"),
    MAP(threshold, "1.3", "mV", 1e-6, 1e6, "threshold, per dimension of the data"),
    MAP(w_init_min, "0.42", NULL, 0, 1, "least initial weight"),
    MAP(w_init_max, "0.62", NULL, 0, 1, "greatest initial weight"),
    {0}};

#define INHIBITION(...) SS_REAL_ROW(struct ss_inhibition, __VA_ARGS__)

const struct ss_parameter ss_inhibition_parameters[] = {
    SS_CHOICE_ROW(struct ss_inhibition, schedule, "narrowing", "narrowing|published",
                  "how lateral inhibition grows over training"),
    INHIBITION(strongest, "37", NULL, 0, 1e6,
               "inhibition far away and after training, in thresholds"),
    INHIBITION(first, "0.008", NULL, 1e-9, 1e6,
               "narrowing: inhibition of a direct neighbour at first"),
    INHIBITION(last, "3.2", NULL, 1e-9, 1e6, "narrowing: the same at the end of training"),
    INHIBITION(near, "4", NULL, 0, 1e6, "published: inhibition at first, per unit of distance"),
    INHIBITION(radius, "0.3", NULL, 0, 2,
               "published: how far that reaches, where the map's side is 1"),
    {0}};

static double narrowing(const struct ss_inhibition *inhibition, double neighbour,
                        double squared_distance)
{
    return SS_MIN(inhibition->strongest, neighbour * squared_distance);
}

/* The solution of tau dw/dt = strongest - w, where tau is the length of training. */
static double published(const struct ss_inhibition *inhibition, double remaining, double distance)
{
    bool near = distance <= inhibition->radius * (1 + 1e-12); /* some lie on the radius itself */
    double start = near ? inhibition->near * distance : inhibition->strongest;
    return inhibition->strongest - (inhibition->strongest - start) * remaining;
}

void ss_som_schedule(struct ss_network *network, const struct ss_som_design *design,
                     double progress)
{
    const struct ss_inhibition *inhibition = &design->inhibition;
    struct ss_map_shape shape = ss_som_shape(&design->map);
    double side = (double)SS_MAX(shape.rows, shape.columns), remaining = exp(-progress);
    double neighbour =
        isinf(progress) ? INFINITY
                        : inhibition->first * pow(inhibition->last / inhibition->first, progress);
    float *by_offset = network->projections[SS_SOM_LATERAL].synapses.weights;
    for (size_t offset = 1; offset < shape.rows * shape.columns; offset++) {
        double squared = (double)ss_map_squared_distance(shape, 0, offset);
        by_offset[offset] = (float)(inhibition->schedule == SS_NARROWING
                                        ? narrowing(inhibition, neighbour, squared)
                                        : published(inhibition, remaining, sqrt(squared) / side));
    }
}

static void draw_weights(struct ss_synapses *synapses, const struct ss_map *map, uint64_t seed)
{
    struct ss_random random = ss_random_stream(seed, "afferent weights", 0);
    for (size_t source = 0; source < synapses->sources; source++)
        for (size_t target = 0; target < synapses->targets; target++)
            synapses->weights[source * synapses->stride + target] =
                (float)(map->w_init_min +
                        (map->w_init_max - map->w_init_min) * ss_random_uniform(&random));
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
                         .v_threshold = map->threshold * (double)dimensions,
                         .refractory = map->refractory};
    if (!ss_network_add_population(network, "encoders", encoders, &ss_spike_list_type, NULL,
                                   error) ||
        !ss_network_add_population(network, "map", neurons, &ss_lif_type, &lif, error) ||
        !ss_network_add_projection(network, "afferent", SS_SOM_ENCODERS, SS_SOM_MAP, SS_EXC, 0,
                                   error) ||
        !ss_network_add_projection(network, "lateral", SS_SOM_MAP, SS_SOM_MAP, SS_INH, 0, error))
        return false;
    struct ss_projection *afferent = &network->projections[SS_SOM_AFFERENT];
    struct ss_projection *lateral = &network->projections[SS_SOM_LATERAL];
    if (!ss_synapses_dense(&afferent->synapses, (uint32_t)encoders, (uint32_t)neurons, error) ||
        !ss_projection_set_rule(afferent, &ss_trace_rule, &design->stdp, error) ||
        !ss_synapses_grid(&lateral->synapses, (uint32_t)map->rows, (uint32_t)map->columns, error))
        return false;
    draw_weights(&afferent->synapses, map, seed);
    lateral->gain = lif.v_threshold;
    ss_som_schedule(network, design, 0);
    return true;
}

bool ss_som_fits(const struct ss_network *network, const struct ss_som_design *design,
                 size_t dimensions)
{
    const struct ss_population *populations = network->populations;
    return network->population_count == 2 && network->projection_count == 2 &&
           populations[SS_SOM_ENCODERS].type == &ss_spike_list_type &&
           populations[SS_SOM_ENCODERS].size == dimensions * (size_t)design->code.bank &&
           populations[SS_SOM_MAP].type == &ss_lif_type &&
           populations[SS_SOM_MAP].size == design->map.rows * design->map.columns;
}
