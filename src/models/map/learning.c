#include "models/map/learning.h"

#include "base/memory.h"

static size_t neuron_count(const struct ss_map_learner *self)
{
    return ss_map_neurons(self->map->design);
}

/* Scales a neuron's input as if its weights had unit length per dimension, so that it fires early
 * for matching the sample and not for having large weights. */
static void normalise(const struct ss_map_learner *self, size_t neuron)
{
    struct ss_projection *afferent = ss_map_afferent(self->map);
    if (!afferent->target_gains)
        return;
    const float *column = afferent->synapses.weights + neuron;
    const size_t stride = afferent->synapses.stride, sources = afferent->synapses.sources;
    double squares[4] = {1e-12}; /* several sums, so that none waits for another */
    size_t source = 0;
    for (; source + 4 <= sources; source += 4)
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++)
            squares[i] += (double)column[(source + i) * stride] * column[(source + i) * stride];
    for (; source < sources; source++)
        squares[0] += (double)column[source * stride] * column[source * stride];
    double sum = squares[0] + squares[1] + squares[2] + squares[3];
    afferent->target_gains[neuron] =
        (float)((1 + self->boosts[neuron]) * sqrt((double)self->map->dimensions / sum));
}

void ss_map_normalise(const struct ss_map_learner *self)
{
    for (size_t neuron = 0; neuron < neuron_count(self); neuron++)
        normalise(self, neuron);
}

static void play_step(struct ss_map_learner *self, uint64_t presented)
{
    const struct ss_map *map = self->map;
    struct ss_projection *lateral = &map->network->projections[map->lateral];
    struct ss_map_step step =
        ss_map_step_after(&self->schedule, presented, lateral->synapses.weights);
    struct ss_psp_stdp *psp = ss_map_afferent(map)->rule_parameters;
    if (ss_map_anneals(map->design))
        psp->learning_rate = step.learning_rate;
    for (size_t i = 0; lateral->target_gains && i < neuron_count(self); i++) {
        double idle = (double)(presented - self->last_wins[i]), boost = self->boosts[i];
        bool is_helped = idle > step.patience;
        lateral->target_gains[i] = is_helped ? (float)SS_MIN(step.relief / idle, 1) : 1;
        self->boosts[i] = SS_MIN(
            is_helped ? SS_MAP_BOOST_GROWTH * boost + SS_MAP_FIRST_BOOST : boost, step.most_boost);
        if (self->boosts[i] != boost)
            normalise(self, i);
    }
}

bool ss_map_learner_create(struct ss_map_learner *self, const struct ss_map *map, uint64_t samples,
                           bool trains_on, struct ss_error *error)
{
    const struct ss_map_design *design = map->design;
    *self = (struct ss_map_learner){.map = map, .schedule = {design, samples, trains_on}};
    size_t neurons = neuron_count(self);
    if (!SS_NEW(self->last_wins, neurons, error) || !SS_NEW(self->boosts, neurons, error) ||
        !SS_NEW(self->fired, neurons, error) ||
        !ss_encoder_create(&self->encoder, ss_codes[design->code], design->code_parameters,
                           map->dimensions, error))
        return false;
    play_step(self, 0);
    ss_map_normalise(self);
    return true;
}

void ss_map_learner_free(struct ss_map_learner *self)
{
    ss_encoder_free(&self->encoder);
    free(self->last_wins);
    free(self->boosts);
    free(self->fired);
}

static void note_spike(void *context, size_t population, uint32_t neuron, double time)
{
    (void)population, (void)time;
    struct ss_map_learner *self = context;
    if (self->fired_count < neuron_count(self))
        self->fired[self->fired_count] = neuron;
    self->fired_count++;
}

bool ss_map_learn(struct ss_map_learner *self, struct ss_simulation *simulation,
                  struct ss_sample sample, uint64_t number, struct ss_error *error)
{
    struct ss_stimulus stimulus = ss_encode(&self->encoder, sample);
    struct ss_timing timing = self->encoder.code->timing(self->encoder.parameters);
    self->fired_count = 0;
    ss_simulation_listen(simulation, self->map->sheet, note_spike, self);
    if (!ss_simulation_inject(simulation, self->map->inputs, stimulus.spikes, stimulus.spike_count,
                              error) ||
        !ss_simulation_run_for(simulation, timing.stimulus + timing.gap, error))
        return false;
    uint64_t presented = number + 1;
    if (self->fired_count > 0) {
        self->last_wins[self->fired[0]] = presented;
        self->boosts[self->fired[0]] *= SS_MAP_KEPT_BOOST;
    }
    if (self->fired_count > neuron_count(self))
        ss_map_normalise(self);
    else
        for (size_t i = 0; i < self->fired_count; i++)
            normalise(self, self->fired[i]);
    if (presented % SS_MAP_STEP_SAMPLES == 0 || presented == self->schedule.samples)
        play_step(self, presented);
    return true;
}

size_t ss_map_dead_neurons(const struct ss_map_learner *self)
{
    size_t dead = 0;
    for (size_t i = 0; i < neuron_count(self); i++)
        dead += (double)self->last_wins[i] <= SS_MAP_UNAIDED * (double)self->schedule.samples;
    return dead;
}

void ss_map_serialize(struct ss_map_learner *self, struct ss_snapshot *snapshot)
{
    struct ss_psp_stdp *psp = ss_map_afferent(self->map)->rule_parameters;
    ss_snapshot_array(snapshot, "last_wins", self->last_wins, neuron_count(self));
    ss_snapshot_array(snapshot, "boosts", self->boosts, neuron_count(self));
    for (size_t i = 0; i < neuron_count(self); i++)
        ss_snapshot_require(snapshot, "boosts",
                            self->boosts[i] >= 0 && self->boosts[i] <= SS_MAP_MOST_BOOST);
    if (ss_map_anneals(self->map->design)) {
        ss_snapshot_array(snapshot, "rate", &psp->learning_rate, 1);
        ss_snapshot_require(snapshot, "rate", psp->learning_rate >= 0 && psp->learning_rate <= 1);
    }
}
