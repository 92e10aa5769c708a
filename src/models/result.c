#include "models/result.h"

#include "base/memory.h"
#include "data/schema.h"
#include "models/checkpoint.h"
#include "models/pictures.h"
#include "models/plane.h"
#include "models/scoring.h"
#include "store/network.h"

#include <config.h>

static bool store_answers(struct ss_store *store, const struct ss_job *job,
                          const struct ss_batch *batch, struct ss_error *error)
{
    struct ss_extent samples = SS_EXTENT(batch->count);
    size_t classes = job->schema.class_count;
    if (job->codebook) {
        ss_store_array(store, "/test/winners", batch->winners, samples, "sample");
        ss_store_array(store, "/test/first_spikes", batch->first_spikes, samples, "sample");
    }
    struct ss_series *places =
        ss_series_create(store, "/test/places",
                         (struct ss_series_layout){SS_STORED_UINT32, SS_EXTENT(3),
                                                   "sample, item and top and left", NULL});
    for (const struct ss_place *place = batch->places; place < batch->places + batch->count;
         place++)
        ss_series_append(
            places,
            (uint32_t[]){(uint32_t)place->item, (uint32_t)place->top, (uint32_t)place->left}, 1);
    if (classes > 0)
        ss_store_array(store, "/test/predictions", batch->predictions, samples, "sample");
    if (classes == 0 || !batch->labels)
        return true;
    int64_t *confusion = ss_batch_confusion(batch, classes, error);
    if (!confusion)
        return false;
    ss_store_array(store, "/test/labels", batch->labels, samples, "sample");
    ss_store_array(store, "/test/confusion", confusion, SS_EXTENT(classes, classes + 1),
                   "true class, predicted class");
    free(confusion);
    return true;
}

static void store_metrics(struct ss_store *store, const struct ss_metrics *metrics)
{
    ss_store_group(store, "/metrics");
    for (size_t i = 0; i < metrics->count; i++)
        ss_store_real(store, SS_AT("/metrics/%s", metrics->items[i].name), metrics->items[i].value);
}

static bool store_codebook(const struct ss_job *job, struct ss_error *error)
{
    size_t dimensions = job->schema.dimensions;
    double *unscaled;
    if (!SS_NEW(unscaled, job->codewords * dimensions, error))
        return false;
    for (size_t i = 0; i < job->codewords * dimensions; i++)
        unscaled[i] = ss_unscale(&job->data.scaling, i % dimensions, job->codebook[i]);
    ss_store_array(job->store, "/codebook", unscaled, SS_EXTENT(job->codewords, dimensions),
                   "codeword, dimension");
    if (job->map_columns)
        ss_store_integer_attribute(job->store, "/codebook", "map_columns",
                                   (int64_t)job->map_columns);
    free(unscaled);
    return true;
}

void ss_store_receptors(struct ss_store *store, const struct ss_receptors *receptors)
{
    struct ss_extent each = SS_EXTENT(receptors->count);
    ss_store_array(store, "/receptors/positions", receptors->positions,
                   SS_EXTENT(receptors->count, receptors->dimensions), "receptor, dimension");
    if (receptors->range != SS_RANGE_OF_SAMPLE) {
        ss_store_array(store, "/receptors/nearest", receptors->nearest, each, "receptor");
        ss_store_array(store, "/receptors/farthest", receptors->farthest, each, "receptor");
    }
}

static void store_curve(struct ss_store *store, const struct ss_curve *curve)
{
    struct ss_extent points = SS_EXTENT(curve->count);
    ss_store_array(store, "/training/samples", curve->samples, points, "point");
    struct ss_stored_path path = ss_stored_path("/training/%s", curve->metric);
    ss_store_array(store, path.text, curve->values, points, "point");
    for (const struct ss_baseline_name *other = ss_baseline_names; other->prefix; other++) {
        double level = ss_metrics_baseline(&curve->levels, other, curve->metric);
        if (!isnan(level))
            ss_store_real_attribute(store, path.text, SS_AT("%s%s", other->prefix, curve->metric),
                                    level);
    }
}

bool ss_store_scores(struct ss_job *job, struct ss_error *error)
{
    struct ss_store *store = job->store;
    ss_store_text_attribute(store, "/", "model", job->model->name);
    ss_store_text_attribute(store, "/", "written_by", PACKAGE_STRING);
    store_metrics(store, &job->metrics);
    if (!job->test.dataset)
        return true;
    ss_store_schema(store, &job->schema, &job->data.scaling);
    ss_store_text_attribute(store, "/test", "source",
                            job->data.test     ? "test data"
                            : job->folds.count ? "held-out folds"
                                               : "training data");
    return store_answers(store, job, &job->test, error) &&
           (!job->codebook || store_codebook(job, error));
}

bool ss_store_findings(struct ss_job *job, struct ss_error *error)
{
    return ss_store_scores(job, error) &&
           (!job->model->takes_data ||
            (ss_store_plane(job, error) && ss_job_record_excerpt(job, error)));
}

bool ss_result_commit(struct ss_job *job, struct ss_error *error)
{
    struct ss_store *store = job->store;
    job->store = NULL;
    if (!ss_store_commit(store, error))
        return false;
    ss_job_wrote(job, job->options.output);
    return true;
}

static bool store_model(struct ss_job *job, struct ss_error *error)
{
    char *experiment = ss_config_resolved(job->config, error);
    if (!experiment)
        return false;
    ss_store_text(job->store, "/experiment", experiment);
    free(experiment);
    ss_store_network(job->store, &job->network);
    if (job->curve.metric)
        store_curve(job->store, &job->curve);
    if (job->model->write)
        job->model->write(job);
    return true;
}

bool ss_result_write(struct ss_job *job, struct ss_error *error)
{
    struct ss_gallery gallery = {.count = 0};
    bool ok = store_model(job, error) && ss_store_findings(job, error) &&
              ss_store_some_pictures(job, &gallery, error) && ss_result_commit(job, error);
    if (ok)
        ss_checkpoint_remove(job);
    ok = ok && ss_write_pictures(job, &gallery, error);
    ss_gallery_free(&gallery);
    return ok;
}

static bool read_codebook(struct ss_job *job, struct ss_archive *result, struct ss_error *error)
{
    job->codebook = ss_archive_codebook(result, &job->data.scaling, &job->codewords, error);
    return job->codebook;
}

static bool read_model(struct ss_job *job, struct ss_archive *result, struct ss_error *error)
{
    if (!ss_archive_network(result, &job->network, error))
        return false;
    if (job->model->takes_data &&
        !(ss_archive_schema(result, &job->schema, &job->data.scaling, error) &&
          (!ss_archive_has(result, "/codebook") || read_codebook(job, result, error))))
        return false;
    return !job->model->read || job->model->read(job, result, error);
}

static struct ss_job *read_job(struct ss_archive *result, struct ss_job_options options,
                               struct ss_error *error)
{
    char *experiment = ss_archive_text(result, "/experiment", error);
    if (!experiment)
        return NULL;
    struct ss_config *config =
        ss_config_parse(experiment, SS_AT("%s: /experiment", ss_archive_name(result)), error);
    free(experiment);
    struct ss_job *job = config ? ss_job_create(config, options, error) : NULL;
    if (job && !read_model(job, result, error)) {
        ss_job_free(job);
        return NULL;
    }
    return job;
}

struct ss_job *ss_job_open_file(const char *path, struct ss_job_options options,
                                struct ss_error *error)
{
    struct ss_archive *result = ss_archive_open(path, error);
    if (!result)
        return NULL;
    struct ss_job *job = NULL;
    if (ss_archive_has(result, "/network"))
        job = read_job(result, options, error);
    else
        ss_error_set(error, SS_BAD_INPUT,
                     "%s holds no trained model; name the result of running an experiment", path);
    ss_archive_close(result);
    return job;
}
