#include "models/mismatch.h"

#include "base/memory.h"
#include "kernel/simulation.h"
#include "neurons/types.h"

enum { TRIM_BITS = 8, TRIM_DEVIATIONS = 4, BISECTIONS = 30 };
static const double BENCH_SPAN = 100;                          /* ms */
static const double LEAST_PULSE = 1e-9, GREATEST_PULSE = 1e15; /* mV */

/* Copies of a population's neurons, which all get one pulse of current. Like someone who measures
 * a chip, calibration sees only whether that makes them fire. */
struct bench {
    struct ss_network network;
    struct ss_projection *pulse;
    struct ss_simulation *simulation;
    uint32_t *spikes; /* per neuron */
    uint32_t resting; /* spikes without a pulse */
};

static void count_spike(void *context, size_t population, uint32_t neuron, double time)
{
    (void)population, (void)time;
    ((struct bench *)context)->spikes[neuron]++;
}

static bool measure(struct bench *bench, double pulse, struct ss_error *error)
{
    bench->pulse->gain = pulse;
    memset(bench->spikes, 0, bench->pulse->synapses.targets * sizeof *bench->spikes);
    ss_simulation_restart(bench->simulation, 0);
    return ss_simulation_inject(bench->simulation, 0, &(struct ss_spike){0}, 1, error) &&
           ss_simulation_run_for(bench->simulation, BENCH_SPAN, error);
}

static bool set_up(struct bench *bench, const struct ss_population *like, uint32_t size,
                   struct ss_error *error)
{
    struct ss_network *network = &bench->network;
    if (!ss_network_add_population(network, "pulse", 1, &ss_spike_list_type, NULL, error) ||
        !ss_network_add_population(network, "bench", size, like->type, like->parameters, error) ||
        !(bench->pulse = ss_network_add_projection(network, "pulse", 0, 1, SS_EXC, 0, error)) ||
        !ss_synapses_dense(&bench->pulse->synapses, 1, size, error) ||
        !SS_NEW(bench->spikes, size, error))
        return false;
    for (uint32_t i = 0; i < size; i++)
        bench->pulse->synapses.weights[i] = 1;
    if (!(bench->simulation = ss_simulation_create(network, 0, NULL, error)))
        return false;
    ss_simulation_listen(bench->simulation, 1, count_spike, bench);
    if (!measure(bench, 0, error))
        return false;
    bench->resting = bench->spikes[0];
    return true;
}

static void clear_away(struct bench *bench)
{
    ss_simulation_destroy(bench->simulation);
    ss_network_free(&bench->network);
    free(bench->spikes);
}

/* The least pulse that fires a flawless neuron. Doubling finds it without one that is far too
 * strong, at which a neuron would run away. */
static bool find_pulse(struct bench *flawless, double *pulse, struct ss_error *error)
{
    double weak = LEAST_PULSE, strong = INFINITY;
    for (int bisections = 0; bisections < BISECTIONS; bisections += isfinite(strong)) {
        double tried = isfinite(strong) ? (weak + strong) / 2 : 2 * weak;
        if (tried > GREATEST_PULSE)
            return ss_reject(error, "no pulse makes its neurons fire within %g ms", BENCH_SPAN);
        if (!measure(flawless, tried, error))
            return false;
        *(flawless->spikes[0] > flawless->resting ? &strong : &weak) = tried;
    }
    *pulse = strong;
    return strong > 2 * LEAST_PULSE ||
           ss_reject(error, "any pulse makes its neurons fire, so their gains cannot be measured");
}

/* Successive approximation: each round settles one bit of every trim. */
static bool find_trims(struct bench *chip, double pulse, double deviation, float *gains,
                       struct ss_error *error)
{
    const struct ss_synapses *trimmed = &chip->pulse->synapses;
    memcpy(trimmed->weights, gains, trimmed->targets * sizeof *gains);
    for (int bit = 1; bit <= TRIM_BITS; bit++) {
        if (!measure(chip, pulse, error))
            return false;
        float step = (float)exp(ldexp(TRIM_DEVIATIONS * deviation, -bit));
        for (uint32_t i = 0; i < trimmed->targets; i++)
            trimmed->weights[i] *= chip->spikes[i] > chip->resting ? 1 / step : step;
    }
    memcpy(gains, trimmed->weights, trimmed->targets * sizeof *gains);
    return true;
}

static bool trim(const struct ss_population *population, double deviation, float *gains,
                 struct ss_error *error)
{
    struct bench flawless = {0}, chip = {0};
    double pulse;
    bool ok = set_up(&flawless, population, 1, error) && find_pulse(&flawless, &pulse, error) &&
              set_up(&chip, population, population->size, error) &&
              find_trims(&chip, pulse, deviation, gains, error);
    clear_away(&flawless);
    clear_away(&chip);
    return ok || ss_failed_at(error, "hardware.calibrate: population %s", population->name);
}

/* Sets a population's excitabilities. */
static bool draw(struct ss_network *network, size_t index, struct ss_mismatch mismatch,
                 struct ss_error *error)
{
    struct ss_population *population = &network->populations[index];
    free(population->excitabilities);
    population->excitabilities = NULL;
    if (mismatch.deviation == 0 || population->type->is_source)
        return true;
    if (!SS_NEW(population->excitabilities, population->size, error))
        return false;
    struct ss_random random = ss_random_stream(mismatch.seed, "mismatch", index);
    if (mismatch.goes_by_name)
        random = ss_random_stream(random.key, population->name, 0);
    for (uint32_t i = 0; i < population->size; i++)
        population->excitabilities[i] = (float)exp(mismatch.deviation * ss_random_normal(&random));
    return !mismatch.trims ||
           trim(population, mismatch.deviation, population->excitabilities, error);
}

static bool scale_gains(struct ss_network *network, struct ss_mismatch mismatch, bool undoes,
                        struct ss_error *error)
{
    for (size_t i = 0; i < network->population_count; i++)
        if (!draw(network, i, mismatch, error))
            return false;
    for (size_t i = 0; mismatch.deviation > 0 && i < network->projection_count; i++) {
        struct ss_projection *projection = &network->projections[i];
        const float *factors = network->populations[projection->to].excitabilities;
        if (!projection->target_gains && !ss_projection_add_target_gains(projection, error))
            return false;
        float *gains = projection->target_gains;
        for (uint32_t k = 0; k < projection->synapses.targets; k++)
            gains[k] = undoes ? gains[k] / factors[k] : gains[k] * factors[k];
    }
    return true;
}

bool ss_mismatch_set(struct ss_network *network, struct ss_mismatch before, struct ss_mismatch now,
                     struct ss_error *error)
{
    return scale_gains(network, before, true, error) && scale_gains(network, now, false, error);
}
