/* A source that plays its population's list of spikes, and whatever is injected into it.
 * Its state is the index of the first spike of the list that is not yet in the train. */
#include "base/memory.h"
#include "neurons/types.h"

enum { SPIKES_AHEAD = 256 };

static void set_wake_time(struct ss_cells *cells)
{
    const size_t *next = cells->state;
    const struct ss_population *list = cells->population;
    cells->wake_time =
        *next < list->spike_count ? list->spikes[*next].time - cells->epoch : INFINITY;
}

static void restart(struct ss_cells *cells)
{
    size_t *next = cells->state;
    const struct ss_population *list = cells->population;
    *next = ss_spikes_before(list->spikes, list->spike_count, 0, cells->epoch);
    set_wake_time(cells);
}

static bool wake(struct ss_cells *cells, double clear_until, struct ss_error *error)
{
    (void)clear_until;
    size_t *next = cells->state;
    const struct ss_population *list = cells->population;
    size_t count = SS_MIN(list->spike_count - *next, SPIKES_AHEAD);
    if (count > 0 &&
        !ss_spike_train_merge(&cells->train, list->spikes + *next, count, -cells->epoch, error))
        return false;
    *next += count;
    set_wake_time(cells);
    return true;
}

static void serialize(struct ss_cells *cells, struct ss_snapshot *snapshot)
{
    size_t *next = cells->state;
    ss_snapshot_size(snapshot, "next", next, cells->population->spike_count);
}

static bool create(struct ss_cells *cells, struct ss_error *error)
{
    cells->state = ss_allocate(1, sizeof(size_t), error);
    return cells->state;
}

static const struct ss_engine engine = {
    .create = create, .destroy = free, .restart = restart, .wake = wake, .serialize = serialize};

static const struct ss_parameter no_parameters[] = {{0}};

const struct ss_neuron_type ss_spike_list_type = {
    .name = "spike_list", .parameters = no_parameters, .engine = &engine, .is_source = true};
