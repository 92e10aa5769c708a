#include "models/classifier/classifier.h"

#include "base/atomic_file.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "data/schema.h"
#include "models/baselines.h"
#include "models/inherit.h"
#include "models/result.h"

#include <inttypes.h>

enum {
    DEFAULT_FOLDS = 5,
    LEAST_RECEPTORS = 30, /* by default */
    RECEPTORS_PER_CLASS = 4,
    CURVE_POINTS = 10,
};

static bool configure(struct ss_job *job, struct ss_error *error)
{
    struct ss_classifier *self = job->state;
    struct ss_classifier_trials *protocol = &self->design.protocol;
    bool has_test = job->data_options.test.count > 0, trains_on = ss_job_trains_on(job);
    self->learner.design = &self->design;
    if (!ss_classifier_design_read(&self->design, job->config, error))
        return false;
    if (protocol->folds == 0)
        protocol->folds = has_test || trains_on ? 1 : DEFAULT_FOLDS;
    if (protocol->folds > 1 && has_test)
        return ss_config_reject(job->config, "classifier", "folds", error,
                                "cross-validation takes the place of [data] test: give only one");
    if (protocol->folds > 1 && trains_on)
        return ss_config_reject(job->config, "classifier", "folds", error,
                                "the model of start_from may have learnt what a fold holds out");
    if (protocol->folds == 1 && protocol->repeats > 1)
        return ss_config_reject(
            job->config, "classifier", "repeats", error,
            "only cross-validation is repeated; with test data, sweep the seed");
    return true;
}

static bool read_codebook(struct ss_job *job, const char *path, struct ss_error *error)
{
    struct ss_classifier *self = job->state;
    struct ss_schema schema = {0};
    struct ss_scaling scaling = {0};
    struct ss_extent extent = SS_EXTENT(SS_ANY_SIZE, job->schema.dimensions);
    if (job->options.output && !ss_output_spares(job->options.output, path, error))
        return false;
    struct ss_archive *archive = ss_archive_open(path, error);
    bool ok =
        archive && ss_archive_schema(archive, &schema, &scaling, error) &&
        (ss_has_same_schema(&job->schema, &schema, error) || ss_failed_at(error, "%s", path)) &&
        ss_archive_load(archive, "/codebook", self->codebook, &extent, error);
    ss_archive_close(archive);
    ss_stored_schema_free(&schema);
    ss_scaling_free(&scaling);
    for (size_t i = 0; ok && i < ss_extent_count(extent); i++)
        ok = fabs(ss_scale(&job->data.scaling, i % job->schema.dimensions, self->codebook[i])) <
                 1e30 ||
             ss_reject(error, "%s: /codebook holds a value that is out of range", path);
    job->codewords = ok ? extent.size[0] : 0;
    return ok && (job->codewords >= 2 || ss_reject(error, "%s: one codeword is too few", path));
}

/* Settles receptors.count, which is also the size of the baselines' codebooks. */
static bool count_receptors(struct ss_job *job, struct ss_error *error)
{
    struct ss_receptor_layer *layer = &ss_classifier_of(job)->design.receptors;
    job->codewords = layer->count
                         ? (size_t)layer->count
                         : SS_MAX(LEAST_RECEPTORS, RECEPTORS_PER_CLASS * job->schema.class_count);
    if (layer->codebook.count && !read_codebook(job, layer->codebook.items[0], error))
        return ss_config_failed_at(job->config, "receptors", "codebook", error);
    if (layer->count && (size_t)layer->count != job->codewords)
        return ss_config_reject(job->config, "receptors", "count", error,
                                "the codebook has %zu codewords, not %" PRId64, job->codewords,
                                layer->count);
    layer->count = (int64_t)job->codewords;
    return ss_config_put(job->config, "receptors", "count", error, "%zu", job->codewords);
}

static bool build(struct ss_job *job, struct ss_error *error)
{
    struct ss_classifier *self = job->state;
    const struct ss_classifier_trials *protocol = &self->design.protocol;
    const struct ss_dataset *train = job->data.train;
    if (!train->labels)
        return ss_config_reject(job->config, "data", NULL, error,
                                "a classifier needs labels: give label or train_labels");
    if (job->schema.class_count < 2)
        return ss_config_reject(job->config, "data", "train", error,
                                "a classifier needs two classes, and the data has one");
    if (protocol->folds > 1 &&
        !ss_job_deal_folds(job, (size_t)protocol->folds, (size_t)protocol->repeats, error))
        return ss_config_failed_at(job->config, "classifier", "folds", error);
    job->curve.metric = "accuracy";
    return ss_job_default_train_samples(job, train->samples, error) &&
           count_receptors(job, error) &&
           ss_learner_create(&self->learner, job, SS_ALL_DATA, &job->network, error) &&
           ss_scores_create(&self->scores, job, error);
}

static uint64_t training_length(const struct ss_job *job)
{
    return (uint64_t)job->data_options.train_samples;
}

/* The learning curve is the accuracy on each tenth of the samples, just before they are learnt. */
static void extend_curve(struct ss_job *job, uint64_t done)
{
    struct ss_classifier *self = job->state;
    struct ss_curve *curve = &job->curve;
    uint64_t before = curve->count ? curve->samples[curve->count - 1] : 0;
    if (done * CURVE_POINTS / training_length(job) == before * CURVE_POINTS / training_length(job))
        return;
    ss_curve_add(curve, done, (double)self->correct / (double)(done - before));
    self->correct = 0;
}

static bool train_some(struct ss_job *job, uint64_t *done, struct ss_error *error)
{
    struct ss_classifier *self = job->state;
    if (*done == 0 && !ss_learner_prepare(&self->learner, job, error))
        return false;
    for (uint64_t end = SS_MIN(training_length(job), *done + ss_classifier_pace(job));
         *done < end;) {
        if (!ss_learner_study(&self->learner, job, (*done)++, &self->correct, error))
            return false;
        extend_curve(job, *done);
    }
    return true;
}

static uint64_t test_length(const struct ss_job *job)
{
    return job->folds.count ? 0 : job->test.count;
}

static bool test_one(void *context, size_t task, unsigned worker, struct ss_error *error)
{
    struct ss_job *job = context;
    const struct ss_classifier *self = job->state;
    struct ss_trial *trial = ss_job_trial(job, worker, error);
    size_t index = job->done + task;
    return trial && ss_learner_answer(&self->learner, trial, &job->test, index,
                                      ss_scores_leaders(&self->scores, 0, index), error);
}

/* As ss_test_phase, but it keeps the answers at every decision time. */
static bool test_some(struct ss_job *job, uint64_t *done, struct ss_error *error)
{
    if (*done == 0 && !job->data.test)
        ss_job_notice(job, "with one fold, the scores are those of the training data");
    size_t count = SS_MIN(job->test.count - *done, ss_classifier_pace(job) * job->options.threads);
    bool ok = ss_parallel_for(job->options.threads, count, test_one, job, error);
    *done += count;
    return ok;
}

static bool respond(const struct ss_job *job, struct ss_trial *trial, struct ss_response *response,
                    struct ss_error *error)
{
    const struct ss_tally *tally =
        ss_learner_present(&ss_classifier_of(job)->learner, trial, error);
    if (tally)
        response->prediction = ss_tally_decision(tally);
    return tally;
}

static bool encode(const struct ss_job *job, struct ss_trial *trial, struct ss_error *error)
{
    return ss_learner_encode(&ss_classifier_of(job)->learner, trial, error);
}

static void decide(const struct ss_job *job, struct ss_trial *trial, struct ss_response *response)
{
    const struct ss_classifier_design *design = &ss_classifier_of(job)->design;
    ss_tally_count(trial, (size_t)design->association.group_size, design->protocol.stimulus);
    response->prediction = ss_tally_decision(trial->workspace);
}

/* A network that runs on cannot be put at rest between samples, so it is given time to settle. */
static struct ss_protocol protocol(const struct ss_job *job)
{
    double stimulus = ss_classifier_of(job)->design.protocol.stimulus;
    return (struct ss_protocol){.input = SS_RECEPTOR_NEURONS,
                                .outputs = {SS_ASSOCIATION_NEURONS},
                                .output_count = 1,
                                .stimulus = stimulus,
                                .gap = 100,
                                .longest_stimulus = stimulus};
}

static bool receptors_are_sound(const struct ss_receptors *receptors)
{
    bool sound = true;
    for (size_t i = 0; i < receptors->count * receptors->dimensions; i++)
        sound &= isfinite(receptors->positions[i]);
    for (size_t i = 0; i < receptors->count; i++)
        sound &= receptors->nearest[i] >= 0 && isfinite(receptors->farthest[i]);
    return sound;
}

static void serialize(struct ss_job *job, struct ss_snapshot *snapshot)
{
    struct ss_classifier *self = job->state;
    struct ss_receptors *receptors = &self->learner.receptors;
    size_t values = receptors->count * receptors->dimensions;
    ss_snapshot_array(snapshot, "codebook", self->codebook, self->codebook ? values : 0);
    ss_snapshot_array(snapshot, "positions", receptors->positions, values);
    ss_snapshot_array(snapshot, "nearest", receptors->nearest, receptors->count);
    ss_snapshot_array(snapshot, "farthest", receptors->farthest, receptors->count);
    ss_snapshot_require(snapshot, "positions", receptors_are_sound(receptors));
    ss_snapshot_array(snapshot, "correct", &self->correct, 1);
    ss_scores_serialize(&self->scores, snapshot, job->schema.class_count);
    ss_wave_serialize(job, snapshot);
}

static bool score(struct ss_job *job, struct ss_error *error)
{
    struct ss_classifier *self = job->state;
    return ss_scores_finish(&self->scores, job, self->design.protocol.stimulus, error);
}

static void write_trained(struct ss_job *job)
{
    const struct ss_classifier *self = job->state;
    const struct ss_receptors *receptors = &self->learner.receptors;
    job->receptors = receptors->positions;
    ss_store_receptors(job->store, receptors);
    ss_scores_write(&self->scores, job, self->design.protocol.stimulus);
}

static bool read_trained(struct ss_job *job, struct ss_archive *archive, struct ss_error *error)
{
    struct ss_classifier *self = job->state;
    struct ss_receptors *receptors = &self->learner.receptors;
    size_t count = job->codewords = (size_t)self->design.receptors.count;
    if (job->codebook || !ss_circuit_fits(&job->network, &self->design, job->schema.class_count))
        return ss_reject(error, "%s: /network does not fit /experiment", ss_archive_name(archive));
    bool ok = ss_receptors_create(receptors, count, job->schema.dimensions,
                                  (enum ss_receptor_range)self->design.receptors.range, error) &&
              ss_archive_array(archive, "/receptors/positions", receptors->positions,
                               SS_EXTENT(count, job->schema.dimensions), error);
    if (ok && receptors->range != SS_RANGE_OF_SAMPLE)
        ok = ss_archive_array(archive, "/receptors/nearest", receptors->nearest, SS_EXTENT(count),
                              error) &&
             ss_archive_array(archive, "/receptors/farthest", receptors->farthest, SS_EXTENT(count),
                              error);
    return ok && (receptors_are_sound(receptors) ||
                  ss_reject(error, "%s: /receptors is out of range", ss_archive_name(archive)));
}

/* The receptors stay where they were, since the weights stand for them. */
static bool inherit(struct ss_job *job, struct ss_job *earlier, struct ss_error *error)
{
    struct ss_receptors *now = &ss_classifier_of(job)->learner.receptors;
    struct ss_receptors *before = &ss_classifier_of(earlier)->learner.receptors;
    if (before->count != now->count || before->range != now->range)
        return ss_reject(error, "its [receptors] have another count or range");
    bool ok = ss_inherit_classes(job, earlier, error);
    for (size_t i = 0; ok && i < SS_CLASSIFIER_PROJECTIONS; i++)
        ok = ss_inherit_synapses(job, earlier, job->network.projections[i].name, error);
    ss_inherit_receptors(now, before);
    return ok;
}

static void release(void *state)
{
    struct ss_classifier *self = state;
    ss_learner_free(&self->learner);
    ss_wave_free(&self->wave);
    ss_scores_free(&self->scores);
    free(self->codebook);
}

static const struct ss_phase training = {"training", "samples", true, training_length, train_some};
static const struct ss_phase testing = {"testing", "samples", false, test_length, test_some};
static const struct ss_phase *const phases[] = {&ss_validation_phase, &training, &testing,
                                                &ss_baseline_phase, NULL};

const struct ss_model ss_classifier_model = {
    .name = "classifier",
    .summary = "a classifier of rate-coded spikes, after the insect's sense of smell",
    .sections = ss_classifier_sections,
    .takes_data = true,
    .state_size = sizeof(struct ss_classifier),
    .configure = configure,
    .build = build,
    .phases = phases,
    .serialize = serialize,
    .score = score,
    .write = write_trained,
    .read = read_trained,
    .inherit = inherit,
    .respond = respond,
    .encode = encode,
    .decide = decide,
    .protocol = protocol,
    .release = release};
