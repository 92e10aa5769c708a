#include "neurons/dense_screen.h"

#include "base/memory.h"
#include "base/vectorised.h"
#include "kernel/instant.h"

/* Whether the error of these sums can move a spike by no more than an instant, once `wait` has
 * passed. That takes V to reach threshold at least as steeply as it would leak from there. */
static bool dies_away(const struct ss_lif_flow *flow, struct ss_lif_state sums, double wait)
{
    struct ss_lif_propagator by = ss_lif_propagator(flow, wait);
    double height = SS_MIN(flow->threshold, flow->threshold - flow->reset);
    return SS_ESTIMATE_ERROR * ss_lif_ceiling(flow, ss_lif_carry(&by, sums)) <=
           SS_TOLERANCE * flow->rate * height;
}

/* Works out what a unit of weight at each of the bundle's times has become by the last of them. */
SS_VECTORISED static void weigh_times(struct ss_dense *self)
{
    struct ss_screen *screen = &self->screen;
    const size_t count = screen->bundle.time_count, room = ss_padded(count);
    const double *times = screen->bundle.times, last = screen->bundle.last;
    double *to_v = screen->factors, *to_current = to_v + room;
    float *rounded = (float *)(to_current + room);
    memset(to_v + room - 8, 0, 8 * sizeof *to_v);
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        to_v[i] = last - times[i];
    ss_respond_to_spikes(self->simd, self->flow.rate, self->flow.exc.rate, to_v, count, to_v,
                         to_current);
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        rounded[2 * i] = (float)ss_positive_part(to_v[i]);
        rounded[2 * i + 1] = (float)to_current[i];
    }
}

/* The greatest of each, over some neurons. */
struct heights {
    double v, exc; /* from the bundle, at its end */
    double own;    /* the most that V could do without it */
};

struct screening {
    struct ss_dense *self;
    struct ss_lif_propagator by;
    struct heights parts[SS_MOST_MEMBERS];
};

SS_VECTORISED static struct heights add_estimates(const struct screening *screening, size_t first,
                                                  size_t end)
{
    const struct ss_dense *self = screening->self;
    const struct ss_lif_arrays from = self->present, to = self->trial;
    const struct ss_lif_propagator by = screening->by;
    const double *sums_v = self->screen.v, *sums_exc = self->screen.exc;
    const double gain = self->screen.projection->gain, peak = self->flow.exc.peak;
    const float *gains = self->screen.projection->target_gains;
    gains = gains ? gains : self->ones;
    double most_v = 0, most_exc = 0, most_own = 0;
#pragma omp simd reduction(max : most_v, most_exc, most_own)
    for (size_t i = first; i < end; i++) {
        double v = gain * gains[i] * sums_v[i], exc = gain * gains[i] * sums_exc[i];
        double own = SS_MAX(from.v[i], 0) + from.exc[i] * peak;
        to.v[i] = from.v[i] * by.v + from.exc[i] * by.exc_to_v - from.inh[i] * by.inh_to_v + v;
        to.exc[i] = from.exc[i] * by.exc + exc;
        to.inh[i] = from.inh[i] * by.inh + SS_NEGLIGIBLE - SS_NEGLIGIBLE;
        /* A sum that overflowed must show, even under a gain of 0. */
        v = sums_v[i] + sums_exc[i] < INFINITY ? v : INFINITY;
        most_v = SS_MAX(v, most_v);
        most_exc = SS_MAX(exc, most_exc);
        most_own = SS_MAX(own, most_own);
    }
    return (struct heights){most_v, most_exc, most_own};
}

static void screen_neurons(void *context, unsigned part, size_t first, size_t end)
{
    struct screening *screening = context;
    const struct ss_screen *screen = &screening->self->screen;
    const struct ss_synapses *synapses = &screen->projection->synapses;
    const float *rounded =
        (const float *)(screen->factors + 2 * ss_padded(screen->bundle.time_count));
    screening->self->simd->estimate_rows(synapses->weights + first, synapses->stride,
                                         &screen->bundle, rounded, end - first, screen->v + first,
                                         screen->exc + first);
    screening->parts[part] = add_estimates(screening, first, ss_padded(end));
}

/* Fills in the trial states. */
static struct heights screen_all(struct ss_dense *self)
{
    struct screening screening;
    screening.self = self;
    screening.by = ss_lif_propagator(&self->flow, self->screen.end - self->time);
    weigh_times(self);
    unsigned parts =
        ss_team_share(ss_dense_team(self), self->size, 16,
                      self->size * self->screen.bundle.count / 12, screen_neurons, &screening);
    struct heights all = screening.parts[0];
    for (const struct heights *part = screening.parts + 1; part < screening.parts + parts; part++)
        all = (struct heights){SS_MAX(all.v, part->v), SS_MAX(all.exc, part->exc),
                               SS_MAX(all.own, part->own)};
    return all;
}

/* Until the first spike's potential peaks, the bundle's share of V only rises, so its end is its
 * height. A refractory neuron would ignore a part of it. Where weights may change afterwards, the
 * errors must be gone by then, and the current is at least as high as the threshold. */
static bool may_pay(const struct ss_dense *self, const struct ss_bundle_arrival *arrival)
{
    const struct ss_projection *projection = arrival->projection;
    const struct ss_bundle *bundle = arrival->bundle;
    double silence = arrival->clear_until - (arrival->onset + bundle->last);
    return projection->receptor == SS_EXC && projection->synapses.layout == SS_DENSE &&
           self->held_count == 0 && arrival->onset + bundle->first >= self->time &&
           bundle->last - bundle->first <= self->rise_time &&
           (self->cells->is_frozen ||
            dies_away(&self->flow, (struct ss_lif_state){.exc = self->flow.threshold}, silence));
}

bool ss_screen_bundle(struct ss_cells *cells, const struct ss_bundle_arrival *arrival, bool *taken,
                      struct ss_error *error)
{
    struct ss_dense *self = cells->state;
    struct ss_screen *screen = &self->screen;
    const struct ss_bundle *bundle = arrival->bundle;
    if (cells->has_estimates || !may_pay(self, arrival))
        return true;
    if (!SS_RESERVE(screen->factors, screen->capacity, 3 * ss_padded(bundle->time_count), error))
        return false;
    if (self->time < *cells->clock && cells->wake_time > *cells->clock + cells->tolerance)
        ss_dense_take_step(self, &(struct ss_step){.end = *cells->clock, .firing = SS_NOBODY});
    screen->projection = arrival->projection;
    screen->bundle = *bundle;
    screen->end = arrival->onset + bundle->last;
    struct heights heights = screen_all(self);
    screen->greatest = (struct ss_lif_state){heights.v, heights.exc, 0};
    *taken = heights.own + heights.v < self->flow.threshold &&
             (cells->is_frozen ||
              dies_away(&self->flow, screen->greatest, arrival->clear_until - screen->end));
    if (!*taken)
        return true;
    ss_dense_move_on(self, screen->end);
    memset(screen->is_exact, 0, self->size * sizeof *screen->is_exact);
    cells->wake_time = self->time;
    cells->has_estimates = self->is_tense = true;
    return true;
}

static struct ss_lif_state exact_sums(const struct ss_screen *screen, uint32_t neuron)
{
    enum { SUMS = 4 }; /* side by side, so that none waits for another */
    const struct ss_bundle bundle = screen->bundle;
    const float *column = screen->projection->synapses.weights + neuron;
    const size_t stride = screen->projection->synapses.stride;
    const double *to_v = screen->factors, *to_current = to_v + ss_padded(bundle.time_count);
    double v[SUMS] = {0}, exc[SUMS] = {0};
    size_t i = 0;
    for (; i + SUMS <= bundle.count; i += SUMS)
#pragma GCC unroll 4
        for (size_t k = 0; k < SUMS; k++) {
            double weight = column[bundle.neurons[i + k] * stride];
            v[k] += weight * to_v[bundle.slots[i + k]];
            exc[k] += weight * to_current[bundle.slots[i + k]];
        }
    for (; i < bundle.count; i++) {
        v[0] += column[bundle.neurons[i] * stride] * to_v[bundle.slots[i]];
        exc[0] += column[bundle.neurons[i] * stride] * to_current[bundle.slots[i]];
    }
    return (struct ss_lif_state){v[0] + v[1] + (v[2] + v[3]), exc[0] + exc[1] + (exc[2] + exc[3]),
                                 0};
}

struct ss_lif_state ss_screen_exact_state(const struct ss_dense *self, uint32_t neuron)
{
    const struct ss_screen *screen = &self->screen;
    struct ss_lif_state state = ss_lif_state_of(self->present, neuron);
    if (!self->cells->has_estimates || screen->is_exact[neuron])
        return state;
    const float *gains = screen->projection->target_gains;
    double gain = screen->projection->gain * (gains ? gains[neuron] : 1);
    struct ss_lif_state sums = exact_sums(screen, neuron);
    struct ss_lif_state error = {gain * (sums.v - screen->v[neuron]),
                                 gain * (sums.exc - screen->exc[neuron]), 0};
    if (self->time > screen->end) {
        struct ss_lif_propagator by = ss_lif_propagator(&self->flow, self->time - screen->end);
        error = ss_lif_carry(&by, error);
    }
    return (struct ss_lif_state){state.v + error.v, ss_positive_part(state.exc + error.exc),
                                 state.inh};
}

bool ss_screen_correct(struct ss_dense *self, uint32_t neuron)
{
    if (!self->cells->has_estimates || self->screen.is_exact[neuron])
        return false;
    struct ss_lif_state state = ss_screen_exact_state(self, neuron);
    self->present.v[neuron] = state.v;
    self->present.exc[neuron] = state.exc;
    self->screen.is_exact[neuron] = true;
    return true;
}

void ss_screen_close(struct ss_cells *cells, double time)
{
    struct ss_dense *self = cells->state;
    const struct ss_screen *screen = &self->screen;
    bool errors_count = !dies_away(&self->flow, screen->greatest, SS_MAX(time - screen->end, 0));
    for (uint32_t neuron = 0; errors_count && neuron < self->size; neuron++)
        ss_screen_correct(self, neuron);
    cells->has_estimates = false;
}
