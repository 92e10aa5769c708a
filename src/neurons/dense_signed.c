#include "neurons/dense_signed.h"

#include "base/memory.h"
#include "base/vectorised.h"

/* Jumps that add up to the threshold on paper should fire, whichever way they were rounded. */
SS_VECTORISED static bool add_jumps(struct ss_dense *self, const struct ss_projection *projection,
                                    const float *weights)
{
    const float *gains = projection->target_gains ? projection->target_gains : self->ones;
    const double gain = projection->gain, level = self->flow.threshold - self->flow.leeway;
    const double precision =
        ss_jump_precision(projection, self->cells->tolerance * self->flow.rate);
    double *v = self->present.v, *doubts = self->present.doubt, highest = -INFINITY;
    const size_t end = ss_padded(self->size);
#pragma omp simd reduction(max : highest)
    for (size_t i = 0; i < end; i++) {
        double jump = weights[i] * (gain * gains[i]);
        double jumped = v[i] + jump, doubt = doubts[i] + fabs(jump) * precision;
        v[i] = jumped;
        doubts[i] = jumped > -INFINITY ? doubt : 0;
        highest = SS_MAX(jumped + doubt, highest);
    }
    return highest >= level;
}

/* Takes as many of the spikes as it can without risk, `most` at most. Each try that fails quarters
 * that, and each that stands doubles it. */
static size_t take_safely(struct ss_dense *self, const struct ss_volley *volley, size_t taken,
                          size_t *most)
{
    const struct ss_projection *projection = volley->projection;
    double before = SS_MIN(ss_dense_next_release(self) - 2 * self->cells->tolerance,
                           self->time + self->flow.tau_m);
    size_t count = ss_spikes_before(volley->spikes + taken, SS_MIN(volley->count - taken, *most),
                                    projection->delay, before);
    for (; count > 1 && projection->synapses.layout == SS_DENSE; *most = count /= 4) {
        struct ss_step step = {projection, volley->spikes + taken, count, .firing = SS_NOBODY};
        step.end = SS_MAX(ss_step_arrival(&step, count - 1), self->time);
        if (ss_dense_take_if_safe(self, &step)) {
            *most = SS_MIN(2 * *most, SS_MOST_IN_STEP);
            return count;
        }
    }
    *most += 1;
    return 0;
}

size_t ss_receive_jumps(struct ss_dense *self, const struct ss_volley *volley)
{
    struct ss_cells *cells = self->cells;
    const struct ss_projection *projection = volley->projection;
    size_t taken = 0, most = 32;
    self->has_doubts = true;
    while (taken < volley->count) {
        size_t safe = cells->unsettled ? 0 : take_safely(self, volley, taken, &most);
        taken += safe;
        if (safe > 0)
            continue;
        const struct ss_spike *spike = &volley->spikes[taken];
        if (!cells->unsettled && !ss_dense_wait_for(self, spike->time + projection->delay))
            break;
        struct ss_row row = ss_synapses_row(&projection->synapses, spike->neuron, self->grid_row);
        cells->unsettled |= add_jumps(self, projection, row.weights);
        self->is_tense = true;
        taken++;
        if (cells->unsettled) /* the kernel says which of the others belong to this instant */
            break;
    }
    return taken;
}

SS_VECTORISED static void round_up_to_threshold(struct ss_dense *self)
{
    const double threshold = self->flow.threshold, level = threshold - self->flow.leeway;
    const double *doubts = self->present.doubt;
    const size_t end = ss_padded(self->size);
    double *v = self->present.v;
#pragma omp simd
    for (size_t i = 0; i < end; i++)
        v[i] = v[i] + doubts[i] >= level ? threshold : v[i];
}

void ss_settle_jumps(struct ss_cells *cells, double time)
{
    struct ss_dense *self = cells->state;
    round_up_to_threshold(self);
    ss_dense_fire(self, SS_NOBODY);
    cells->fired_time = time;
    cells->unsettled = false;
    cells->wake_time = self->time;
}
