/* When a sparse population is busy, and the sweeps that it then has. See lif_sparse.h. */
#include "base/memory.h"
#include "base/vectorised.h"
#include "neurons/lif_sparse.h"

enum {
    INPUTS_PER_SWEEP = 5, /* of each neuron; more would use up the headroom of too many */
    /* In units of what it costs to sweep one neuron. */
    ALARM_COST = 10,
    SWEEP_COST = 200,
    BLOCK = 256, /* neurons that stay in the cache between two loops */
};

void ss_sparse_enter_frame(struct sparse *self, uint32_t index)
{
    struct neuron *neuron = &self->neurons[index];
    if (self->hop_span != self->frame - neuron->frame) {
        self->hop_span = self->frame - neuron->frame;
        self->hop = ss_lif_propagator(&self->flow, self->hop_span);
    }
    struct ss_lif_state state = ss_lif_carry(&self->hop, neuron->state);
    neuron->state = (struct ss_lif_state){flushed(state.v), flushed(state.exc), flushed(state.inh)};
    neuron->frame = self->frame;
    self->doubts[index] = flushed(self->doubts[index] * self->hop.v);
}

double ss_sparse_longest_period(const struct sparse *self)
{
    return fmin(0.1 * self->flow.tau_m, 0.5 * self->flow.shortest_tau);
}

void ss_sparse_count(struct ss_cells *cells, size_t events, double time)
{
    struct sparse *self = cells->state;
    double elapsed = time - self->counted_from, size = self->size;
    self->events += (double)events;
    if (elapsed < cells->best_window || (elapsed < 4 * cells->best_window && self->events < size))
        return;
    double rate = self->events / elapsed, longest = ss_sparse_longest_period(self);
    double saved = rate * longest * ALARM_COST * (cells->input_rate > 0 ? 2 : 1);
    cells->input_rate = cells->is_eager || saved > size + SWEEP_COST ? rate : 0;
    cells->best_window = longest / fmin(fmax(rate * longest / (INPUTS_PER_SWEEP * size), 1), 256);
    self->counted_from = time;
    self->events = 0;
}

static void turn_busy(struct sparse *self, double time)
{
    self->frame = time;
    for (uint32_t i = 0; i < self->size; i++) {
        ss_sparse_enter_frame(self, i);
        if (self->alarm[i] < RELEASE) {
            self->alarm[i] = LOOK_AGAIN;
            *alarm_time(self, i) = INFINITY;
        }
    }
}

/* Between two ends, V stays within span^2 / 8 times the greatest |V''| of the line that joins them.
 * The currents only fade, so |V| never passes |v| + |exc| + |inh|, and tau_m |V'| never passes
 * |v| + 2 |exc| + 2 |inh|. The derivative of the neuron's equation then bounds V''. */
void ss_sparse_plan_sweep(struct sparse *self, double time, double next_sweep)
{
    const struct ss_lif_flow *flow = &self->flow;
    if (!is_busy(self))
        turn_busy(self, time);
    double span = next_sweep - time, bulge = span * span / 8 * flow->rate, rounding = 1e-12;
    self->sweep = (struct sweep){
        .hop = ss_lif_propagator(flow, time - self->frame),
        .across = ss_lif_propagator(flow, span),
        .slack = {bulge * flow->rate + rounding,
                  bulge * (2 * flow->rate + flow->exc.rate) + rounding,
                  bulge * (2 * flow->rate + flow->inh.rate) + rounding},
        .ceiling = flow->threshold - rounding * (fabs(flow->threshold) + fabs(flow->origin))};
    self->frame = time;
    self->next_sweep = next_sweep;
    self->present.time = NAN;
}

/* It takes the neurons as plain rows of v, exc, inh and headroom, or the union would keep the
 * compiler from storing whole vectors. */
SS_VECTORISED static void carry_and_bound(const struct sweep *plan, double *rows, double *doubts,
                                          size_t count)
{
    const struct sweep sweep = *plan;
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        double v = rows[4 * i], exc = rows[4 * i + 1], inh = rows[4 * i + 2];
        v = flushed(v * sweep.hop.v + exc * sweep.hop.exc_to_v - inh * sweep.hop.inh_to_v);
        exc = flushed(exc * sweep.hop.exc);
        inh = flushed(inh * sweep.hop.inh);
        double doubt = doubts[i] = flushed(doubts[i] * sweep.hop.v);
        double end = v * sweep.across.v + exc * sweep.across.exc_to_v - inh * sweep.across.inh_to_v;
        double slack =
            fabs(v) * sweep.slack.v + fabs(exc) * sweep.slack.exc + fabs(inh) * sweep.slack.inh;
        rows[4 * i] = v;
        rows[4 * i + 1] = exc;
        rows[4 * i + 2] = inh;
        rows[4 * i + 3] = sweep.ceiling - (v > end ? v : end) - slack - doubt;
    }
}

void ss_sparse_sweep(struct sparse *self, uint32_t first, uint32_t end)
{
    const struct moment start = {self->frame, {.v = 1, .exc = 1, .inh = 1}};
    struct neuron *neurons = self->neurons;
    uint32_t watched[BLOCK] = {0};
    for (; first < end; first += BLOCK) {
        uint32_t last = SS_MIN(first + BLOCK, end);
        carry_and_bound(&self->sweep, (double *)(neurons + first), self->doubts + first,
                        last - first);
        uint32_t count = 0;
        for (uint32_t i = first; i < last; i++) {
            watched[count] = i;
            count += neurons[i].headroom < 0;
        }
        for (uint32_t k = 0; k < count; k++) {
            uint32_t i = watched[k];
            if (self->alarm[i] == RELEASE)
                neurons[i].headroom = DBL_MAX;
            else if (reconsider(self, i, &start, true, false))
                ss_alarms_note(&self->alarms, i);
        }
    }
}

void ss_sparse_turn_quiet(struct sparse *self, double time)
{
    const struct moment moment = moment_at(self, time);
    self->next_sweep = INFINITY;
    for (uint32_t i = 0; i < self->size; i++) {
        self->neurons[i].frame = self->frame;
        reconsider(self, i, &moment, true, false);
    }
}
