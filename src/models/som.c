/* `model = som`: one map, whose first neuron to fire is the winner. */
#include "base/memory.h"
#include "models/inherit.h"
#include "models/map/learning.h"
#include "models/recipe.h"

enum { DEFAULT_SAMPLES = 150000, PROBE_SAMPLES = 250 };

struct som {
    struct ss_map map;
    struct ss_map_learner learner;
};

static bool configure(struct ss_experiment *experiment, struct ss_error *error)
{
    return ss_map_configure(experiment->config, experiment->design, error);
}

static bool suit(struct ss_experiment *experiment, const struct ss_dataset *train,
                 struct ss_error *error)
{
    return ss_default_train_samples(experiment, DEFAULT_SAMPLES, error) &&
           ss_map_suit_training(experiment->config, experiment->design,
                                (uint64_t)experiment->data.train_samples, train->samples,
                                train->schema.dimensions, error);
}

static struct ss_map *start_map(struct ss_model *model)
{
    struct som *self = model->state;
    self->map = (struct ss_map){model->experiment->design, &model->network, "",
                                .dimensions = model->schema->dimensions};
    return &self->map;
}

static void describe(struct ss_model *model, const struct ss_map *map)
{
    const struct ss_map_design *design = map->design;
    const struct ss_code *code = ss_codes[design->code];
    struct ss_timing timing = code->timing(design->code_parameters);
    timing.last = fmin(timing.last + fmax(design->sheet.tau_m, design->sheet.tau_exc),
                       timing.stimulus + timing.gap);
    model->protocol = (struct ss_protocol){.code = code,
                                           .code_parameters = design->code_parameters,
                                           .input = map->inputs,
                                           .outputs = {map->sheet},
                                           .output_count = 1,
                                           .timing = timing,
                                           .is_race = true,
                                           .longest_stimulus = timing.stimulus};
    model->pace = 1 + 200000000 / (ss_map_afferent(map)->synapses.weight_count + 100000);
    model->codewords = ss_map_neurons(design);
    model->map = ss_map_shape(design);
}

static bool build(struct ss_model *model, struct ss_training *training, struct ss_error *error)
{
    struct som *self = model->state;
    uint64_t samples = (uint64_t)model->experiment->data.train_samples;
    if (!ss_map_build(start_map(model), model->seed, error))
        return false;
    describe(model, &self->map);
    model->codebook = self->map.codebook;
    training->plan = (struct ss_plan){.length = samples, .curve = "rms", .probe = PROBE_SAMPLES};
    return ss_map_learner_create(&self->learner, &self->map, samples,
                                 ss_trains_on(model->experiment), error);
}

static bool read_trained(struct ss_model *model, struct ss_archive *result, struct ss_error *error)
{
    struct ss_map *map = start_map(model);
    if (model->network.population_count != 2 || !ss_map_find(map) ||
        model->codewords != ss_map_neurons(map->design))
        return ss_reject_misfit(result, error);
    describe(model, map);
    return true;
}

static bool inherit(struct ss_model *model, struct ss_model *earlier, struct ss_error *error)
{
    const struct ss_map_design *now = model->experiment->design;
    const struct ss_map_design *before = earlier->experiment->design;
    if (model->map.rows != earlier->map.rows || model->map.columns != earlier->map.columns)
        return ss_reject(error, "its map has rows = %zu and columns = %zu", earlier->map.rows,
                         earlier->map.columns);
    bool same_rule = now->rule == before->rule || (ss_map_anneals(now) && ss_map_anneals(before));
    if (!same_rule || now->code != before->code)
        return ss_reject(error, "it learnt by another %s, whose weights mean something else",
                         same_rule ? "code" : "rule");
    return ss_inherit_synapses(model, earlier, "afferent", error);
}

static bool adapt(struct ss_model *model, bool is_stored, struct ss_error *error)
{
    const struct som *self = model->state;
    if (is_stored)
        ss_map_normalise(&self->map);
    return is_stored || ss_map_begin(&self->learner, error);
}

static bool learn(struct ss_model *model, struct ss_training *training, struct ss_lesson lesson,
                  struct ss_error *error)
{
    struct som *self = model->state;
    return ss_map_learn(&self->learner, training->simulation, lesson.sample, lesson.number, error);
}

static bool decode(struct ss_model *model, struct ss_error *error)
{
    (void)error;
    ss_map_decode(&((struct som *)model->state)->map);
    return true;
}

static void decide(const struct ss_model *model, struct ss_trial *trial,
                   struct ss_response *response)
{
    (void)model;
    if (trial->heard_count > 0) {
        response->winner = (int32_t)trial->heard[0].neuron;
        response->first_spike = trial->heard[0].time;
    }
}

static void serialize(struct ss_model *model, struct ss_snapshot *snapshot)
{
    ss_map_serialize(&((struct som *)model->state)->learner, snapshot);
}

static void score(const struct ss_model *model, const struct ss_training *training,
                  struct ss_metrics *metrics)
{
    const struct som *self = model->state;
    ss_metrics_set(metrics, "dead", (double)ss_map_dead_neurons(&self->learner));
    ss_metrics_set(metrics, "bits_per_value",
                   log2((double)model->codewords) / (double)self->map.dimensions);
    ss_metrics_set(metrics, "input_spikes", ss_spikes_per_lesson(training, self->map.inputs));
    double spikes = ss_spikes_per_lesson(training, self->map.sheet);
    ss_metrics_set(metrics, "map_spikes", spikes);
    if (self->map.design->inhibition.schedule == SS_GRADED && spikes > 1.5)
        ss_notify(model->experiment,
                  "the map fired %.1f spikes per sample, where it should fire one, and so learnt "
                  "poorly; raise som.refractory or inhibition.strongest",
                  spikes);
}

static bool write_own(const struct ss_model *model, bool is_untrained, struct ss_store *store,
                      struct ss_error *error)
{
    const struct som *self = model->state;
    return !is_untrained || ss_store_map_schedule(store, &self->learner.schedule, error);
}

static void release(void *state)
{
    struct som *self = state;
    ss_map_learner_free(&self->learner);
    free(self->map.codebook);
}

const struct ss_recipe ss_som_recipe = {.name = "som",
                                        .summary = "a self-organizing map of latency-coded spikes",
                                        .sections = ss_map_sections,
                                        .design_size = sizeof(struct ss_map_design),
                                        .state_size = sizeof(struct som),
                                        .configure = configure,
                                        .suit = suit,
                                        .build = build,
                                        .inherit = inherit,
                                        .adapt = adapt,
                                        .learn = learn,
                                        .decode = decode,
                                        .decide = decide,
                                        .labels_codewords = true,
                                        .serialize = serialize,
                                        .score = score,
                                        .write = write_own,
                                        .read = read_trained,
                                        .release = release};
