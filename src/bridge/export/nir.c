/* The network as a graph of the Neuromorphic Intermediate Representation, with times in seconds.
 * NIR's CubaLIF has one current and our neuron two, so each projection has a current of its own:
 *
 *     population -> [Delay] -> Linear -> [LI] -> LIF -> Output
 */
#include "base/memory.h"
#include "bridge/export/export.h"
#include "neurons/types.h"

enum { MOST_EDGES_OF_PART = 4 };
static const double SECONDS = 1e-3; /* in a millisecond */

struct graph {
    struct ss_store *store;
    struct ss_stored_path node; /* the latest */
    char **ends;                /* two for each edge */
    size_t end_count;
    struct ss_error *error;
    bool ok;
};

/* The role goes in front, as populations and projections may share a name. */
static struct ss_stored_path node_name(const char *role, const char *name)
{
    return ss_stored_path("%s_%s", role, name);
}

static struct ss_stored_path population_node(const struct ss_population *population)
{
    return node_name(population->type->is_source ? "input" : "neurons", population->name);
}

static void add_edge(struct graph *graph, const char *from, const char *to)
{
    graph->ok = graph->ok && (graph->ends[graph->end_count++] = ss_copy_text(from, graph->error)) &&
                (graph->ends[graph->end_count++] = ss_copy_text(to, graph->error));
}

static void add_node(struct graph *graph, struct ss_stored_path name, const char *type)
{
    graph->node = name;
    ss_store_text(graph->store, SS_AT("/node/nodes/%s/type", name.text), type);
}

/* Adds a node that the latest one feeds. */
static void add_next(struct graph *graph, struct ss_stored_path name, const char *type)
{
    add_edge(graph, graph->node.text, name.text);
    add_node(graph, name, type);
}

static void set_each(struct graph *graph, const char *field, size_t count, double value)
{
    double *values = NULL;
    graph->ok = graph->ok && SS_NEW(values, count, graph->error);
    if (!graph->ok)
        return;
    for (size_t i = 0; i < count; i++)
        values[i] = value;
    ss_store_array(graph->store, SS_AT("/node/nodes/%s/%s", graph->node.text, field), values,
                   SS_EXTENT(count), NULL);
    free(values);
}

static void set_shape(struct graph *graph, int64_t size)
{
    ss_store_array(graph->store, SS_AT("/node/nodes/%s/shape", graph->node.text), &size,
                   SS_EXTENT(1), NULL);
}

static void add_population(struct graph *graph, const struct ss_population *population)
{
    size_t size = population->size;
    bool is_lif = population->type == &ss_lif_type; /* ss_export_check() leaves these and sources */
    add_node(graph, population_node(population), is_lif ? "LIF" : "Input");
    if (is_lif) {
        const struct ss_lif *lif = population->parameters;
        set_each(graph, "tau", size, lif->tau_m * SECONDS);
        set_each(graph, "r", size, 1);
        set_each(graph, "v_leak", size, lif->v_rest + lif->drive);
        set_each(graph, "v_threshold", size, lif->v_threshold);
        set_each(graph, "v_reset", size, lif->v_reset);
        add_next(graph, node_name("output", population->name), "Output");
    }
    set_shape(graph, population->size);
}

static void set_weights(struct graph *graph, const struct ss_projection *projection, double scale)
{
    const struct ss_synapses *synapses = &projection->synapses;
    size_t pairs = (size_t)synapses->targets * synapses->sources;
    float *matrix = NULL;
    graph->ok = graph->ok &&
                ss_memory_suffices(4.0 * (double)pairs, "NIR's full matrix", graph->error) &&
                SS_NEW(matrix, pairs, graph->error);
    if (!graph->ok)
        return;
    for (struct ss_synapse_walk walk = {0}; ss_synapses_next(synapses, &walk);) {
        size_t target = walk.synapse.target;
        double gain = projection->target_gains ? projection->target_gains[target] : 1;
        matrix[target * synapses->sources + walk.synapse.source] +=
            (float)(scale * projection->gain * gain * walk.synapse.weight);
    }
    ss_store_array(graph->store, SS_AT("/node/nodes/%s/weight", graph->node.text), matrix,
                   SS_EXTENT(synapses->targets, synapses->sources), "post, pre");
    free(matrix);
}

/* A spike is a Dirac pulse, which raises a leaky node by r / tau of its weight. */
static void add_projection(struct graph *graph, const struct ss_network *network,
                           const struct ss_projection *projection)
{
    const struct ss_population *from = &network->populations[projection->from];
    const struct ss_population *to = &network->populations[projection->to];
    const struct ss_lif *lif = to->parameters;
    bool inhibits = projection->receptor == SS_INH, jumps = projection->receptor == SS_JUMP;
    graph->node = population_node(from);
    if (projection->delay > 0) {
        add_next(graph, node_name("delay", projection->name), "Delay");
        set_each(graph, "delay", from->size, projection->delay * SECONDS);
    }
    add_next(graph, node_name("weights", projection->name), "Linear");
    set_weights(graph, projection, jumps ? lif->tau_m * SECONDS : inhibits ? -1 : 1);
    if (!jumps) {
        double tau = (inhibits ? lif->tau_inh : lif->tau_exc) * SECONDS;
        add_next(graph, node_name("current", projection->name), "LI");
        set_each(graph, "tau", to->size, tau);
        set_each(graph, "r", to->size, tau);
        set_each(graph, "v_leak", to->size, 0);
    }
    add_edge(graph, graph->node.text, population_node(to).text);
}

/* A source that feeds nothing would be a loose end, which NIR refuses. */
static bool takes_part(const struct ss_network *network, size_t population)
{
    for (size_t i = 0; i < network->projection_count; i++)
        if (network->projections[i].from == population)
            return true;
    return !network->populations[population].type->is_source;
}

/* NIR wants an input, so a network that runs by itself gets one for each population's drive. */
static void add_drives(struct graph *graph, const struct ss_network *network)
{
    for (size_t i = 0; i < network->projection_count; i++)
        if (network->populations[network->projections[i].from].type->is_source)
            return;
    for (size_t i = 0; i < network->population_count; i++) {
        const struct ss_population *population = &network->populations[i];
        if (population->type->is_source)
            continue;
        add_node(graph, node_name("drive", population->name), "Input");
        set_shape(graph, population->size);
        add_edge(graph, graph->node.text, population_node(population).text);
    }
}

bool ss_export_store_nir(const struct ss_export *export, struct ss_store *store,
                         struct ss_error *error)
{
    const struct ss_network *network = &export->run->model.network;
    size_t parts = network->population_count + network->projection_count;
    struct graph graph = {.store = store, .error = error, .ok = true};
    if (!SS_NEW(graph.ends, parts * MOST_EDGES_OF_PART * 2, error))
        return false;
    ss_store_text(store, "/version", "1.0.7");
    ss_store_text(store, "/node/type", "NIRGraph");
    for (size_t i = 0; i < network->population_count; i++)
        if (takes_part(network, i))
            add_population(&graph, &network->populations[i]);
    for (size_t i = 0; i < network->projection_count; i++)
        add_projection(&graph, network, &network->projections[i]);
    add_drives(&graph, network);
    if (graph.ok)
        ss_store_text_array(store, "/node/edges", (const char *const *)graph.ends,
                            SS_EXTENT(graph.end_count / 2, 2));
    for (size_t i = 0; i < graph.end_count; i++)
        free(graph.ends[i]);
    free(graph.ends);
    return graph.ok;
}
