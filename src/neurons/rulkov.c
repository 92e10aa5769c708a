#include "neurons/rulkov.h"

#include "base/memory.h"
#include "kernel/rule.h"

struct rulkov {
    double *v, *previous_v, *exc, *inh, *m;
    _Alignas(64) double block[]; /* holds them all */
};

static double peak_of(const struct ss_rulkov *rulkov)
{
    return rulkov->v_spike * (rulkov->alpha + rulkov->y);
}

/* The stable fixed point without input, mV; -v_spike for a neuron that fires by itself. */
static double rest(const void *values)
{
    const struct ss_rulkov *rulkov = values;
    double y = rulkov->y, discriminant = (1 - y) * (1 - y) - 4 * rulkov->alpha;
    return rulkov->v_spike * (discriminant < 0 ? -1 : (1 + y - sqrt(discriminant)) / 2);
}

static inline double faded(double value, double kept)
{
    return value * kept + SS_NEGLIGIBLE - SS_NEGLIGIBLE;
}

/* Returns the highest V. */
SS_VECTORISED static double iterate(const struct ss_rulkov *parameters, const struct rulkov *self,
                                    size_t count)
{
    const struct ss_rulkov p = *parameters;
    const double peak = peak_of(&p), top = p.v_spike * p.v_spike * p.alpha;
    const double exc_kept = 1 - SS_RULKOV_TICK / p.tau_exc,
                 inh_kept = 1 - SS_RULKOV_TICK / p.tau_inh,
                 m_kept = 1 - SS_RULKOV_TICK / p.tau_adaptation;
    double *v = self->v, *previous_v = self->previous_v, *exc = self->exc, *inh = self->inh,
           *m = self->m, highest = -INFINITY;
#pragma omp simd reduction(max : highest)
    for (size_t i = 0; i < count; i++) {
        double now = v[i];
        double current = (exc[i] * (p.e_exc - now) + inh[i] * (p.e_inh - now)) * (1 - m[i]);
        double bottom = p.v_spike - now - p.beta * current;
        double risen = top / bottom + p.v_spike * p.y;
        risen = bottom > p.v_spike ? SS_MIN(risen, peak) : peak; /* the pole is beyond the peak */
        double crest = previous_v[i] <= 0 ? peak : -p.v_spike;
        double next = now <= 0 ? risen : crest;
        previous_v[i] = now;
        v[i] = next;
        exc[i] = faded(exc[i], exc_kept);
        inh[i] = faded(inh[i], inh_kept);
        m[i] = faded(m[i], m_kept);
        highest = next > highest ? next : highest;
    }
    return highest;
}

static bool wake(struct ss_cells *cells, double clear_until, struct ss_error *error)
{
    (void)clear_until, (void)error;
    struct rulkov *self = cells->state;
    const struct ss_rulkov *rulkov = cells->population->parameters;
    uint32_t size = cells->population->size;
    double peak = peak_of(rulkov);
    if (iterate(rulkov, self, size) >= peak)
        for (uint32_t neuron = 0; neuron < size; neuron++)
            if (self->v[neuron] >= peak) {
                self->previous_v[neuron] = peak; /* it comes down next, however it got here */
                self->m[neuron] += rulkov->adaptation * (1 - self->m[neuron]);
                cells->fired[cells->fired_count++] = neuron;
            }
    cells->fired_time = cells->wake_time;
    cells->wake_time += SS_RULKOV_TICK;
    return true;
}

SS_VECTORISED static void add_row(double *sums, const float *weights, const float *gains,
                                  size_t count, double gain)
{
    if (gains) {
        SS_EACH_PADDED (i, count)
            sums[i] += weights[i] * gain * gains[i];
    } else {
        SS_EACH_PADDED (i, count)
            sums[i] += weights[i] * gain;
    }
}

static void receive(struct ss_cells *cells, const struct ss_projection *projection,
                    struct ss_row row, double time)
{
    (void)time;
    struct rulkov *self = cells->state;
    double *const receptors[] = {[SS_EXC] = self->exc, [SS_INH] = self->inh, [SS_JUMP] = self->v};
    double *sums = receptors[projection->receptor], gain = projection->gain;
    const float *gains = projection->target_gains;
    if (row.targets)
        for (size_t i = 0; i < row.count; i++)
            sums[row.targets[i]] += row.weights[i] * gain * (gains ? gains[row.targets[i]] : 1);
    else
        add_row(sums, row.weights, gains, row.count, gain);
}

static double potential(const struct ss_cells *cells, uint32_t neuron, double time)
{
    (void)time;
    return ((const struct rulkov *)cells->state)->v[neuron];
}

static void restart(struct ss_cells *cells)
{
    struct rulkov *self = cells->state;
    const struct ss_population *population = cells->population;
    double resting = rest(population->parameters);
    for (uint32_t i = 0; i < population->size; i++) {
        self->v[i] = self->previous_v[i] = population->initial ? population->initial[i] : resting;
        self->exc[i] = self->inh[i] = self->m[i] = 0;
    }
    cells->wake_time = SS_RULKOV_TICK;
}

static void serialize(struct ss_cells *cells, struct ss_snapshot *snapshot)
{
    struct rulkov *self = cells->state;
    size_t size = cells->population->size;
    ss_snapshot_require(snapshot, "wake_time", cells->wake_time >= 0);
    ss_snapshot_array(snapshot, "v", self->v, size);
    ss_snapshot_array(snapshot, "previous_v", self->previous_v, size);
    ss_snapshot_array(snapshot, "exc", self->exc, size);
    ss_snapshot_array(snapshot, "inh", self->inh, size);
    ss_snapshot_array(snapshot, "m", self->m, size);
}

static bool create(struct ss_cells *cells, struct ss_error *error)
{
    size_t padded = ss_padded(cells->population->size);
    struct rulkov *self = cells->state =
        ss_allocate_aligned(1, sizeof *self + 5 * padded * sizeof(double), error);
    if (!self)
        return false;
    double **arrays[] = {&self->v, &self->previous_v, &self->exc, &self->inh, &self->m};
    for (size_t i = 0; i < SS_COUNT(arrays); i++)
        *arrays[i] = self->block + i * padded;
    return true;
}

static const struct ss_engine engine = {.create = create,
                                        .destroy = free,
                                        .restart = restart,
                                        .wake = wake,
                                        .receive = receive,
                                        .potential = potential,
                                        .serialize = serialize};

#define ROW(...) SS_REAL_ROW(struct ss_rulkov, __VA_ARGS__)

const struct ss_parameter ss_rulkov_parameters[] = {
    ROW(v_spike, "60", "mV", 1e-3, 1e6, "scale of the potential, which a spike resets to -v_spike"),
    ROW(alpha, "3", NULL, 1e-3, 1e3, "shape of the spike"),
    ROW(y, "-2.468", NULL, -1e3, 1e3, "excitability"),
    ROW(beta, "0.0165", "mV/nA", 0, 1e6, "input resistance"),
    ROW(tau_exc, "5", "ms", SS_RULKOV_TICK, 1e9, "time constant of the excitatory conductance"),
    ROW(tau_inh, "4", "ms", SS_RULKOV_TICK, 1e9, "time constant of the inhibitory conductance"),
    ROW(e_exc, "0", "mV", -1e6, 1e6, "reversal potential of excitation"),
    ROW(e_inh, "-150", "mV", -1e6, 1e6, "reversal potential of inhibition"),
    ROW(adaptation, "0.02", NULL, 0, 1, "the share of its sensitivity that a spike costs a neuron"),
    ROW(tau_adaptation, "10000", "ms", SS_RULKOV_TICK, 1e12, "time constant of its recovery"),
    {0}};

static bool check(const void *values, struct ss_error *error)
{
    const struct ss_rulkov *rulkov = values;
    return peak_of(rulkov) > 0 ||
           ss_reject(error, "alpha + y (%g) must be above 0", rulkov->alpha + rulkov->y);
}

const struct ss_neuron_type ss_rulkov_type = {
    .name = "rulkov",
    .parameters = ss_rulkov_parameters,
    .parameters_size = sizeof(struct ss_rulkov),
    .check = check,
    .engine = &engine,
    .rest = rest,
    .tick = SS_RULKOV_TICK,
    .equations = {
        .variables = "tired",
        .constants = "peak, room = v_spike * (alpha + y), (1 - y) ** 2 - 4 * alpha\n"
                     "rest = v_spike * (-1 if room < 0 else (1 + y - sqrt(room)) / 2)",
        .on_step = "current = (g_exc * (e_exc - v) + g_inh * (e_inh - v)) * (1 - tired)\n"
                   "bottom = v_spike - v - beta * current\n"
                   "rising = v_spike**2 * alpha / clip(bottom, v_spike, inf) + v_spike * y\n"
                   "fires = int(v <= 0) * int(bottom <= v_spike) + int(v > 0) * int(before <= 0)\n"
                   "before = v\n"
                   "following = int(v <= 0) * clip(rising, -inf, peak) - int(v > 0) * v_spike\n"
                   "v = fires * peak + (1 - fires) * following\n"
                   "g_exc *= 1 - step / tau_exc\n"
                   "g_inh *= 1 - step / tau_inh\n"
                   "tired *= 1 - step / tau_adaptation",
        .fires_if = "v >= peak",
        .on_firing = "before = peak\n"
                     "tired += adaptation * (1 - tired)"}};
