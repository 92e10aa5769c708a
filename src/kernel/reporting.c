/* Counts spikes, lets listeners hear them in order of time, and then forgets them. */
#include "base/memory.h"
#include "kernel/simulation_internal.h"

void ss_report_next(struct ss_simulation *self, struct ss_node *node)
{
    struct ss_spike spike = node->cells.train.spikes[node->reported++];
    node->spike_count++;
    if (node->listener)
        node->listener(node->listener_context, (size_t)(node - self->nodes), spike.neuron,
                       self->epoch + spike.time);
}

void ss_report_heard_sources(struct ss_simulation *self, double time)
{
    while (self->heard_sources > 0) {
        struct ss_node *first = NULL;
        double earliest = time;
        for (struct ss_node *node = self->nodes; node < self->nodes + self->node_count; node++) {
            const struct ss_spike_train *train = &node->cells.train;
            if (node->listener && node->cells.population->type->is_source &&
                node->reported < train->count && train->spikes[node->reported].time < earliest) {
                first = node;
                earliest = train->spikes[node->reported].time;
            }
        }
        if (!first)
            return;
        ss_report_next(self, first);
    }
}

void ss_report_source(struct ss_simulation *self, struct ss_node *node)
{
    const struct ss_spike_train *train = &node->cells.train;
    double past = self->now - self->tolerance;
    ss_report_heard_sources(self, past);
    if (node->reported == train->count)
        return;
    size_t unheard =
        ss_spikes_before(train->spikes + node->reported, train->count - node->reported, 0, past);
    node->reported += unheard;
    node->spike_count += unheard;
}

void ss_tidy_train(struct ss_node *node)
{
    struct ss_spike_train *train = &node->cells.train;
    size_t done = node->reported;
    if (done < 256)
        return;
    struct ss_link *readers = ss_is_private(node->fast) ? NULL : node->outgoing;
    for (const struct ss_link *link = readers; link; link = link->next_outgoing)
        done = SS_MIN(done, link->next);
    if (2 * done < train->count)
        return;
    train->count -= done;
    memmove(train->spikes, train->spikes + done, train->count * sizeof *train->spikes);
    node->reported -= done;
    for (struct ss_link *link = readers; link; link = link->next_outgoing) {
        link->next -= done;
        link->distinct_end = 0;
    }
}
