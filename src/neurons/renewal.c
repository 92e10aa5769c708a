/* Poisson and gamma sources.
 *
 * The whole population is one Poisson process whose events are dealt to neurons in proportion to
 * their rates, so spikes come out sorted and a silent neuron costs nothing. A gamma neuron of
 * order k is dealt k times as many and fires on every k-th. It starts at a random count, which
 * makes the train stationary from its first spike. */
#include "base/memory.h"
#include "base/random.h"
#include "neurons/types.h"

enum { SPIKES_AHEAD = 128 };

struct renewal {
    uint32_t order;
    struct ss_random random;
    uint32_t *countdowns;      /* events to pass over before each neuron's next spike */
    double cumulative_rates[]; /* Hz; the countdowns lie behind them */
};

static uint32_t deal(const double *cumulative_rates, uint32_t count, double point)
{
    uint32_t first = 0;
    for (; count > 1; count -= count / 2)
        first += cumulative_rates[first + count / 2 - 1] <= point ? count / 2 : 0;
    return first;
}

static bool wake(struct ss_cells *cells, double clear_until, struct ss_error *error)
{
    (void)clear_until;
    struct renewal *self = cells->state;
    struct ss_spike_train *train = &cells->train;
    uint32_t size = cells->population->size;
    size_t wanted = train->count + SPIKES_AHEAD;
    if (!SS_RESERVE(train->spikes, train->capacity, wanted, error))
        return false;
    double total = self->cumulative_rates[size - 1];
    double mean_interval = 1000 / (total * self->order), time = cells->wake_time;
    while (train->count < wanted) {
        time -= mean_interval * log(ss_random_uniform(&self->random));
        uint32_t neuron =
            deal(self->cumulative_rates, size, total * ss_random_uniform(&self->random));
        bool fires = self->countdowns[neuron] == 0;
        self->countdowns[neuron] += fires ? self->order - 1 : UINT32_MAX;
        train->spikes[train->count] = (struct ss_spike){time, neuron};
        train->count += fires;
    }
    cells->wake_time = time;
    return true;
}

static void set_rates(struct ss_cells *cells, const double *rates, uint64_t draw, double now)
{
    struct renewal *self = cells->state;
    const struct ss_population *population = cells->population;
    const struct ss_renewal *parameters = population->parameters;
    self->random = ss_random_stream(cells->seed, population->name, draw);
    double total = 0;
    for (uint32_t i = 0; i < population->size; i++) {
        total += rates ? rates[i] : parameters->rate;
        self->cumulative_rates[i] = total;
        if (self->order > 1)
            self->countdowns[i] = (uint32_t)ss_random_below(&self->random, self->order);
    }
    cells->wake_time = total > 0 ? now : INFINITY;
}

static void restart(struct ss_cells *cells)
{
    set_rates(cells, cells->population->initial, UINT64_MAX, 0);
}

static void serialize(struct ss_cells *cells, struct ss_snapshot *snapshot)
{
    struct renewal *self = cells->state;
    size_t size = cells->population->size;
    ss_snapshot_array(snapshot, "stream", &self->random.entity, 1);
    ss_snapshot_array(snapshot, "drawn", &self->random.drawn, 1);
    ss_snapshot_array(snapshot, "cumulative_rates", self->cumulative_rates, size);
    ss_snapshot_indices(snapshot, "countdowns", self->countdowns, size, self->order);
}

static bool create(struct ss_cells *cells, struct ss_error *error)
{
    const struct ss_population *population = cells->population;
    const struct ss_renewal *parameters = population->parameters;
    size_t bytes = population->size * (sizeof(double) + sizeof(uint32_t));
    struct renewal *self = cells->state = ss_allocate(1, sizeof *self + bytes, error);
    if (!self)
        return false;
    self->order = population->type == &ss_gamma_type ? (uint32_t)parameters->order : 1;
    self->countdowns = (uint32_t *)(self->cumulative_rates + population->size);
    return true;
}

const struct ss_engine ss_renewal_engine = {.create = create,
                                            .destroy = free,
                                            .restart = restart,
                                            .wake = wake,
                                            .set_rates = set_rates,
                                            .serialize = serialize};
