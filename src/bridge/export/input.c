/* The input of an export. Test input is the very spikes that the kernel gets, so that a difference
 * in the answers is the target's. Training input would be too large in that form, and is left for
 * the runner to turn into spikes. */
#include "base/memory.h"
#include "bridge/export/export.h"
#include "models/classifier/classifier.h"
#include "models/cluster/cluster.h"
#include "models/network/design.h"
#include "models/scoring.h"
#include "store/series.h"

static bool load_test_data(struct ss_job *job, struct ss_error *error)
{
    const struct ss_data_options *options = &job->data_options;
    bool has_test = options->test.count > 0;
    job->data.test = ss_dataset_load(has_test ? options->test : options->train,
                                     has_test ? options->test_labels : options->train_labels,
                                     options, &job->schema, error);
    if (!job->data.test)
        return ss_failed_at(error, "the test data (--set data.test=PATH names other data)");
    return ss_batch_pick(&job->test, job->data.test, (size_t)options->test_samples, job->seed,
                         error) &&
           (job->test.count > 0 || ss_reject(error, "the test data holds no sample"));
}

bool ss_export_load(struct ss_export *export, struct ss_error *error)
{
    struct ss_job *job = export->job;
    if (!export->trained)
        return ss_job_prepare(job, error);
    if (!job->model->takes_data || load_test_data(job, error))
        return true;
    export->lacks_input = export->target == SS_TO_NIR; /* its graph needs none */
    if (export->lacks_input)
        ss_job_notice(job, "exporting no input: %s", error->message);
    return export->lacks_input;
}

/* Receptors are placed before any spike, so that part of training happens here. */
static bool place_receptors(struct ss_job *job, struct ss_error *error)
{
    if (job->model == &ss_classifier_model)
        return ss_learner_prepare(&ss_classifier_of(job)->learner, job, error);
    for (uint64_t done = 0;
         job->model == &ss_cluster_model && done < ss_cluster_placing.length(job);)
        if (!ss_cluster_placing.advance(job, &done, error))
            return false;
    return true;
}

struct recording {
    struct ss_series *times, *neurons;
};

static struct recording start_recording(struct ss_store *store, const char *population)
{
    return (struct recording){
        ss_series_create(store, SS_AT("/export/spikes/%s/timestamps", population),
                         (struct ss_series_layout){.type = SS_STORED_DOUBLE, .units = "ms"}),
        ss_series_create(store, SS_AT("/export/spikes/%s/node_ids", population),
                         (struct ss_series_layout){.type = SS_STORED_UINT32})};
}

static void record(void *context, size_t population, uint32_t neuron, double time)
{
    (void)population;
    const struct recording *recording = context;
    ss_series_append(recording->times, &time, 1);
    ss_series_append(recording->neurons, &neuron, 1);
}

/* A source's spikes depend on its name and the seed alone, so it can run by itself. */
static bool store_source(const struct ss_job *job, struct ss_population *source, double duration,
                         struct ss_store *store, struct ss_error *error)
{
    struct ss_network alone = {.populations = source, .population_count = 1};
    struct recording recording = start_recording(store, source->name);
    struct ss_simulation *simulation = ss_simulation_create(&alone, job->seed, NULL, error);
    bool ok = simulation;
    if (ok)
        ss_simulation_listen(simulation, 0, record, &recording);
    for (int part = 1, parts = 1024; ok && part <= parts; part++)
        ok = ss_simulation_run_until(simulation, duration * part / parts, error) &&
             ss_store_check(store, error) && ss_job_may_go_on(job, error);
    ss_simulation_destroy(simulation);
    return ok;
}

static bool store_sources(struct ss_job *job, struct ss_store *store, struct ss_error *error)
{
    double duration = ss_network_duration(job);
    for (size_t i = 0; i < job->network.population_count; i++)
        if (job->network.populations[i].type->is_source &&
            !store_source(job, &job->network.populations[i], duration, store, error))
            return false;
    return true;
}

static struct ss_series *start_rows(struct ss_store *store, const char *path, size_t width,
                                    const char *axes)
{
    return ss_series_create(
        store, path, (struct ss_series_layout){SS_STORED_FLOAT, SS_EXTENT(width), axes, NULL});
}

/* Leaves the kernel's own answers in job->test. */
static bool store_test(struct ss_job *job, struct ss_store *store, struct ss_error *error)
{
    struct ss_batch *test = &job->test;
    size_t input = job->model->protocol(job).input, dimensions = job->schema.dimensions;
    struct ss_trial *trial = ss_job_trial(job, 0, error);
    if (!trial)
        return false;
    struct recording recording = start_recording(store, job->network.populations[input].name);
    struct ss_series *samples =
        start_rows(store, "/export/test/samples", dimensions, "sample, dimension");
    struct ss_series *ends = ss_series_create(store, "/export/test/ends",
                                              (struct ss_series_layout){.type = SS_STORED_UINT64});
    ss_simulation_listen(trial->simulation, input, record, &recording);
    bool ok = true;
    for (size_t i = 0; ok && i < test->count; i++) {
        struct ss_response response = {-1, -1, NAN};
        ss_read_sample(test->dataset, &job->data.scaling, test->places[i], trial->sample);
        ss_trial_begin(trial, ss_draw_for(trial->sample, dimensions), 0);
        ok = job->model->respond(job, trial, &response, error) && ss_store_check(store, error) &&
             ss_job_may_go_on(job, error);
        test->winners[i] = response.winner;
        test->predictions[i] = response.prediction;
        ss_series_append(samples, trial->sample, 1);
        ss_series_append(ends, &(uint64_t){ss_series_length(recording.times)}, 1);
    }
    ss_trial_record(trial, NULL);
    if (test->labels)
        ss_store_array(store, "/export/test/labels", test->labels, SS_EXTENT(test->count),
                       "sample");
    ss_store_text_attribute(store, "/export/test", "source",
                            job->data_options.test.count ? "test data" : "training data");
    return ok;
}

static bool store_reference(struct ss_job *job, struct ss_store *store, struct ss_error *error)
{
    const struct ss_batch *test = &job->test;
    struct ss_extent samples = SS_EXTENT(test->count);
    if (job->codebook)
        ss_store_array(store, "/export/test/winners", test->winners, samples, "sample");
    if (job->schema.class_count > 0)
        ss_store_array(store, "/export/test/predictions", test->predictions, samples, "sample");
    if (!ss_score_test(job, error))
        return false;
    for (size_t i = 0; i < job->metrics.count; i++)
        ss_store_real(store, SS_AT("/export/metrics/%s", job->metrics.items[i].name),
                      job->metrics.items[i].value);
    return true;
}

/* How many neighbouring inputs share a rate; 0 where the code is not one of rates. */
static size_t input_group(const struct ss_job *job)
{
    if (job->model == &ss_cluster_model)
        return (size_t)((const struct ss_cluster *)job->state)->design.input.group_size;
    return job->model == &ss_classifier_model
               ? ss_classifier_drive(&ss_classifier_of(job)->design).neurons
               : 0;
}

static void find_rates(const struct ss_job *job, const float *sample, double *rates)
{
    if (job->model == &ss_cluster_model) {
        ss_cluster_encode(job, sample, rates);
        return;
    }
    const struct ss_classifier *classifier = ss_classifier_of(job);
    ss_receptors_rates(&classifier->learner.receptors, ss_classifier_drive(&classifier->design),
                       sample, rates);
}

static bool store_training(const struct ss_job *job, struct ss_store *store, struct ss_error *error)
{
    const struct ss_dataset *train = job->data.train;
    size_t inputs = job->network.populations[job->model->protocol(job).input].size;
    size_t group = input_group(job), width = group ? inputs / group : job->schema.dimensions;
    uint64_t seed = job->model == &ss_classifier_model
                        ? ss_classifier_of(job)->learner.split.order_seed
                        : job->seed;
    struct ss_series *rows =
        group ? start_rows(store, "/export/train/rates", width, "sample, input group")
              : start_rows(store, "/export/train/samples", width, "sample, dimension");
    struct ss_series *labels =
        train->labels ? ss_series_create(store, "/export/train/labels",
                                         (struct ss_series_layout){.type = SS_STORED_INT32})
                      : NULL;
    float *row = NULL;
    double *rates = NULL;
    bool ok =
        SS_NEW(row, SS_MAX(width, job->schema.dimensions), error) && SS_NEW(rates, inputs, error);
    for (uint64_t draw = 0; ok && draw < (uint64_t)job->data_options.train_samples; draw++) {
        struct ss_place place = ss_place_drawn(train, seed, draw);
        ss_read_sample(train, &job->data.scaling, place, row);
        if (group)
            find_rates(job, row, rates);
        for (size_t i = 0; group && i < width; i++)
            row[i] = (float)rates[i * group];
        ss_series_append(rows, row, 1);
        if (train->labels)
            ss_series_append(labels, &train->labels[place.item], 1);
        ok = ss_store_check(store, error) && ss_job_may_go_on(job, error);
    }
    free(row);
    free(rates);
    return ok;
}

bool ss_export_store_input(const struct ss_export *export, struct ss_store *store,
                           struct ss_error *error)
{
    struct ss_job *job = export->job;
    if (!job->model->takes_data)
        return store_sources(job, store, error);
    if (export->lacks_input)
        return true;
    if (job->data_options.test.count == 0)
        ss_job_notice(job, "[data] names no test data, so the training data stands in for it");
    if (export->trained)
        return store_test(job, store, error) && store_reference(job, store, error);
    return place_receptors(job, error) && store_training(job, store, error) &&
           store_test(job, store, error);
}
