/* A trained network that follows the wall clock, and never runs ahead of it. A spike without a
 * stamp happens when it arrives. Stamps count from the start, or from the latest start command,
 * which is echoed: that is how a host comes to share the clock. */
#include "base/memory.h"
#include "bridge/live/backlog.h"
#include "bridge/live/live.h"
#include "neurons/types.h"

#include <stdio.h>
#include <string.h>

static const double HORIZON = 60; /* wall seconds; spikes further ahead would clog the backlog */
static const double LONGEST_STRIDE = 2; /* ms between looks at the socket, while catching up */

struct network {
    struct ss_key_map inputs, outputs;
    int64_t *first_keys; /* per population; -1 unless it is an output */
    struct ss_backlog backlog;
    struct ss_outbox outbox;
    bool answers_sender, has_begun;
    double began;  /* on the wall clock */
    double origin; /* of the stamps, in ms */
};

static bool has_population(const struct ss_key_map *map, size_t population)
{
    for (size_t i = 0; i < map->count; i++)
        if (map->ranges[i].population == population)
            return true;
    return false;
}

static bool add_population(const struct ss_network *network, struct ss_key_map *map, size_t index,
                           struct ss_error *error)
{
    return has_population(map, index) ||
           ss_key_map_append(map, index, network->populations[index].size, error);
}

static bool reject_name(const struct ss_network *network, const char *name, struct ss_error *error)
{
    char names[400] = "";
    for (size_t i = 0; i < network->population_count; i++) {
        size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "",
                 network->populations[i].name);
    }
    return ss_reject(error, "there is no population \"%.80s\"; the network has %s", name, names);
}

static bool add_named(const struct ss_run *run, struct ss_key_map *map, const char *list,
                      struct ss_error *error)
{
    const struct ss_network *network = &run->model.network;
    const char **names;
    size_t count;
    bool ok = ss_config_split(run->experiment.config, list, &names, &count, error);
    for (size_t i = 0; ok && i < count; i++) {
        const struct ss_population *found = ss_network_population(network, names[i]);
        ok = found ? add_population(network, map, (size_t)(found - network->populations), error)
                   : reject_name(network, names[i], error);
    }
    return ok;
}

static bool choose_inputs(const struct ss_live *live, struct ss_key_map *map,
                          struct ss_error *error)
{
    const struct ss_run *run = live->run;
    if (live->options.input)
        return add_named(run, map, live->options.input, error) || ss_failed_at(error, "live.input");
    if (ss_takes_data(&run->experiment))
        return add_population(&run->model.network, map, run->model.protocol.input, error);
    for (size_t i = 0; i < run->model.network.population_count; i++)
        if (run->model.network.populations[i].type == &ss_spike_list_type &&
            !add_population(&run->model.network, map, i, error))
            return false;
    return true;
}

static bool choose_outputs(const struct ss_live *live, struct ss_key_map *map,
                           struct ss_error *error)
{
    const struct ss_run *run = live->run;
    if (live->options.output)
        return add_named(run, map, live->options.output, error) ||
               ss_failed_at(error, "live.output");
    if (ss_takes_data(&run->experiment))
        return ss_protocol_keys(run, map, error);
    for (size_t i = 0; i < run->model.network.population_count; i++)
        if (!run->model.network.populations[i].type->is_source &&
            !add_population(&run->model.network, map, i, error))
            return false;
    return true;
}

/* An input plays what it receives, in place of its own list or rates. */
static bool open_to_input(struct ss_population *population, struct ss_error *error)
{
    if (!population->type->is_source)
        return ss_reject(error, "live.input: %.80s is no source, so it cannot play spikes",
                         population->name);
    population->type = &ss_spike_list_type;
    population->spike_count = 0;
    return true;
}

static void hear(void *context, size_t population, uint32_t neuron, double time)
{
    struct ss_live *live = context;
    struct network *self = live->state;
    ss_live_record(live, population, neuron, time);
    if (self->first_keys[population] >= 0)
        ss_live_send(live, &self->outbox, (uint32_t)self->first_keys[population] + neuron,
                     fmax(time - self->origin, 0));
}

static void connect_populations(struct ss_live *live, const struct ss_key_map *map,
                                const char *direction)
{
    for (const struct ss_key_range *range = map->ranges; range < map->ranges + map->count;
         range++) {
        ss_live_watch(live, range->population);
        ss_simulation_listen(live->run->training.simulation, range->population, hear, live);
        ss_notify(&live->run->experiment, "%s: %s, with the keys %u to %u", direction,
                  live->run->model.network.populations[range->population].name, range->key,
                  range->key + range->count - 1);
    }
}

static bool start(struct ss_live *live, struct ss_error *error)
{
    struct network *self = live->state;
    struct ss_run *run = live->run;
    self->outbox.stamps = true;
    self->answers_sender = !live->peer.sin_port;
    /* A sender's address can be forged, so beyond this machine it is never answered unasked. */
    if (self->answers_sender && !ss_address_is_loopback(live->own))
        return ss_reject(error, "--send is needed where --listen is not a loopback address");
    if (!choose_inputs(live, &self->inputs, error) ||
        !choose_outputs(live, &self->outputs, error) ||
        !SS_NEW(self->first_keys, run->model.network.population_count, error))
        return false;
    for (size_t i = 0; i < run->model.network.population_count; i++) {
        self->first_keys[i] = -1;
        if (has_population(&self->inputs, i) &&
            !open_to_input(&run->model.network.populations[i], error))
            return false;
    }
    for (size_t i = 0; i < self->outputs.count; i++)
        self->first_keys[self->outputs.ranges[i].population] = self->outputs.ranges[i].key;
    if (!(run->training.simulation =
              ss_simulation_create(&run->model.network, run->model.seed, NULL, error)))
        return false;
    ss_simulation_freeze(run->training.simulation);
    connect_populations(live, &self->inputs, "input");
    connect_populations(live, &self->outputs, "output");
    return true;
}

static double clock_at(const struct ss_live *live, double now)
{
    return (now - ((const struct network *)live->state)->began) * ss_live_pace(live);
}

static bool admit(struct ss_live *live, struct ss_eieio_event event, bool is_stamped, double clock,
                  struct ss_error *error)
{
    struct network *self = live->state;
    struct ss_heard spike = {.time = clock};
    if (is_stamped)
        spike.time = self->origin + ss_live_stamp_time(live, event.payload, clock - self->origin);
    if (!ss_key_map_find(&self->inputs, event.key, &spike.population, &spike.neuron)) {
        live->traffic.unknown_keys++;
    } else if (spike.time < live->time) {
        live->traffic.late_spikes++;
    } else if (self->backlog.count >= (size_t)live->options.queue ||
               spike.time > clock + HORIZON * ss_live_pace(live)) {
        live->traffic.excess_spikes++;
    } else {
        live->traffic.received_spikes++;
        return ss_backlog_add(&self->backlog, spike, error);
    }
    return true;
}

static bool receive(struct ss_live *live, struct ss_arrival arrival, struct ss_error *error)
{
    struct network *self = live->state;
    struct ss_eieio_packet packet;
    double clock = clock_at(live, arrival.now);
    if (!ss_live_parse(live, arrival, &packet))
        return true;
    if (packet.is_command && (packet.command != SS_EIEIO_START || packet.argument_size > 0)) {
        live->traffic.ignored_packets++;
        return true;
    }
    if (self->answers_sender)
        live->peer = arrival.from;
    if (packet.is_command) {
        self->origin = clock;
        /* With an argument, so that a network which hears the echo does not echo it in turn. */
        struct ss_datagram echo = {0};
        ss_eieio_write_command(&echo, SS_EIEIO_START);
        echo.size += 2;
        live->transmit(live->wire, live->peer, &echo);
    }
    for (size_t i = 0; i < packet.count; i++)
        if (!admit(live, packet.events[i], packet.is_stamped, clock, error))
            return false;
    return true;
}

static bool run_until(struct ss_live *live, double time, struct ss_error *error)
{
    struct network *self = live->state;
    struct ss_simulation *simulation = live->run->training.simulation;
    while (ss_backlog_first_time(&self->backlog) < time) {
        struct ss_heard spike = ss_backlog_take(&self->backlog);
        struct ss_spike coming = {fmax(spike.time - live->time, 0), spike.neuron};
        if (!ss_simulation_inject(simulation, spike.population, &coming, 1, error))
            return false;
    }
    if (!ss_simulation_run_until(simulation, time, error))
        return false;
    live->time = time;
    ss_live_flush(live, &self->outbox);
    return true;
}

static double next_event(const struct ss_live *live)
{
    const struct network *self = live->state;
    return fmin(ss_simulation_next_event(live->run->training.simulation),
                ss_backlog_first_time(&self->backlog));
}

static bool advance(struct ss_live *live, double now, double *due, struct ss_error *error)
{
    struct network *self = live->state;
    if (!self->has_begun)
        self->began = now;
    self->has_begun = true;
    double end = isnan(live->options.duration) ? INFINITY : live->options.duration;
    double clock = fmin(clock_at(live, now), end), first = fmax(next_event(live), live->time);
    double stride = fmax(LONGEST_STRIDE, SS_LIVE_TICK * ss_live_pace(live));
    live->traffic.greatest_lag =
        fmax(live->traffic.greatest_lag, (clock_at(live, now) - first) / live->options.speed);
    if (!run_until(live, fmin(clock, first + stride), error))
        return false;
    live->finished = live->time >= end;
    *due = live->time < clock ? now
                              : fmax(self->began + fmin(next_event(live), end) / ss_live_pace(live),
                                     now + SS_LIVE_TICK);
    return true;
}

static void release(void *state)
{
    struct network *self = state;
    free(self->inputs.ranges);
    free(self->outputs.ranges);
    free(self->first_keys);
    free(self->backlog.heap);
}

const struct ss_role ss_network_role = {
    sizeof(struct network), start, receive, advance, NULL, release};
