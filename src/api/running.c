#include "api/handles.h"
#include "base/memory.h"
#include "kernel/instant.h"
#include "kernel/rule.h"
#include "neurons/types.h"

static bool is_idle(const spikesom_network *network, struct ss_error *error)
{
    return !network->running || ss_reject(error, "a listener may only read time and synapses");
}

/* Makes the simulation, the first time that one is needed. */
static bool start(spikesom_network *network, struct ss_error *error)
{
    if (network->failed)
        return ss_reject(error, "the network cannot go on after a failed run");
    if (network->simulation)
        return is_idle(network, error);
    free(network->subscribers);
    return SS_NEW(network->subscribers, network->description.population_count, error) &&
           (network->simulation =
                ss_simulation_create(&network->description, network->seed, NULL, error));
}

static bool find_population(const spikesom_network *network, const char *name, size_t *index,
                            struct ss_error *error)
{
    const struct ss_population *found = ss_network_population(&network->description, name);
    if (!found)
        return ss_reject(error, "there is no population %.80s", name);
    *index = (size_t)(found - network->description.populations);
    return true;
}

static bool has_neuron(const struct ss_population *population, uint32_t neuron,
                       struct ss_error *error)
{
    return neuron < population->size || ss_reject(error, "%s has neurons 0 to %u, and no %u",
                                                  population->name, population->size - 1, neuron);
}

static bool is_to_come(const spikesom_network *network, double time, struct ss_error *error)
{
    return (time + ss_tolerance_at(time) >= spikesom_time(network) && time < 1e15) ||
           ss_reject(error, "%.15g ms is not between the present, %.15g ms, and 1e15 ms", time,
                     spikesom_time(network));
}

double spikesom_time(const spikesom_network *network)
{
    return network->simulation ? ss_simulation_time(network->simulation) : 0;
}

bool spikesom_run_until(spikesom_network *network, double time, spikesom_error *error)
{
    struct ss_error cause;
    if (!is_to_come(network, time, &cause) || !start(network, &cause))
        return ss_answer(false, &cause, error);
    network->running = true;
    network->failed = !ss_simulation_run_until(network->simulation, time, &cause);
    network->running = false;
    return ss_answer(!network->failed, &cause, error);
}

static bool inject(spikesom_network *network, size_t index, const spikesom_spike *spikes,
                   size_t count, struct ss_error *error)
{
    const struct ss_population *population = &network->description.populations[index];
    if (population->type != &ss_spike_list_type)
        return ss_reject(error, "%s is not a spike_list", population->name);
    struct ss_spike *ahead;
    bool ok = SS_NEW(ahead, count, error);
    for (size_t i = 0; ok && i < count; i++) {
        ahead[i] =
            (struct ss_spike){fmax(spikes[i].time - spikesom_time(network), 0), spikes[i].neuron};
        ok = has_neuron(population, spikes[i].neuron, error) &&
             is_to_come(network, spikes[i].time, error);
    }
    if (ok)
        ss_sort_spikes(ahead, count);
    ok = ok && start(network, error) &&
         ss_simulation_inject(network->simulation, index, ahead, count, error);
    free(ahead);
    return ok;
}

bool spikesom_inject(spikesom_network *network, const char *population,
                     const spikesom_spike *spikes, size_t count, spikesom_error *error)
{
    struct ss_error cause;
    size_t index;
    return ss_answer(find_population(network, population, &index, &cause) &&
                         inject(network, index, spikes, count, &cause),
                     &cause, error);
}

static void pass_on(void *context, size_t population, uint32_t neuron, double time)
{
    spikesom_network *network = context;
    struct ss_subscriber subscriber = network->subscribers[population];
    if (!subscriber.listener(subscriber.context, (spikesom_spike){time, neuron}))
        ss_simulation_stop(network->simulation);
}

bool spikesom_listen(spikesom_network *network, const char *population, spikesom_listener *listener,
                     void *context, spikesom_error *error)
{
    struct ss_error cause;
    size_t index;
    if (!find_population(network, population, &index, &cause) || !start(network, &cause))
        return ss_answer(false, &cause, error);
    network->subscribers[index] = (struct ss_subscriber){listener, context};
    ss_simulation_listen(network->simulation, index, listener ? pass_on : NULL, network);
    return true;
}

bool spikesom_potential(spikesom_network *network, const char *population, uint32_t neuron,
                        double *potential, spikesom_error *error)
{
    struct ss_error cause;
    size_t index;
    if (!find_population(network, population, &index, &cause))
        return ss_answer(false, &cause, error);
    const struct ss_population *cells = &network->description.populations[index];
    bool ok = (!cells->type->is_source || ss_reject(&cause, "%s is a source", cells->name)) &&
              has_neuron(cells, neuron, &cause) && start(network, &cause);
    if (ok)
        *potential = ss_simulation_potential(network->simulation, index, neuron);
    return ss_answer(ok, &cause, error);
}

static struct ss_projection *find_projection(const spikesom_network *network, const char *name,
                                             struct ss_error *error)
{
    struct ss_projection *found = ss_network_projection(&network->description, name);
    if (!found)
        ss_error_set(error, SS_BAD_INPUT, "there is no projection %.80s", name);
    return found;
}

spikesom_synapse *spikesom_synapses(const spikesom_network *network, const char *projection,
                                    size_t *count, spikesom_error *error)
{
    struct ss_error cause;
    const struct ss_projection *found = find_projection(network, projection, &cause);
    spikesom_synapse *list;
    if (!found || !SS_NEW(list, ss_synapses_count(&found->synapses), &cause)) {
        ss_answer(false, &cause, error);
        return NULL;
    }
    *count = 0;
    for (struct ss_synapse_walk walk = {0}; ss_synapses_next(&found->synapses, &walk);)
        list[(*count)++] =
            (spikesom_synapse){walk.synapse.source, walk.synapse.target, walk.synapse.weight,
                               found->delay + walk.synapse.delay};
    return list;
}

static bool check_weights(const spikesom_network *network, const struct ss_projection *projection,
                          const double *weights, size_t count, struct ss_error *error)
{
    if (projection->synapses.layout == SS_GRID)
        return ss_reject(error, "its synapses share their weights by distance");
    if (count != ss_synapses_count(&projection->synapses))
        return ss_reject(error, "it has %zu synapses, and not %zu",
                         ss_synapses_count(&projection->synapses), count);
    struct ss_rule_scope scope = {.w_min = -1e15, .w_max = 1e15};
    if (projection->rule)
        scope = projection->rule->scope(projection->rule_parameters);
    size_t index = (size_t)(projection - network->description.projections);
    bool positive_only =
        network->simulation && !ss_simulation_allows_negative(network->simulation, index);
    for (size_t i = 0; i < count; i++) {
        float weight = (float)weights[i];
        if (!(weight >= (float)scope.w_min && weight <= (float)scope.w_max))
            return ss_reject(error, "weight %zu is %g, but must lie between %g and %g", i,
                             weights[i], scope.w_min, scope.w_max);
        if (weight < 0 && positive_only)
            return ss_reject(error,
                             "weight %zu is negative, which needs a negative weight onto "
                             "its population from the start",
                             i);
    }
    return true;
}

bool spikesom_set_weights(spikesom_network *network, const char *projection, const double *weights,
                          size_t count, spikesom_error *error)
{
    struct ss_error cause;
    struct ss_projection *found = find_projection(network, projection, &cause);
    if (!found || !is_idle(network, &cause) ||
        !(check_weights(network, found, weights, count, &cause) ||
          ss_failed_at(&cause, "projection %s", found->name)))
        return ss_answer(false, &cause, error);
    for (struct ss_synapse_walk walk = {0}; ss_synapses_next(&found->synapses, &walk);)
        found->synapses.weights[walk.index] = (float)*weights++ + 0.0f; /* never SS_NO_SYNAPSE */
    return true;
}
