/* `model = classifier`: the circuit, whose readout a perceptron rule teaches between samples. */
#include "base/memory.h"
#include "data/schema.h"
#include "models/classifier/hardware.h"
#include "models/classifier/perceptron.h"
#include "models/inherit.h"
#include "models/receptors.h"
#include "models/recipe.h"

#include <inttypes.h>
#include <string.h>

enum { DEFAULT_FOLDS = 5, LEAST_DEFAULT_RECEPTORS = 30, RECEPTORS_PER_CLASS = 4 };

/* ms. A network that cannot be put at rest between samples is given this long to settle. */
static const double SETTLING = 100;

struct classifier {
    struct ss_receptors receptors;
    struct ss_trial *trial; /* for training and calibration */
};

static bool configure(struct ss_experiment *experiment, struct ss_error *error)
{
    struct ss_classifier_design *design = experiment->design;
    struct ss_config *config = experiment->config;
    bool has_test = experiment->data.test.count > 0, trains_on = ss_trains_on(experiment);
    design->hardware = &experiment->hardware;
    if (!ss_classifier_design_read(design, config, error))
        return false;
    int64_t usual = has_test || trains_on ? 1 : DEFAULT_FOLDS;
    int64_t folds = design->trials.folds ? design->trials.folds : usual;
    if (folds == 1)
        return design->trials.repeats == 1 ||
               ss_config_reject(
                   config, "classifier", "repeats", error,
                   "only cross-validation is repeated; with test data, sweep the seed");
    experiment->folds = (size_t)folds;
    experiment->repeats = (size_t)design->trials.repeats;
    return usual > 1 ||
           ss_config_reject(config, "classifier", "folds", error, "%s",
                            has_test
                                ? "cross-validation takes the place of [data] test: give only one"
                                : "the model of start_from may have learnt what a fold holds out");
}

/* Loads another result's codebook into the design, and sets `count` to its size. */
static bool read_codebook(struct ss_experiment *experiment, const struct ss_schema *now,
                          size_t *count, struct ss_error *error)
{
    struct ss_classifier_design *design = experiment->design;
    const char *path = design->receptors.codebook.items[0];
    struct ss_schema schema = {0};
    struct ss_scaling scaling = {0};
    struct ss_extent extent = SS_EXTENT(SS_ANY_SIZE, now->dimensions);
    double *values = NULL;
    struct ss_archive *archive = ss_archive_open(path, error);
    bool ok = archive && ss_archive_schema(archive, &schema, &scaling, error) &&
              (ss_has_same_schema(now, &schema, error) || ss_failed_at(error, "%s", path)) &&
              ss_archive_load(archive, SS_PATH_CODEBOOK, values, &extent, error) &&
              (design->codebook = ss_config_allocate(
                   experiment->config, ss_extent_count(extent) * sizeof *values, error));
    for (size_t i = 0; ok && i < ss_extent_count(extent); i++)
        ok = fabs(design->codebook[i] = values[i]) < 1e30 ||
             ss_reject(error, "%s: " SS_PATH_CODEBOOK " holds a value that is out of range", path);
    free(values);
    ss_archive_close(archive);
    ss_stored_schema_free(&schema);
    ss_scaling_free(&scaling);
    *count = extent.size[0];
    return ok && (*count >= 2 || ss_reject(error, "%s: one codeword is too few", path));
}

/* Settles receptors.count, which is also the size of the baselines' codebooks. */
static bool suit(struct ss_experiment *experiment, const struct ss_dataset *train,
                 struct ss_error *error)
{
    struct ss_receptor_layer *layer =
        &((struct ss_classifier_design *)experiment->design)->receptors;
    struct ss_config *config = experiment->config;
    size_t classes = train->schema.class_count;
    if (!train->labels)
        return ss_config_reject(config, "data", NULL, error,
                                "a classifier needs labels: give label or train_labels");
    if (classes < 2)
        return ss_config_reject(config, "data", "train", error,
                                "a classifier needs two classes, and the data has one");
    size_t count = layer->count ? (size_t)layer->count
                                : SS_MAX(LEAST_DEFAULT_RECEPTORS, RECEPTORS_PER_CLASS * classes);
    if (layer->codebook.count && !ss_trains_on(experiment) &&
        !read_codebook(experiment, &train->schema, &count, error))
        return ss_config_failed_at(config, "receptors", "codebook", error);
    if (layer->count && (size_t)layer->count != count)
        return ss_config_reject(config, "receptors", "count", error,
                                "the codebook has %zu codewords, not %" PRId64, count,
                                layer->count);
    layer->count = (int64_t)count;
    return ss_default_train_samples(experiment, train->disjoint, error) &&
           ss_config_put(config, "receptors", "count", error, "%zu", count);
}

static bool describe(struct ss_model *model, struct ss_error *error)
{
    struct classifier *self = model->state;
    const struct ss_classifier_design *design = model->experiment->design;
    const struct ss_receptor_layer *layer = &design->receptors;
    double stimulus = design->trials.stimulus;
    self->receptors = (struct ss_receptors){.count = (size_t)layer->count,
                                            .dimensions = model->schema->dimensions,
                                            .range = (enum ss_receptor_range)layer->range,
                                            .group_size = (size_t)layer->group_size,
                                            .min_rate = layer->min_rate,
                                            .max_rate = layer->max_rate};
    model->protocol = (struct ss_protocol){.code = &ss_receptor_code,
                                           .code_parameters = &self->receptors,
                                           .input = SS_RECEPTOR_NEURONS,
                                           .outputs = {SS_ASSOCIATION_NEURONS},
                                           .output_count = 1,
                                           .timing = {stimulus, SETTLING, 0, stimulus},
                                           .longest_stimulus = stimulus};
    model->codewords = self->receptors.count;
    model->pace = (uint64_t)fmin(64, 1 + 1e6 / (stimulus * (double)model->codewords));
    return ss_receptors_allocate(&self->receptors, error);
}

static struct ss_synapses *readout(const struct ss_model *model)
{
    return &model->network.projections[SS_TO_ASSOCIATION].synapses;
}

static bool build(struct ss_model *model, struct ss_training *training, struct ss_error *error)
{
    struct classifier *self = model->state;
    const struct ss_classifier_design *design = model->experiment->design;
    if (!describe(model, error) ||
        !ss_circuit_build(&model->network, design, model->schema->class_count, model->seed, error))
        return false;
    model->receptors = self->receptors.positions;
    ss_perceptron_start(readout(model), design,
                        ss_random_stream(model->seed, "initial weights", 0));
    training->plan = (struct ss_plan){.length = (uint64_t)model->experiment->data.train_samples,
                                      .curve = "accuracy",
                                      .taught = SS_TO_ASSOCIATION};
    return true;
}

static bool read_trained(struct ss_model *model, struct ss_archive *result, struct ss_error *error)
{
    struct ss_receptors *receptors = &((struct classifier *)model->state)->receptors;
    if (!ss_circuit_fits(&model->network, model->experiment->design, model->schema->class_count))
        return ss_reject_misfit(result, error);
    return describe(model, error) &&
           ss_archive_array(result, SS_PATH_RECEPTOR_POSITIONS, receptors->positions,
                            SS_EXTENT(receptors->count, receptors->dimensions), error) &&
           ss_archive_receptor_ranges(result, receptors, error);
}

/* The receptors stay where they were, since the weights stand for them. */
static bool inherit(struct ss_model *model, struct ss_model *earlier, struct ss_error *error)
{
    struct ss_receptors *now = &((struct classifier *)model->state)->receptors;
    const struct ss_receptors *before = &((struct classifier *)earlier->state)->receptors;
    if (before->count != now->count || before->range != now->range)
        return ss_reject(error, "its [receptors] have another count or range");
    ss_receptors_inherit(now, before);
    bool ok = ss_inherit_classes(model, earlier, error);
    for (size_t i = 0; ok && i < SS_CLASSIFIER_PROJECTIONS; i++)
        ok = ss_inherit_synapses(model, earlier, model->network.projections[i].name, error);
    const struct ss_hardware *chip = &model->experiment->hardware,
                             *old = &earlier->experiment->hardware;
    if (ok && (chip->mismatch != old->mismatch || chip->weight_bits != old->weight_bits))
        ss_hardware_reset(&model->network, chip);
    return ok;
}

static bool adapt(struct ss_model *model, bool is_stored, struct ss_error *error)
{
    struct classifier *self = model->state;
    const struct ss_classifier_design *design = model->experiment->design;
    if (is_stored)
        ss_hardware_reset(&model->network, design->hardware);
    ss_trial_destroy(self->trial);
    self->trial = ss_trial_create(model, &model->network, error);
    return self->trial && (!is_stored || !design->hardware->calibrate ||
                           ss_hardware_calibrate(&model->network, self->trial, design, error));
}

static bool prepare(struct ss_model *model, struct ss_training *training, struct ss_error *error)
{
    struct classifier *self = model->state;
    const struct ss_classifier_design *design = model->experiment->design;
    return (ss_trains_on(model->experiment) ||
            ss_receptors_place(&self->receptors, model, training, design->codebook, error)) &&
           (!design->hardware->calibrate ||
            ss_hardware_calibrate(&model->network, self->trial, design, error));
}

static bool learn(struct ss_model *model, struct ss_training *training, struct ss_lesson lesson,
                  struct ss_error *error)
{
    struct classifier *self = model->state;
    const struct ss_classifier_design *design = model->experiment->design;
    if (!ss_trial_present(self->trial, lesson.sample, lesson.number, 0, error))
        return false;
    struct ss_tally tally = ss_tally_of(self->trial, design, design->trials.stimulus);
    training->correct += ss_tally_decision(&tally) == lesson.label;
    ss_perceptron_learn(readout(model), design, &tally, lesson.label,
                        (double)lesson.number / (double)training->plan.length,
                        ss_random_stream(model->seed, "rounding", lesson.number));
    return true;
}

static void decide(const struct ss_model *model, struct ss_trial *trial,
                   struct ss_response *response)
{
    struct ss_tally tally =
        ss_tally_of(trial, model->experiment->design, model->protocol.timing.stimulus);
    memcpy(response->leaders, tally.leaders, sizeof tally.leaders);
    response->prediction = ss_tally_decision(&tally);
}

static void serialize(struct ss_model *model, struct ss_snapshot *snapshot)
{
    struct ss_receptors *receptors = &((struct classifier *)model->state)->receptors;
    double *codebook = ((struct ss_classifier_design *)model->experiment->design)->codebook;
    ss_snapshot_array(snapshot, "codebook", codebook,
                      codebook ? receptors->count * receptors->dimensions : 0);
    ss_receptors_serialize(receptors, snapshot);
}

static bool write_own(const struct ss_model *model, bool is_untrained, struct ss_store *store,
                      struct ss_error *error)
{
    (void)is_untrained;
    ss_store_receptors(store, &((const struct classifier *)model->state)->receptors);
    return ss_store_check(store, error);
}

static void release(void *state)
{
    struct classifier *self = state;
    ss_trial_destroy(self->trial);
    ss_receptors_free(&self->receptors);
}

const struct ss_recipe ss_classifier_recipe = {
    .name = "classifier",
    .summary = "a classifier of rate-coded spikes, after the insect's sense of smell",
    .sections = ss_classifier_sections,
    .design_size = sizeof(struct ss_classifier_design),
    .state_size = sizeof(struct classifier),
    .configure = configure,
    .suit = suit,
    .build = build,
    .inherit = inherit,
    .adapt = adapt,
    .tunes_itself = true,
    .prepare = prepare,
    .learn = learn,
    .decide = decide,
    .decides_over_time = true,
    .serialize = serialize,
    .write = write_own,
    .read = read_trained,
    .release = release};
