/* From an experiment file to an untrained network. */
#include "models/job.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "data/files.h"
#include "data/schema.h"
#include "models/baselines.h"
#include "models/inherit.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

const struct ss_model *const ss_models[] = {
    &ss_som_model, &ss_cluster_model, &ss_network_model, &ss_classifier_model, NULL,
};

#define MODELS "som, cluster, classifier or network"

static const struct ss_parameter experiment_parameters[] = {
    SS_FORMS_ROW(struct ss_experiment, model, NULL, MODELS, "what to run"),
    SS_INTEGER_ROW(struct ss_experiment, seed, "1", 0, 9e15, "the source of all that is random"),
    SS_TEXT_ROW(struct ss_experiment, baselines, "",
                "classical methods to score on the same split, separated by commas: kmeans, "
                "neural_gas, kohonen, naive_bayes"),
    SS_PATHS_ROW(struct ss_experiment, start_from, "",
                 "a result of the same model, whose training goes on; absent: start untrained"),
    {0}};

static const struct ss_parameter output_parameters[] = {
    SS_REAL_ROW(struct ss_experiment, checkpoint_seconds, "60", "s", 0, 1e9,
                "time on the wall clock between checkpoints; 0: only when interrupted"),
    {0}};

const struct ss_section ss_common_sections[] = {{"experiment", .parameters = experiment_parameters},
                                                {"data", .parameters = ss_data_parameters},
                                                {"output", .parameters = output_parameters},
                                                {0}};

static bool choose_model(struct ss_job *job, struct ss_error *error)
{
    for (const struct ss_model *const *model = ss_models; *model; model++)
        if (strcasecmp((*model)->name, job->experiment.model) == 0) {
            job->model = *model;
            job->state = ss_allocate(1, job->model->state_size, error);
            return job->state;
        }
    return ss_config_reject(job->config, "experiment", "model", error, "\"%s\" is not %s",
                            job->experiment.model, MODELS);
}

static bool lists_section(const struct ss_section *section, const char *name)
{
    while (section->name && strcmp(section->name, name) != 0)
        section++;
    return section->name;
}

static bool has_no_foreign_section(const struct ss_job *job, struct ss_error *error)
{
    for (const struct ss_model *const *other = ss_models; *other; other++)
        for (const struct ss_section *section = (*other)->sections; section->name; section++)
            if (ss_config_has_section(job->config, section->name) &&
                !lists_section(ss_common_sections, section->name) &&
                !lists_section(job->model->sections, section->name))
                return ss_config_reject(job->config, section->name, NULL, error,
                                        "this section belongs to model = %s, and the model is %s",
                                        (*other)->name, job->model->name);
    return true;
}

static bool configure(struct ss_job *job, struct ss_error *error)
{
    struct ss_config *config = job->config;
    if (ss_config_has_section(config, "sweep"))
        return ss_config_reject(config, "sweep", NULL, error,
                                "this is a study, not one experiment; spikesom sweep runs it");
    if (!ss_config_read(config, "experiment", experiment_parameters, &job->experiment, error) ||
        !choose_model(job, error) || !has_no_foreign_section(job, error) ||
        !ss_baselines_check(job, error))
        return false;
    job->seed = (uint64_t)job->experiment.seed;
    return (!job->model->takes_data ||
            ss_config_read(config, "data", ss_data_parameters, &job->data_options, error)) &&
           job->model->configure(job, error) &&
           ss_config_read(config, "output", output_parameters, &job->experiment, error) &&
           ss_config_finish(config, error);
}

struct ss_job *ss_job_create(struct ss_config *config, struct ss_job_options options,
                             struct ss_error *error)
{
    struct ss_job *job;
    if (!SS_NEW(job, 1, error)) {
        ss_config_free(config);
        return NULL;
    }
    job->config = config;
    job->options = options;
    if (options.threads == 0)
        job->options.threads = ss_available_cores();
    if (SS_NEW(job->trials, job->options.threads, error) && configure(job, error))
        return job;
    ss_job_free(job);
    return NULL;
}

static bool load_data(struct ss_job *job, struct ss_error *error)
{
    struct ss_data *data = &job->data;
    const struct ss_data_options *options = &job->data_options;
    if (!ss_data_load(data, options, error))
        return false;
    const struct ss_paths inputs[] = {options->train, options->train_labels, options->test,
                                      options->test_labels};
    for (size_t i = 0; i < SS_COUNT(inputs); i++)
        if (!ss_output_spares_paths(job->options.output, inputs[i], error))
            return false;
    job->schema = data->train->schema;
    if (*data->train->notice)
        ss_job_notice(job, "%s", data->train->notice);
    if (data->test && *data->test->notice)
        ss_job_notice(job, "%s", data->test->notice);
    return ss_batch_pick(&job->test, data->test ? data->test : data->train,
                         (size_t)options->test_samples, job->seed, error);
}

static bool build_on_earlier(struct ss_job *job, struct ss_error *error)
{
    struct ss_job *earlier = ss_job_open_earlier(job, error);
    if (!earlier)
        return ss_config_failed_at(job->config, "experiment", "start_from", error);
    bool ok = job->model->build(job, error);
    if (ok && !job->model->inherit(job, earlier, error)) {
        ss_error_prefix(error, "%s", job->experiment.start_from.items[0]);
        ok = ss_config_failed_at(job->config, "experiment", "start_from", error);
    }
    ss_job_free(earlier);
    return ok;
}

bool ss_job_prepare(struct ss_job *job, struct ss_error *error)
{
    if (!job->is_prepared)
        job->is_prepared = (!job->model->takes_data || load_data(job, error)) &&
                           (ss_job_trains_on(job) ? build_on_earlier(job, error)
                                                  : job->model->build(job, error)) &&
                           ss_baselines_check(job, error);
    return job->is_prepared;
}

void ss_job_free(struct ss_job *job)
{
    if (!job)
        return;
    for (unsigned i = 0; job->trials && i < job->options.threads; i++)
        ss_trial_destroy(job->trials[i]);
    free(job->trials);
    ss_simulation_destroy(job->simulation);
    if (job->state && job->model->release)
        job->model->release(job->state);
    free(job->state);
    free(job->codebook);
    free(job->folds.of_item);
    ss_store_discard(job->store);
    ss_network_free(&job->network);
    ss_batch_free(&job->test);
    if (!job->data.train)
        ss_stored_schema_free(&job->schema);
    ss_data_free(&job->data);
    ss_config_free(job->config);
    free(job);
}

void ss_job_notice(const struct ss_job *job, const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    if (job->options.observer.notice)
        job->options.observer.notice(job->options.observer.context, line);
}

void ss_job_wrote(const struct ss_job *job, const char *path)
{
    if (job->options.observer.wrote)
        job->options.observer.wrote(job->options.observer.context, path);
}

bool ss_job_may_go_on(const struct ss_job *job, struct ss_error *error)
{
    return !ss_is_interrupted(&job->options.observer) || ss_fail(error, "interrupted");
}

bool ss_job_default_train_samples(struct ss_job *job, uint64_t count, struct ss_error *error)
{
    if (job->data_options.train_samples > 0)
        return true;
    job->data_options.train_samples = (int64_t)count;
    return ss_config_put(job->config, "data", "train_samples", error, "%" PRIu64, count);
}
