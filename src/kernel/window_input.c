/* What reaches a population within a window. */
#include "base/memory.h"
#include "kernel/windows.h"

static const uint32_t NO_FLIGHT = UINT32_MAX;

bool ss_member_create(struct ss_simulation *self, struct ss_node *node, struct ss_error *error)
{
    struct ss_member *member = node->member = ss_allocate_aligned(1, sizeof *member, error);
    if (!member)
        return false;
    size_t count = 0, dense = 0;
    for (const struct ss_link *link = self->links; link < self->links + self->link_count; link++)
        count += &self->nodes[link->projection->to] == node;
    if (!SS_NEW(member->links, count, error) || !SS_NEW(member->taken, count, error) ||
        !SS_NEW(member->window.inflows, count, error))
        return false;
    for (struct ss_link *link = self->links; link < self->links + self->link_count; link++) {
        if (&self->nodes[link->projection->to] != node)
            continue;
        member->links[member->window.inflow_count] = link;
        member->window.inflows[member->window.inflow_count++].projection = link->projection;
        if (link->projection->synapses.layout == SS_DENSE)
            dense = node->cells.population->size;
    }
    if (!SS_NEW(member->everyone, dense, error))
        return false;
    for (uint32_t i = 0; i < dense; i++)
        member->everyone[i] = i;
    return true;
}

void ss_member_destroy(struct ss_member *member)
{
    if (!member)
        return;
    for (size_t i = 0; i < member->window.inflow_count; i++)
        free(member->window.inflows[i].arrivals);
    for (size_t part = 0; part < SS_MOST_MEMBERS; part++)
        free(member->parts[part].share.fired.spikes);
    free(member->window.inflows);
    free(member->links);
    free(member->taken);
    free(member->everyone);
    free(member);
}

static bool add_arrival(struct ss_window *window, struct ss_inflow *inflow,
                        struct ss_delivery arrival, struct ss_error *error)
{
    if (!SS_RESERVE(inflow->arrivals, inflow->capacity, inflow->count + 1, error))
        return false;
    inflow->arrivals[inflow->count++] = arrival;
    window->events += arrival.row.count;
    return true;
}

/* The synapses, with delays of their own, that a spike reaches before `end`. */
static struct ss_delivery arrival_of(struct ss_flight flight, uint32_t number,
                                     const struct ss_synapses *synapses, double end)
{
    size_t first = flight.next, last = first;
    while (last < flight.end && flight.start + synapses->delays[last] < end)
        last++;
    return (struct ss_delivery){flight.start,
                                {synapses->weights + first, synapses->target + first, last - first},
                                synapses->delays + first,
                                number};
}

bool ss_member_gather(struct ss_simulation *self, struct ss_member *member, size_t index,
                      struct ss_error *error)
{
    struct ss_window *window = &member->window;
    struct ss_inflow *inflow = &window->inflows[index];
    const struct ss_link *link = member->links[index];
    const struct ss_projection *projection = link->projection;
    const struct ss_synapses *synapses = &projection->synapses;
    struct ss_node *from = &self->nodes[projection->from];
    inflow->count = 0;
    inflow->streams = ss_has_private_input(self, link) ? &link->private_source->arrived : NULL;
    if (inflow->streams)
        inflow->drawn_until = fmin(window->end - projection->delay, link->private_source->until);
    while (from->cells.population->type->is_source && !ss_is_private(from->fast) &&
           from->cells.wake_time + projection->delay < window->end + self->tolerance)
        if (!ss_wake_source(self, from, error))
            return false;

    for (uint32_t i = 0; i < link->line.arrivals.count; i++)
        if (ss_queue_time(&link->line.arrivals, i) < window->end &&
            !add_arrival(window, inflow,
                         arrival_of(link->line.flights[i], i, synapses, window->end), error))
            return false;
    size_t next = link->next;
    for (double time; (time = ss_departure(self, link, next)) < window->end; next++) {
        uint32_t source = from->cells.train.spikes[next].neuron;
        struct ss_delivery arrival =
            synapses->delays ? arrival_of(ss_flight_from(synapses, source, time), NO_FLIGHT,
                                          synapses, window->end)
                             : (struct ss_delivery){.time = time,
                                                    .row = ss_synapses_row(synapses, source, NULL)};
        if (!arrival.row.targets)
            arrival.row.targets = member->everyone;
        if (!add_arrival(window, inflow, arrival, error))
            return false;
    }
    member->taken[index] = next - link->next;
    return true;
}

bool ss_member_move_on(struct ss_simulation *self, struct ss_member *member, size_t index,
                       struct ss_error *error)
{
    struct ss_link *link = member->links[index];
    const struct ss_inflow *inflow = &member->window.inflows[index];
    const struct ss_synapses *synapses = &link->projection->synapses;
    const struct ss_spike_train *train = &self->nodes[link->projection->from].cells.train;
    size_t next = link->next;
    link->next += member->taken[index];
    link->is_in_window = false;
    for (size_t i = 0; synapses->delays && i < inflow->count; i++) {
        const struct ss_delivery *arrival = &inflow->arrivals[i];
        if (arrival->flight != NO_FLIGHT) {
            ss_delay_line_pass(&link->line, synapses, arrival->flight, arrival->row.count);
            continue;
        }
        struct ss_flight flight =
            ss_flight_from(synapses, train->spikes[next++].neuron, arrival->time);
        flight.next += arrival->row.count;
        if (!ss_delay_line_enter(&link->line, synapses, flight, error))
            return false;
    }
    if (!ss_delay_line_tidy(&link->line, synapses, error))
        return false;
    ss_schedule_link(self, link);
    return true;
}
