/* The state of a simulation, to and from an archive. The queue is not stored: it follows from
 * the wake times and the trains. */
#include "base/memory.h"
#include "kernel/simulation_internal.h"

static void transfer_spikes(struct ss_train *train, uint32_t size, struct ss_archive *archive,
                            double *times, uint32_t *neurons)
{
    for (size_t i = 0; i < train->count && !archive->restoring; i++) {
        times[i] = train->spikes[i].time;
        neurons[i] = train->spikes[i].neuron;
    }
    ss_archive_array(archive, "train_times", times, train->count);
    ss_archive_indices(archive, "train_neurons", neurons, train->count, size);
    for (size_t i = 0; i < train->count && archive->restoring; i++) {
        ss_archive_require(archive, "train_times",
                           isfinite(times[i]) && (i == 0 || times[i] >= times[i - 1]));
        train->spikes[i] = (struct ss_spike){times[i], neurons[i]};
    }
}

static void transfer_train(struct ss_train *train, uint32_t size, struct ss_archive *archive)
{
    size_t count = train->count;
    double *times = NULL;
    uint32_t *neurons = NULL;
    ss_archive_size(archive, "train_count", &count, SS_MOST_IN_FLIGHT);
    if (!archive->failed && SS_RESERVE(train->spikes, train->capacity, count, archive->error) &&
        SS_NEW(times, count, archive->error) && SS_NEW(neurons, count, archive->error)) {
        train->count = count;
        transfer_spikes(train, size, archive, times, neurons);
    } else {
        archive->failed = true;
    }
    free(times);
    free(neurons);
}

static void transfer_node(struct ss_node *node, struct ss_archive *archive)
{
    struct ss_cells *cells = &node->cells;
    transfer_train(&cells->train, cells->population->size, archive);
    ss_archive_size(archive, "reported", &node->reported, cells->train.count);
    ss_archive_array(archive, "spike_count", &node->spike_count, 1);
    ss_archive_array(archive, "wake_time", &cells->wake_time, 1);
    ss_archive_require(archive, "wake_time", cells->wake_time > -INFINITY);
    node->engine->transfer(cells, archive);
}

static void transfer_link(struct ss_link *link, const struct ss_train *train,
                          struct ss_archive *archive)
{
    struct ss_projection *projection = link->projection;
    struct ss_synapses *synapses = &projection->synapses;
    uint8_t frozen = projection->frozen;
    ss_archive_size(archive, "next", &link->next, train->count);
    ss_archive_array(archive, "weights", synapses->weights, synapses->weight_count);
    ss_archive_array(archive, "gain", &projection->gain, 1);
    ss_archive_array(archive, "frozen", &frozen, 1);
    projection->frozen = frozen;
    if (projection->target_gains)
        ss_archive_array(archive, "target_gains", projection->target_gains, synapses->targets);
    if (synapses->delays)
        ss_delay_line_transfer(&link->line, synapses, archive);
    if (link->learning)
        ss_learning_transfer(link->learning, archive);
}

void ss_simulation_transfer(struct ss_simulation *self, struct ss_archive *archive)
{
    ss_archive_enter(archive, "clock", 0);
    ss_archive_array(archive, "epoch", &self->epoch, 1);
    ss_archive_array(archive, "now", &self->now, 1);
    ss_archive_require(archive, "now", isfinite(self->epoch) && isfinite(self->now));
    ss_archive_array(archive, "synaptic_events", &self->synaptic_events, 1);
    for (size_t i = 0; i < self->node_count; i++) {
        ss_archive_enter(archive, "populations", i);
        self->nodes[i].cells.epoch = self->epoch;
        transfer_node(&self->nodes[i], archive);
    }
    for (size_t i = 0; i < self->link_count; i++) {
        ss_archive_enter(archive, "projections", i);
        struct ss_link *link = &self->links[i];
        transfer_link(link, &self->nodes[link->projection->from].cells.train, archive);
    }
    for (size_t i = 0; i < self->node_count && !archive->failed; i++) {
        ss_schedule_node(self, &self->nodes[i]);
        ss_schedule_outgoing(self, &self->nodes[i]);
    }
}
