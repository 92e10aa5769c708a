/* LIF neurons one by one: what the files of this engine share.
 *
 * Each state is kept as it would have been at the start of a shared frame of time. The
 * exponentials of a spike are then the same for all its targets, a delivery is two multiply-adds,
 * and the order of deliveries does not matter to the sum. Each neuron has an alarm, set no later
 * than its next spike. Input that lowers V leaves the alarm alone; the exact search waits until the
 * alarm is close.
 *
 * A busy population saves itself most alarms. It is swept now and then (lif_sweep.c), which gives
 * each neuron its headroom: how far below threshold it will stay until the next sweep, if left
 * alone. Every input takes off the most that it could add to V by then. Only a neuron whose
 * headroom is used up is watched, by an alarm. */
#pragma once

#include "neurons/alarms.h"
#include "neurons/lif.h"

enum alarm {
    LOOK_AGAIN,
    FIRE,
    RELEASE, /* it is refractory, and its v means nothing */
    KICKED,  /* a jump took it to threshold; other jumps of this instant may undo that */
};

struct neuron {
    struct ss_lif_state state;
    union {
        double frame; /* while quiet; it may be an earlier one, until the neuron is next touched */
        double headroom; /* while busy; below 0 if it is watched */
    };
};

/* A time, and what carries a state there from the start of the frame. */
struct moment {
    double time;
    struct ss_lif_propagator forward;
};

/* What a unit of weight adds to a state at the start of the frame. */
struct effect {
    double v;
    double other; /* to its current, or for a jump to the doubt */
    double lift;  /* to V before the next sweep, at most; negative if a negative weight does */
};

/* How a sweep moves states into the new frame, and bounds them up to its end. */
struct sweep {
    struct ss_lif_propagator hop, across;
    struct ss_lif_state slack; /* per unit of each part: how far V can bulge between the ends */
    double ceiling;            /* the threshold, less what counts as reaching it */
};

struct sparse {
    struct ss_lif_flow flow;
    double refractory;
    uint32_t size;
    struct neuron *neurons;
    double *doubts; /* how far the rounding of jumps may have moved each v; framed as v is */
    uint8_t *alarm;
    struct ss_alarms alarms;
    bool has_stale_alarms; /* windows keep up only the foot of the tree */
    uint32_t *kicked;
    size_t kicked_count;

    double frame;
    double next_sweep; /* INFINITY while it is quiet */
    struct moment present;
    double hop_span; /* most neurons come from the last frame, so `hop` is kept for the next */
    struct ss_lif_propagator hop;

    double counted_from, events; /* the input since then, which tells how busy it is */
    struct sweep sweep;
    bool sweeps_in_window;
    uint32_t *last_inputs; /* see lif_window.c, as for the next */
    struct workspace *workspaces;
};

static inline bool is_busy(const struct sparse *self)
{
    return self->next_sweep < INFINITY;
}

static inline double *alarm_time(struct sparse *self, uint32_t index)
{
    return &self->alarms.levels[0][index];
}

static inline double flushed(double value)
{
    return value + SS_NEGLIGIBLE - SS_NEGLIGIBLE;
}

static inline struct moment moment_at(const struct sparse *self, double time)
{
    return (struct moment){time, ss_lif_propagator(&self->flow, time - self->frame)};
}

/* A jump is made of one float or two, and may have leaked away for the length of an instant. */
static inline double precision_of(const struct ss_cells *cells,
                                  const struct ss_projection *projection)
{
    const struct sparse *self = cells->state;
    return ss_jump_precision(projection, cells->tolerance * self->flow.rate);
}

static inline double weight_of(const float *target_gains, double gain, float weight, uint32_t index)
{
    return weight * (target_gains ? gain * target_gains[index] : gain);
}

/* A jump only fades, and a unit of current raises V by less than 1 / tau_m per ms. */
static inline double lift_of(const struct sparse *self, enum ss_receptor receptor, double time,
                             double precision)
{
    if (receptor == SS_JUMP)
        return 1 + 2 * precision;
    double lift = is_busy(self) ? (fabs(self->next_sweep - time) + 1e-9) * self->flow.rate : 1;
    return receptor == SS_EXC ? lift : -lift;
}

static inline double toll_of(double lift)
{
    return lift > 0 ? lift : 0;
}

static inline struct effect effect_at(const struct sparse *self, const struct moment *moment,
                                      enum ss_receptor receptor, double precision)
{
    const struct ss_lif_propagator *by = &moment->forward;
    double lift = lift_of(self, receptor, moment->time, precision);
    if (receptor == SS_JUMP)
        return (struct effect){1 / by->v, precision / by->v, lift};
    if (receptor == SS_EXC)
        return (struct effect){-by->exc_to_v / (by->v * by->exc), 1 / by->exc, lift};
    return (struct effect){by->inh_to_v / (by->v * by->inh), 1 / by->inh, lift};
}

static inline void add_input(struct neuron *neuron, double *doubt, enum ss_receptor receptor,
                             struct effect effect, double weight)
{
    neuron->state.v += weight * effect.v;
    if (receptor == SS_JUMP)
        *doubt += fabs(weight) * effect.other;
    else if (receptor == SS_EXC)
        neuron->state.exc += weight * effect.other;
    else
        neuron->state.inh += weight * effect.other;
}

/* Jumps that add up to the threshold on paper should fire, whichever way they were rounded. */
static inline bool jumped_to_threshold(const struct sparse *self, uint32_t index,
                                       const struct moment *moment)
{
    const struct ss_lif_flow *flow = &self->flow;
    return ss_lif_carry(&moment->forward, self->neurons[index].state).v +
               self->doubts[index] * moment->forward.v >=
           flow->threshold - flow->leeway;
}

/* The next three act on one watched neuron, which is in the frame, and leave the tree of alarms to
 * the caller. They are all that decides when a neuron fires, in a window or out of one. */

/* After an input that is not 0. Returns whether the alarm was moved. */
static inline bool reconsider(struct sparse *self, uint32_t index, const struct moment *moment,
                              bool lifts, bool jumps)
{
    if (self->alarm[index] >= RELEASE)
        return false;
    self->alarm[index] = LOOK_AGAIN;
    if (!lifts)
        return false;
    if (jumps && jumped_to_threshold(self, index, moment)) {
        self->alarm[index] = KICKED;
        *alarm_time(self, index) = INFINITY;
        return true;
    }
    struct ss_lif_state present = ss_lif_carry(&moment->forward, self->neurons[index].state);
    double time = moment->time + ss_lif_quick_lull(&self->flow, present);
    *alarm_time(self, index) = time > self->next_sweep ? INFINITY : time;
    return true;
}

/* Ends a refractory period, if that is what the alarm was for, and sets the next alarm. */
void ss_sparse_look_ahead(struct sparse *self, uint32_t index, const struct moment *moment);

static inline void start_refractory(struct sparse *self, uint32_t index, double time)
{
    self->alarm[index] = RELEASE;
    *alarm_time(self, index) = time + self->refractory;
}

/* lif_sweep.c */

/* Brings a neuron of a quiet population into the frame. */
void ss_sparse_enter_frame(struct sparse *self, uint32_t index);

/* The most time that may pass between two sweeps. */
double ss_sparse_longest_period(const struct sparse *self);

/* Counts input, and now and then renews the cells' `input_rate` and `best_window`. */
void ss_sparse_count(struct ss_cells *cells, size_t events, double time);

/* Makes the population busy, and starts a frame. Every neuron must then be swept. */
void ss_sparse_plan_sweep(struct sparse *self, double time, double next_sweep);

/* Keeps up the foot of the tree of alarms. */
void ss_sparse_sweep(struct sparse *self, uint32_t first, uint32_t end);

/* Gives every neuron an alarm again. */
void ss_sparse_turn_quiet(struct sparse *self, double time);

/* lif_window.c */
extern const struct ss_window_engine ss_sparse_windows;
bool ss_sparse_create_workspaces(struct sparse *self, struct ss_error *error);
void ss_sparse_free_workspaces(struct sparse *self);
