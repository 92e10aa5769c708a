/* A source that plays its population's list of spikes, and whatever is injected into it. */
#include "base/memory.h"
#include "neurons/types.h"

enum { SPIKES_AHEAD = 256 };

struct player {
    size_t next; /* the first spike of the list that is not yet in the train */
};

static void set_wake_time(struct ss_cells *cells)
{
    const struct player *self = cells->state;
    const struct ss_population *list = cells->population;
    cells->wake_time =
        self->next < list->spike_count ? list->spikes[self->next].time - cells->epoch : INFINITY;
}

static void restart(struct ss_cells *cells)
{
    struct player *self = cells->state;
    const struct ss_population *list = cells->population;
    self->next = ss_spikes_before(list->spikes, list->spike_count, 0, cells->epoch);
    set_wake_time(cells);
}

static bool wake(struct ss_cells *cells, double clear_until, struct ss_error *error)
{
    (void)clear_until;
    struct player *self = cells->state;
    const struct ss_population *list = cells->population;
    size_t count = SS_MIN(list->spike_count - self->next, SPIKES_AHEAD);
    if (count > 0 && !ss_spike_train_merge(&cells->train, list->spikes + self->next, count,
                                           -cells->epoch, error))
        return false;
    self->next += count;
    set_wake_time(cells);
    return true;
}

static void serialize(struct ss_cells *cells, struct ss_snapshot *snapshot)
{
    struct player *self = cells->state;
    ss_snapshot_size(snapshot, "next", &self->next, cells->population->spike_count);
}

static bool create(struct ss_cells *cells, struct ss_error *error)
{
    cells->state = ss_allocate(1, sizeof(struct player), error);
    return cells->state;
}

static const struct ss_engine engine = {
    .create = create, .destroy = free, .restart = restart, .wake = wake, .serialize = serialize};

static const struct ss_parameter no_parameters[] = {{0}};

const struct ss_neuron_type ss_spike_list_type = {
    .name = "spike_list", .parameters = no_parameters, .engine = &engine, .is_source = true};
