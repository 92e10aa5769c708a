#include "models/network/probe.h"

#include "base/memory.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static const double MOST_VALUES = 1e11; /* of one probe: 400 GB */

/* Moves `text` past a number and the blanks round it. */
static bool take_index(const char **text, unsigned long *index)
{
    char *end;
    *text += strspn(*text, " \t");
    if (!isdigit((unsigned char)**text))
        return false;
    *index = strtoul(*text, &end, 10);
    *text = end + strspn(end, " \t");
    return true;
}

static bool mark_neurons(const char *list, bool *marks, uint32_t size, struct ss_error *error)
{
    if (strcasecmp(list, "all") == 0) {
        memset(marks, true, size);
        return true;
    }
    for (const char *text = list;; text++) {
        unsigned long first = 0, last;
        bool sound = take_index(&text, &first);
        last = first;
        if (sound && strncmp(text, "..", 2) == 0) {
            text += 2;
            sound = take_index(&text, &last) && last >= first;
        }
        if (!sound || (*text && *text != ','))
            return ss_reject(error, "\"%.60s\" is neither all nor a list such as 0, 5, 10..19",
                             list);
        if (last >= size)
            return ss_reject(error, "there is no neuron %lu; they are 0 to %u", last, size - 1);
        memset(marks + first, true, last - first + 1);
        if (!*text)
            return true;
    }
}

static bool choose_neurons(struct ss_probe *probe, const char *list, uint32_t size,
                           struct ss_error *error)
{
    bool *marks;
    bool ok = SS_NEW(marks, size, error) && mark_neurons(list, marks, size, error) &&
              SS_NEW(probe->neurons, size, error);
    for (uint32_t i = 0; ok && i < size; i++)
        if (marks[i])
            probe->neurons[probe->width++] = i;
    free(marks);
    return ok;
}

static bool make_room(struct ss_probe *probe, double samples, struct ss_error *error)
{
    double values = samples * (double)SS_MAX(probe->width, 1);
    if (values > MOST_VALUES)
        return ss_reject(error, "this would record %.3g values, and the limit is %.3g", values,
                         MOST_VALUES);
    probe->wanted = (size_t)samples;
    return SS_NEW(probe->frame, probe->width, error);
}

/* An interval that divides the duration on paper may miss it by this share in binary. */
static const double ROUNDING = 1e-14;

bool ss_probe_potentials(struct ss_probe *probe, const struct ss_network *network,
                         size_t population, const char *neurons, double interval, double duration,
                         struct ss_store *store, struct ss_error *error)
{
    const struct ss_population *cells = &network->populations[population];
    *probe = (struct ss_probe){.name = cells->name, .population = population, .interval = interval};
    if (!choose_neurons(probe, neurons, cells->size, error) ||
        !make_room(probe, ceil(duration / interval * (1 - ROUNDING)), error))
        return false;
    if (store)
        probe->frames = ss_trace_start(store, cells->name, probe->neurons, probe->width, "mV");
    return true;
}

bool ss_probe_weights(struct ss_probe *probe, const struct ss_projection *projection,
                      double interval, double duration, struct ss_store *store,
                      struct ss_error *error)
{
    *probe = (struct ss_probe){.name = projection->name,
                               .synapses = &projection->synapses,
                               .interval = interval,
                               .width = ss_synapses_count(&projection->synapses)};
    if (!make_room(probe, floor(duration / interval * (1 + ROUNDING)) + 1, error))
        return false;
    if (!store)
        return true;
    probe->frames = ss_series_create(
        store, SS_AT(SS_PATH_HISTORY_DATA, probe->name),
        (struct ss_series_layout){SS_STORED_FLOAT, SS_EXTENT(probe->width), "time, synapse", "mV"});
    probe->times = ss_series_create(store, SS_AT(SS_PATH_HISTORY_TIMES, probe->name),
                                    (struct ss_series_layout){SS_STORED_DOUBLE, .units = "ms"});
    return true;
}

void ss_probe_sample(struct ss_probe *probe, const struct ss_simulation *simulation)
{
    float *value = probe->frame;
    if (probe->synapses)
        for (struct ss_synapse_walk walk = {0}; ss_synapses_next(probe->synapses, &walk);)
            *value++ = walk.synapse.weight;
    else
        for (size_t i = 0; i < probe->width; i++)
            value[i] =
                (float)ss_simulation_potential(simulation, probe->population, probe->neurons[i]);
    ss_series_append(probe->frames, probe->frame, 1);
    ss_series_append(probe->times, &(double){ss_simulation_time(simulation)}, 1);
    probe->taken++;
}

void ss_probe_finish(const struct ss_probe *probe, struct ss_store *store)
{
    if (!probe->frames)
        return;
    if (!probe->synapses) {
        ss_trace_finish(probe->frames, store, probe->name, 0, probe->interval);
        return;
    }
    struct ss_series_layout layout = {SS_STORED_UINT32, .axes = "synapse"};
    struct ss_series *pre =
        ss_series_create(store, SS_AT(SS_PATH_HISTORY_PRE, probe->name), layout);
    struct ss_series *post =
        ss_series_create(store, SS_AT(SS_PATH_HISTORY_POST, probe->name), layout);
    for (struct ss_synapse_walk walk = {0}; ss_synapses_next(probe->synapses, &walk);) {
        ss_series_append(pre, &walk.synapse.source, 1);
        ss_series_append(post, &walk.synapse.target, 1);
    }
}

void ss_probe_free(struct ss_probe *probe)
{
    free(probe->neurons);
    free(probe->frame);
}
