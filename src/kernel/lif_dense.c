/* LIF neurons all together.
 *
 * The population crosses a stretch of time in one step: vector code sums the weight rows of all
 * the spikes in it, carries every state to its end, and bounds how high each V got. Usually no
 * bound reaches threshold, and the step stands. Otherwise the likeliest neuron is followed
 * exactly, spike by spike, and the step is taken again up to where it fires. */
#include "base/memory.h"
#include "base/vectorised.h"
#include "kernel/engine.h"

#include <string.h>

enum { MOST_SPIKES = 256, FEW_SPIKES = 16, NOBODY = -1 };

/* Decay factors for a list of spans. */
struct decays {
    double spans[MOST_SPIKES + 8];
    double v[MOST_SPIKES + 8], exc[MOST_SPIKES + 8], inh[MOST_SPIKES + 8];
};

struct dense {
    struct ss_lif_flow flow;
    const struct ss_cells *cells;
    const struct ss_simd *simd;
    uint32_t size;
    double time;
    struct ss_lif_arrays present, trial; /* a refractory neuron has v = -INFINITY */
    double *input_v, *input_current, *risks;
    double *block; /* holds all the arrays above */
    float *grid_row;
    uint32_t *suspects;

    /* Refractory neurons, in a ring. They share one period, so they leave in order. */
    uint32_t *held;
    double *release_times;
    size_t first_held, held_count;

    struct decays ages; /* from each arrival to the end of the stretch */
    struct decays gaps; /* between arrivals; worked out when first needed */
};

/* A stretch from the present to `end`, and the first `count` spikes of a volley, which fall in it.
 */
struct step {
    const struct ss_projection *projection;
    const struct ss_spike *spikes;
    size_t count;
    const float *weights; /* the row of source s starts at s * stride */
    size_t stride;
    double end;
    bool has_gaps;
    int64_t firing; /* the neuron known to fire at `end` */
};

static double arrival(const struct step *step, size_t spike)
{
    return step->spikes[spike].time + step->projection->delay;
}

static void end_before(struct step *step, double end)
{
    step->end = end;
    if (step->count > 0)
        step->count = ss_spikes_before(step->spikes, step->count, step->projection->delay, end);
}

SS_VECTORISED static void find_ages(const struct step *step, double *restrict ages)
{
    const struct ss_spike *spikes = step->spikes;
    const double end = step->end, delay = step->projection->delay;
    const size_t count = step->count;
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        ages[i] = end - (spikes[i].time + delay);
}

/* A step on trial. Threads may each take some of the neurons. */
struct trial {
    struct dense *self;
    struct ss_weighted_rows input;
    struct ss_stretch stretch;
    bool at_risk[SS_MOST_MEMBERS];
};

/* Works out what the step's spikes have become by its end. */
static void weigh_input(struct dense *self, const struct step *step, struct trial *trial)
{
    const struct ss_projection *projection = step->projection;
    bool excites = projection->receptor == SS_EXC;
    double rate = excites ? self->flow.exc.rate : self->flow.inh.rate;
    double *ages = self->ages.spans, *to_current = self->ages.exc, *to_v = self->ages.v;
    find_ages(step, ages);
    ss_respond_to_spikes(self->simd, self->flow.rate, rate, ages, step->count, to_v, to_current);
    trial->input = (struct ss_weighted_rows){step->weights, step->stride, step->spikes,
                                             to_v,          to_current,   step->count};
    *(excites ? &trial->stretch.exc_gain : &trial->stretch.inh_gain) = projection->gain;
    trial->stretch.target_gains = projection->target_gains;
    trial->stretch.undecay = 1 / to_current[0];
}

static struct ss_lif_arrays from_neuron(struct ss_lif_arrays arrays, size_t first)
{
    return (struct ss_lif_arrays){arrays.v + first, arrays.exc + first, arrays.inh + first};
}

static void try_neurons(void *context, unsigned part, size_t first, size_t end)
{
    struct trial *trial = context;
    const struct dense *self = trial->self;
    struct ss_weighted_rows input = trial->input;
    struct ss_stretch stretch = trial->stretch;
    if (input.count > 0) {
        input.weights += first;
        self->simd->sum_rows(&input, end - first, self->input_v + first,
                             self->input_current + first);
        stretch.input_v = self->input_v + first;
        stretch.input_current = self->input_current + first;
        stretch.target_gains = stretch.target_gains ? stretch.target_gains + first : NULL;
    }
    trial->at_risk[part] =
        self->simd->carry(&stretch, from_neuron(self->present, first),
                          from_neuron(self->trial, first), self->risks + first, end - first);
}

/* Fills in the trial states and the risks. Returns whether any neuron is at risk. */
static bool try_step(struct dense *self, const struct step *step)
{
    struct trial trial = {self,
                          .stretch = {.flow = &self->flow, .by = {.v = 1, .exc = 1, .inh = 1}}};
    if (step->end > self->time)
        trial.stretch.by = ss_lif_propagator(&self->flow, step->end - self->time);
    if (step->count > 0)
        weigh_input(self, step, &trial);
    size_t nanoseconds = self->size * (step->count + 10) / 6;
    ss_team_share(self->cells->team, self->size, 16, nanoseconds, try_neurons, &trial);
    return memchr(trial.at_risk, true, sizeof trial.at_risk);
}

static void find_gaps(struct dense *self, struct step *step)
{
    struct decays *gaps = &self->gaps;
    double previous = self->time;
    for (size_t i = 0; i < step->count; i++) {
        gaps->spans[i] = SS_MAX(arrival(step, i) - previous, 0);
        previous = arrival(step, i);
    }
    self->simd->decay(gaps->spans, step->count, self->flow.rate, gaps->v);
    self->simd->decay(gaps->spans, step->count, self->flow.exc.rate, gaps->exc);
    self->simd->decay(gaps->spans, step->count, self->flow.inh.rate, gaps->inh);
    step->has_gaps = true;
}

/* When within `span` a neuron left alone fires, or INFINITY. */
static double firing_within(const struct ss_lif_flow *flow, struct ss_lif_state state, double span)
{
    struct ss_lif_lull lull = ss_lif_search(flow, state, span, INFINITY);
    return lull.ends_in_spike && lull.span <= span ? lull.span : INFINITY;
}

/* Follows one neuron through the step exactly. Returns when it fires, or INFINITY. */
static double follow(struct dense *self, struct step *step, uint32_t neuron)
{
    if (!step->has_gaps)
        find_gaps(self, step);
    const struct ss_lif_flow *flow = &self->flow;
    const struct decays *gaps = &self->gaps;
    struct ss_lif_state x = {self->present.v[neuron], self->present.exc[neuron],
                             self->present.inh[neuron]};
    double time = self->time;
    for (size_t i = 0; i < step->count; i++) {
        double span = gaps->spans[i];
        struct ss_lif_propagator by = {
            gaps->v[i], gaps->exc[i], gaps->inh[i],
            ss_lif_response(flow, &flow->exc, span, gaps->v[i], gaps->exc[i]),
            ss_lif_response(flow, &flow->inh, span, gaps->v[i], gaps->inh[i])};
        double highest = x.v * by.v + (x.exc - x.inh * by.inh) * (1 - by.v);
        if (SS_MAX(highest, x.v) >= flow->threshold) {
            double wait = firing_within(flow, x, span);
            if (wait <= span)
                return SS_MIN(time + wait, arrival(step, i));
        }
        const struct ss_projection *projection = step->projection;
        double weight = step->weights[step->spikes[i].neuron * step->stride + neuron] *
                        projection->gain *
                        (projection->target_gains ? projection->target_gains[neuron] : 1);
        x = ss_lif_carry(&by, x);
        x.exc += projection->receptor == SS_EXC ? weight : 0;
        x.inh += projection->receptor == SS_EXC ? 0 : weight;
        time = arrival(step, i);
    }
    return time + firing_within(flow, x, step->end - time);
}

/* Lists the neurons at risk, with the likeliest first. */
static size_t list_suspects(struct dense *self, const struct step *step)
{
    uint32_t *suspects = self->suspects;
    if (step->firing != NOBODY)
        self->risks[step->firing] = -1;
    size_t count = self->simd->select(self->risks, self->size, 0, suspects), likeliest = 0;
    for (size_t i = 1; i < count; i++)
        if (self->trial.v[suspects[i]] > self->trial.v[suspects[likeliest]])
            likeliest = i;
    uint32_t first = suspects[likeliest];
    suspects[likeliest] = suspects[0];
    suspects[0] = first;
    return count;
}

/* Looks into the neurons at risk. Returns whether that made the step shorter. */
static bool shorten(struct dense *self, struct step *step)
{
    size_t count = list_suspects(self, step);
    double span = step->end - self->time;
    for (size_t i = 0; i < count; i++) {
        double firing_time = follow(self, step, self->suspects[i]);
        if (firing_time < step->end) {
            step->firing = self->suspects[i];
            end_before(step, SS_MAX(firing_time, self->time));
            return true;
        }
        /* Many false alarms: over half the span, the bounds are tighter. */
        if (count > 8 && isinf(firing_time) && span > 0.01 * self->flow.shortest_tau) {
            step->firing = NOBODY;
            end_before(step, self->time + span / 2);
            return true;
        }
    }
    return false;
}

/* Fires whoever has reached threshold, or is level with the neuron that is known to have. */
static void fire(struct ss_cells *cells, int64_t known)
{
    struct dense *self = cells->state;
    const struct ss_lif *lif = cells->population->parameters;
    double *v = self->present.v;
    double level = known == NOBODY ? self->flow.threshold : SS_MIN(v[known], self->flow.threshold);
    size_t count = self->simd->select(v, self->size, level, self->suspects);
    for (size_t i = 0; i < count && self->held_count < self->size; i++) {
        uint32_t neuron = self->suspects[i];
        v[neuron] = -INFINITY;
        size_t slot = (self->first_held + self->held_count++) % self->size;
        self->held[slot] = neuron;
        self->release_times[slot] = self->time + lif->refractory;
        cells->fired[cells->fired_count++] = neuron;
    }
    cells->fired_time = self->time;
}

static void find_rows(struct dense *self, struct step *step)
{
    const struct ss_synapses *synapses = &step->projection->synapses;
    bool is_grid = synapses->layout == SS_GRID;
    step->weights = is_grid
                        ? ss_synapses_row(synapses, step->spikes->neuron, self->grid_row).weights
                        : synapses->weights;
    step->stride = is_grid ? 0 : synapses->stride;
}

/* A spike that arrives at the present moves no V, so nobody can fire. */
static void take_at_once(struct dense *self, const struct ss_projection *projection,
                         uint32_t source)
{
    self->simd->add_row(ss_synapses_row(&projection->synapses, source, self->grid_row).weights,
                        projection->gain, projection->target_gains,
                        projection->receptor == SS_EXC ? self->present.exc : self->present.inh,
                        self->size);
}

/* Takes as much of the step as passes before a neuron fires. */
static void take_step(struct ss_cells *cells, struct step *step)
{
    struct dense *self = cells->state;
    if (step->count > 0)
        find_rows(self, step);
    bool at_risk = try_step(self, step);
    while (at_risk && step->end > self->time && shorten(self, step))
        at_risk = try_step(self, step);

    struct ss_lif_arrays past = self->present;
    self->present = self->trial;
    self->trial = past;
    self->time = step->end;
    if (at_risk || step->firing != NOBODY)
        fire(cells, step->firing);
}

/* Releases those whose time has come, and returns when the next one's does. */
static double release(struct dense *self)
{
    for (; self->held_count > 0; self->held_count--) {
        if (self->release_times[self->first_held] > self->time)
            return self->release_times[self->first_held];
        self->present.v[self->held[self->first_held]] = self->flow.reset;
        self->first_held = self->first_held + 1 == self->size ? 0 : self->first_held + 1;
    }
    return INFINITY;
}

struct survey {
    const struct dense *self;
    double inh_share, urgencies[SS_MOST_MEMBERS];
};

static void survey_neurons(void *context, unsigned part, size_t first, size_t end)
{
    struct survey *survey = context;
    const struct dense *self = survey->self;
    survey->urgencies[part] = self->simd->urgency(&self->flow, from_neuron(self->present, first),
                                                  survey->inh_share, end - first);
}

/* Shared like a step, so that each neuron's state stays in the cache of one core. */
static double urgency(const struct dense *self, double inh_share)
{
    struct survey survey = {self, inh_share, {0}};
    ss_team_share(self->cells->team, self->size, 16, self->size * 10 / 6, survey_neurons, &survey);
    double highest = 0;
    for (size_t i = 0; i < SS_MOST_MEMBERS; i++)
        highest = SS_MAX(highest, survey.urgencies[i]);
    return highest;
}

/* Shortens a step to what is likely to stand, judging by when the steepest V would reach
 * threshold in a straight line. The spikes of a step that goes too far are summed in vain, so it
 * stops short of that time while they are many, and otherwise goes a little past it. */
static void plan(struct dense *self, struct step *step, double limit)
{
    double next_release = release(self);
    double end = SS_MAX(SS_MIN(limit, next_release), self->time);
    double shortest = 0.002 * self->flow.shortest_tau;
    if (end - self->time > (step->count > FEW_SPIKES ? 1 : 20) * shortest) {
        double wait = self->flow.tau_m / urgency(self, 1);
        double beyond = self->time + shortest + 1.2 * wait;
        bool many = step->count > FEW_SPIKES && arrival(step, FEW_SPIKES) < beyond;
        double aim = many ? SS_MAX(self->time + 0.85 * wait, arrival(step, FEW_SPIKES)) : beyond;
        end = SS_MAX(SS_MIN(end, aim), self->time);
    }
    step->end = end;
    if (step->count > 0 && arrival(step, step->count - 1) > end)
        step->count = ss_spikes_before(step->spikes, step->count, step->projection->delay,
                                       nextafter(end, INFINITY));
}

static size_t receive_volley(struct ss_cells *cells, const struct ss_volley *volley)
{
    struct dense *self = cells->state;
    const struct ss_projection *projection = volley->projection;
    size_t most = projection->synapses.layout == SS_GRID ? 1 : MOST_SPIKES, taken = 0;
    while (taken < volley->count && cells->fired_count == 0) {
        struct step step = {.projection = projection,
                            .spikes = volley->spikes + taken,
                            .count = SS_MIN(volley->count - taken, most),
                            .firing = NOBODY};
        if (step.count == 1 && arrival(&step, 0) <= self->time) {
            take_at_once(self, projection, volley->spikes[taken++].neuron);
            continue;
        }
        /* The bounds loosen once a step holds spikes for longer than V takes to answer them. */
        double longest = SS_MAX(arrival(&step, 0), self->time + self->flow.shortest_tau);
        plan(self, &step, SS_MIN(arrival(&step, step.count - 1), longest));
        take_step(cells, &step);
        taken += step.count;
    }
    cells->wake_time = self->time;
    return taken;
}

/* Without input, nobody fires or is released before this time. */
static double end_of_lull(struct dense *self)
{
    double next_release = release(self);
    double lull = self->flow.tau_m * log1p(1 / urgency(self, 0));
    return SS_MIN(next_release, self->time + SS_MAX(lull, SS_LEAST_SPAN));
}

/* A lull that outlasts the next event takes no step: a later one makes up for it. */
static bool wake(struct ss_cells *cells, double clear_until, struct ss_error *error)
{
    (void)error;
    struct dense *self = cells->state;
    if (self->time == 0) /* a neuron may start above threshold */
        fire(cells, NOBODY);
    while (cells->fired_count == 0) {
        if (release(self) > clear_until && (cells->wake_time = end_of_lull(self)) > clear_until)
            return true;
        struct step step = {.firing = NOBODY};
        plan(self, &step, clear_until);
        take_step(cells, &step);
    }
    cells->wake_time = self->time;
    return true;
}

static double potential(const struct ss_cells *cells, uint32_t neuron, double time)
{
    const struct dense *self = cells->state;
    struct ss_lif_state state = {self->present.v[neuron], self->present.exc[neuron],
                                 self->present.inh[neuron]};
    if (isinf(state.v))
        return ((const struct ss_lif *)cells->population->parameters)->v_reset;
    struct ss_lif_propagator by = ss_lif_propagator(&self->flow, SS_MAX(time - self->time, 0));
    return self->flow.origin + ss_lif_carry(&by, state).v;
}

static void restart(struct ss_cells *cells)
{
    struct dense *self = cells->state;
    for (uint32_t i = 0; i < ss_padded(self->size); i++) {
        self->present.v[i] = self->trial.v[i] =
            i < self->size ? ss_lif_initial(cells->population, &self->flow, i) : -INFINITY;
        self->present.exc[i] = self->present.inh[i] = 0;
    }
    self->first_held = self->held_count = 0;
    self->time = cells->wake_time = 0;
}

static void shift(struct ss_cells *cells, double span)
{
    struct dense *self = cells->state;
    self->time -= span;
    for (size_t i = 0; i < self->held_count; i++)
        self->release_times[(self->first_held + i) % self->size] -= span;
}

static void transfer(struct ss_cells *cells, struct ss_snapshot *snapshot)
{
    struct dense *self = cells->state;
    ss_snapshot_array(snapshot, "time", &self->time, 1);
    ss_snapshot_array(snapshot, "v", self->present.v, self->size);
    ss_snapshot_array(snapshot, "exc", self->present.exc, self->size);
    ss_snapshot_array(snapshot, "inh", self->present.inh, self->size);
    ss_snapshot_size(snapshot, "first_held", &self->first_held, self->size - 1);
    ss_snapshot_size(snapshot, "held_count", &self->held_count, self->size);
    ss_snapshot_indices(snapshot, "held", self->held, self->size, self->size);
    ss_snapshot_array(snapshot, "release_times", self->release_times, self->size);
}

static bool create(struct ss_cells *cells, struct ss_error *error)
{
    struct dense *self;
    if (!SS_NEW(self, 1, error))
        return false;
    cells->state = self;
    self->flow = ss_lif_flow(cells->population->parameters);
    self->cells = cells;
    self->simd = cells->simd;
    self->size = cells->population->size;
    double **arrays[] = {&self->present.v, &self->present.exc,   &self->present.inh,
                         &self->trial.v,   &self->trial.exc,     &self->trial.inh,
                         &self->input_v,   &self->input_current, &self->risks};
    size_t padded = ss_padded(self->size);
    self->block = ss_allocate_aligned(padded * SS_COUNT(arrays), sizeof(double), error);
    if (!self->block)
        return false;
    for (size_t i = 0; i < SS_COUNT(arrays); i++)
        *arrays[i] = self->block + i * padded;
    return SS_NEW(self->grid_row, padded, error) && SS_NEW(self->suspects, padded, error) &&
           SS_NEW(self->held, self->size, error) && SS_NEW(self->release_times, self->size, error);
}

static void destroy(void *state)
{
    struct dense *self = state;
    free(self->block);
    free(self->grid_row);
    free(self->suspects);
    free(self->held);
    free(self->release_times);
    free(self);
}

const struct ss_engine ss_lif_dense_engine = {.create = create,
                                              .destroy = destroy,
                                              .restart = restart,
                                              .wake = wake,
                                              .receive_volley = receive_volley,
                                              .shift = shift,
                                              .potential = potential,
                                              .transfer = transfer};
