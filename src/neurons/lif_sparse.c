/* LIF neurons one by one.
 *
 * Each state is kept as it would have been at the start of a shared frame of time. The
 * exponentials of an event are then the same for all its targets, and a delivery is two
 * multiply-adds. Each neuron has an alarm, set no later than its next spike. Input
 * that lowers V leaves the alarm alone; the exact search waits until the alarm is close. */
#include "base/memory.h"
#include "neurons/alarms.h"
#include "neurons/lif.h"

#include <float.h>

enum alarm {
    LOOK_AGAIN,
    FIRE,
    RELEASE, /* it is refractory, and its v means nothing */
    KICKED,  /* a jump took it to threshold; other jumps of this instant may undo that */
};

struct neuron {
    struct ss_lif_state state;
    double frame; /* may be an earlier one, until the neuron is next touched */
};

struct sparse {
    struct ss_lif_flow flow;
    struct neuron *neurons;
    double *doubts; /* how far the rounding of jumps may have moved each v; framed as v is */
    uint8_t *alarm;
    struct ss_alarms alarms;
    uint32_t *kicked;
    size_t kicked_count;
    double frame;
    double time; /* what `forward` leads to from the frame's start */
    struct ss_lif_propagator forward;
    double hop_span; /* most neurons come from the last frame, so `hop` is kept for the next */
    struct ss_lif_propagator hop;
};

/* In shortest time constants. Carrying a state back across a frame magnifies its rounding error
 * by at most e to this power. */
static const double FRAME_LENGTH = 3;

static void set_time(struct sparse *self, double time)
{
    if (time == self->time)
        return;
    if (time - self->frame > FRAME_LENGTH * self->flow.shortest_tau)
        self->frame = time;
    self->time = time;
    self->forward = ss_lif_propagator(&self->flow, time - self->frame);
}

static double flushed(double value)
{
    return value + SS_NEGLIGIBLE - SS_NEGLIGIBLE;
}

static void enter_frame(struct sparse *self, uint32_t index)
{
    struct neuron *neuron = &self->neurons[index];
    if (self->hop_span != self->frame - neuron->frame) {
        self->hop_span = self->frame - neuron->frame;
        self->hop = ss_lif_propagator(&self->flow, self->hop_span);
    }
    struct ss_lif_state state = ss_lif_carry(&self->hop, neuron->state);
    *neuron =
        (struct neuron){{flushed(state.v), flushed(state.exc), flushed(state.inh)}, self->frame};
    self->doubts[index] = flushed(self->doubts[index] * self->hop.v);
}

static inline struct ss_lif_state *framed(struct sparse *self, uint32_t index)
{
    struct neuron *neuron = &self->neurons[index];
    if (neuron->frame != self->frame)
        enter_frame(self, index);
    return &neuron->state;
}

static void set_alarm(struct sparse *self, uint32_t index, enum alarm alarm, double time)
{
    self->alarm[index] = (uint8_t)alarm;
    ss_alarms_reset(&self->alarms, index, time);
}

/* What one unit of current, arriving now, adds to a state at the start of the frame. */
static struct ss_lif_state unit_current(const struct ss_lif_propagator *by, bool excites)
{
    if (excites)
        return (struct ss_lif_state){.v = -by->exc_to_v / (by->v * by->exc), .exc = 1 / by->exc};
    return (struct ss_lif_state){.v = by->inh_to_v / (by->v * by->inh), .inh = 1 / by->inh};
}

static void add_currents(struct sparse *self, const struct ss_projection *projection,
                         struct ss_row row)
{
    const struct ss_lif_flow flow = self->flow;
    const struct ss_lif_propagator forward = self->forward;
    const bool excites = projection->receptor == SS_EXC;
    const struct ss_lif_state unit = unit_current(&forward, excites);
    const float *target_gains = projection->target_gains;
    const double gain = projection->gain, time = self->time;

    for (size_t i = 0; i < row.count; i++) {
        uint32_t index = row.targets ? row.targets[i] : (uint32_t)i;
        double weight = row.weights[i] * (target_gains ? gain * target_gains[index] : gain);
        if (weight == 0)
            continue;
        struct ss_lif_state *state = framed(self, index);
        state->v += weight * unit.v;
        state->exc += weight * unit.exc;
        state->inh += weight * unit.inh;
        if (self->alarm[index] >= RELEASE)
            continue;
        self->alarm[index] = LOOK_AGAIN;
        if ((weight > 0) == excites)
            ss_alarms_set(&self->alarms, index,
                          time + ss_lif_quick_lull(&flow, ss_lif_carry(&forward, *state)));
    }
}

/* Jumps that add up to the threshold on paper should fire, whichever way they were rounded. */
static bool jumped_to_threshold(const struct sparse *self, uint32_t index, double v)
{
    const struct ss_lif_flow *flow = &self->flow;
    return v + self->doubts[index] * self->forward.v >=
           flow->threshold - 1e-14 * (fabs(flow->threshold) + fabs(flow->origin));
}

static void add_jumps(struct sparse *self, const struct ss_projection *projection,
                      struct ss_row row, double tolerance)
{
    const float *target_gains = projection->target_gains;
    const double gain = projection->gain, unit = 1 / self->forward.v;
    /* A jump is made of one float or two, and may have leaked away for the length of an instant. */
    const double precision = FLT_EPSILON / (target_gains ? 1 : 2) + tolerance * self->flow.rate;

    for (size_t i = 0; i < row.count; i++) {
        uint32_t index = row.targets ? row.targets[i] : (uint32_t)i;
        double weight = row.weights[i] * (target_gains ? gain * target_gains[index] : gain);
        if (weight == 0 || self->alarm[index] == RELEASE)
            continue;
        struct ss_lif_state *state = framed(self, index);
        state->v += weight * unit;
        self->doubts[index] += fabs(weight) * unit * precision;
        if (self->alarm[index] == KICKED)
            continue;
        self->alarm[index] = LOOK_AGAIN;
        if (weight < 0)
            continue;
        struct ss_lif_state present = ss_lif_carry(&self->forward, *state);
        if (jumped_to_threshold(self, index, present.v)) {
            self->kicked[self->kicked_count++] = index;
            set_alarm(self, index, KICKED, INFINITY);
        } else {
            ss_alarms_set(&self->alarms, index,
                          self->time + ss_lif_quick_lull(&self->flow, present));
        }
    }
}

static void receive(struct ss_cells *cells, const struct ss_projection *projection,
                    struct ss_row row, double time)
{
    struct sparse *self = cells->state;
    set_time(self, time);
    if (projection->receptor == SS_JUMP)
        add_jumps(self, projection, row, cells->tolerance);
    else
        add_currents(self, projection, row);
    cells->unsettled = self->kicked_count > 0;
    cells->wake_time = ss_alarms_first(&self->alarms).time;
}

static void fire(struct ss_cells *cells, uint32_t index, double time)
{
    const struct ss_lif *lif = cells->population->parameters;
    cells->fired_time = ss_firing_time(cells, time);
    set_alarm(cells->state, index, RELEASE, cells->fired_time + lif->refractory);
    cells->fired[cells->fired_count++] = index;
}

static void look_ahead(struct sparse *self, uint32_t index, double time)
{
    set_time(self, time);
    struct ss_lif_state *state = framed(self, index);
    struct ss_lif_state present = ss_lif_carry(&self->forward, *state);
    if (self->alarm[index] == RELEASE) {
        struct ss_lif_state without_v = {0, state->exc, state->inh};
        state->v = (self->flow.reset - ss_lif_carry(&self->forward, without_v).v) / self->forward.v;
        present.v = self->flow.reset;
        self->doubts[index] = 0;
    }
    /* Further input would probably waste a search that looked far ahead. */
    struct ss_lif_lull lull =
        ss_lif_search(&self->flow, present, INFINITY, 0.1 * self->flow.shortest_tau);
    set_alarm(self, index, lull.ends_in_spike ? FIRE : LOOK_AGAIN, time + lull.span);
}

static bool wake(struct ss_cells *cells, double clear_until, struct ss_error *error)
{
    (void)error;
    struct sparse *self = cells->state;
    struct ss_event next = ss_alarms_first(&self->alarms);
    do {
        if (self->alarm[next.number] == FIRE)
            fire(cells, next.number, next.time);
        else
            look_ahead(self, next.number, next.time);
        next = ss_alarms_first(&self->alarms);
    } while (cells->fired_count == 0 && next.time < clear_until);
    cells->wake_time = next.time;
    return true;
}

static void settle(struct ss_cells *cells, double time)
{
    struct sparse *self = cells->state;
    set_time(self, time);
    for (size_t i = 0; i < self->kicked_count; i++) {
        uint32_t index = self->kicked[i];
        if (self->alarm[index] != KICKED)
            continue;
        if (jumped_to_threshold(self, index, ss_lif_carry(&self->forward, *framed(self, index)).v))
            fire(cells, index, time);
        else
            look_ahead(self, index, time);
    }
    self->kicked_count = 0;
    cells->unsettled = false;
    cells->wake_time = ss_alarms_first(&self->alarms).time;
}

static double potential(const struct ss_cells *cells, uint32_t index, double time)
{
    const struct sparse *self = cells->state;
    const struct neuron *neuron = &self->neurons[index];
    if (self->alarm[index] == RELEASE)
        return ((const struct ss_lif *)cells->population->parameters)->v_reset;
    struct ss_lif_propagator by = ss_lif_propagator(&self->flow, time - neuron->frame);
    return self->flow.origin + ss_lif_carry(&by, neuron->state).v;
}

static void restart(struct ss_cells *cells)
{
    struct sparse *self = cells->state;
    self->frame = 0;
    self->time = NAN;
    self->kicked_count = 0;
    for (uint32_t i = 0; i < cells->population->size; i++) {
        self->neurons[i] =
            (struct neuron){.state.v = ss_lif_initial(cells->population, &self->flow, i)};
        self->doubts[i] = 0;
        set_alarm(self, i, LOOK_AGAIN, ss_lif_lull(&self->flow, self->neurons[i].state).span);
    }
    cells->wake_time = ss_alarms_first(&self->alarms).time;
}

static void shift(struct ss_cells *cells, double span)
{
    struct sparse *self = cells->state;
    for (uint32_t i = 0; i < cells->population->size; i++) {
        self->neurons[i].frame -= span;
        self->alarms.levels[0][i] -= span;
    }
    ss_alarms_rebuild(&self->alarms);
    self->frame -= span;
    self->time = NAN;
}

static void serialize(struct ss_cells *cells, struct ss_snapshot *snapshot)
{
    struct sparse *self = cells->state;
    size_t size = cells->population->size;
    _Static_assert(sizeof *self->neurons == 4 * sizeof(double), "stored as rows of four");
    ss_snapshot_items(snapshot, "v_exc_inh_frame", SS_DOUBLES, self->neurons, 4 * size);
    if (!ss_snapshot_lacks(snapshot, "doubts"))
        ss_snapshot_array(snapshot, "doubts", self->doubts, size);
    ss_snapshot_array(snapshot, "frame", &self->frame, 1);
    ss_snapshot_array(snapshot, "alarm_kinds", self->alarm, size);
    ss_snapshot_array(snapshot, "alarm_times", self->alarms.levels[0], size);
    for (size_t i = 0; i < size; i++)
        ss_snapshot_require(snapshot, "alarm_times", self->alarms.levels[0][i] > -INFINITY);
    ss_alarms_rebuild(&self->alarms);
    ss_snapshot_size(snapshot, "kicked_count", &self->kicked_count, size);
    ss_snapshot_indices(snapshot, "kicked", self->kicked, self->kicked_count, size);
    cells->unsettled = self->kicked_count > 0;
    self->time = NAN;
}

static bool create(struct ss_cells *cells, struct ss_error *error)
{
    struct sparse *self;
    if (!SS_NEW(self, 1, error))
        return false;
    cells->state = self;
    self->flow = ss_lif_flow(cells->population->parameters);
    size_t size = cells->population->size;
    self->neurons = ss_allocate_aligned(size, sizeof *self->neurons, error);
    /* `kicked` has room for a restored list and a full one on top. */
    return self->neurons && SS_NEW(self->doubts, size, error) && SS_NEW(self->alarm, size, error) &&
           SS_NEW(self->kicked, 2 * size, error) && ss_alarms_create(&self->alarms, size, error);
}

static void destroy(void *state)
{
    struct sparse *self = state;
    free(self->neurons);
    free(self->doubts);
    free(self->alarm);
    free(self->kicked);
    ss_alarms_free(&self->alarms);
    free(self);
}

const struct ss_engine ss_lif_sparse_engine = {.create = create,
                                               .destroy = destroy,
                                               .restart = restart,
                                               .wake = wake,
                                               .receive = receive,
                                               .settle = settle,
                                               .shift = shift,
                                               .potential = potential,
                                               .serialize = serialize};
