#include "run/result.h"

#include "base/memory.h"
#include "data/schema.h"
#include "models/stages.h"
#include "run/checkpoint.h"
#include "run/experiment.h"
#include "run/pictures.h"
#include "run/plane.h"
#include "run/scoring.h"
#include "run/testing.h"
#include "store/network.h"

/* Where items were left out, their indices no longer lead back to the files. */
static void store_item_numbers(struct ss_store *store, const struct ss_batch *batch)
{
    struct ss_series *numbers =
        ss_series_create(store, SS_PATH_TEST_NUMBERS,
                         (struct ss_series_layout){.type = SS_STORED_UINT32, .axes = "sample"});
    for (size_t i = 0; i < batch->count; i++)
        ss_series_append(
            numbers,
            &(uint32_t){(uint32_t)ss_dataset_item(batch->dataset, batch->places[i].item).number},
            1);
}

static bool store_answers(struct ss_store *store, const struct ss_run *run,
                          const struct ss_batch *batch, struct ss_error *error)
{
    struct ss_extent samples = SS_EXTENT(batch->count);
    size_t classes = run->model.schema->class_count;
    if (run->model.codebook) {
        double *distances = ss_test_distances(run, error);
        if (!distances)
            return false;
        ss_store_array(store, SS_PATH_TEST_DISTANCES, distances, samples, "sample");
        free(distances);
        ss_store_array(store, SS_PATH_TEST_WINNERS, batch->winners, samples, "sample");
        ss_store_stage_winners(store, SS_PATH_TEST_STAGE_WINNERS, batch);
        ss_store_array(store, SS_PATH_TEST_FIRST_SPIKES, batch->first_spikes, samples, "sample");
    }
    struct ss_series *places =
        ss_series_create(store, SS_PATH_TEST_PLACES,
                         (struct ss_series_layout){SS_STORED_UINT32, SS_EXTENT(3),
                                                   "sample, item and top and left", NULL});
    for (const struct ss_place *place = batch->places; place < batch->places + batch->count;
         place++)
        ss_series_append(
            places,
            (uint32_t[]){(uint32_t)place->item, (uint32_t)place->top, (uint32_t)place->left}, 1);
    if (batch->dataset->is_thinned)
        store_item_numbers(store, batch);
    if (classes > 0)
        ss_store_array(store, SS_PATH_TEST_PREDICTIONS, batch->predictions, samples, "sample");
    if (classes == 0 || !batch->labels)
        return true;
    int64_t *confusion = ss_batch_confusion(batch, classes, error);
    if (!confusion)
        return false;
    ss_store_array(store, SS_PATH_TEST_LABELS, batch->labels, samples, "sample");
    ss_store_array(store, SS_PATH_TEST_CONFUSION, confusion, SS_EXTENT(classes, classes + 1),
                   "true class, predicted class");
    free(confusion);
    return true;
}

static void store_metrics(struct ss_store *store, const struct ss_metrics *metrics)
{
    ss_store_group(store, SS_PATH_METRICS);
    for (size_t i = 0; i < metrics->count; i++)
        ss_store_real(store, SS_AT(SS_PATH_METRIC, metrics->items[i].name),
                      metrics->items[i].value);
}

static bool store_codebook(const struct ss_run *run, struct ss_error *error)
{
    size_t dimensions = run->model.schema->dimensions;
    double *unscaled;
    if (!SS_NEW(unscaled, run->model.codewords * dimensions, error))
        return false;
    for (size_t i = 0; i < run->model.codewords * dimensions; i++)
        unscaled[i] = ss_unscale(&run->model.scaling, i % dimensions, run->model.codebook[i]);
    ss_store_array(run->store, SS_PATH_CODEBOOK, unscaled,
                   SS_EXTENT(run->model.codewords, dimensions), "codeword, dimension");
    struct ss_map_shape map = run->model.map;
    if (map.columns) {
        ss_store_integer_attribute(run->store, SS_PATH_CODEBOOK, "map_columns",
                                   (int64_t)map.columns);
        ss_store_integer_attribute(run->store, SS_PATH_CODEBOOK, "map_torus", map.torus);
        ss_store_integer_attribute(run->store, SS_PATH_CODEBOOK, "map_hexagonal", map.hexagonal);
    }
    ss_store_stages(run->store, &run->model);
    free(unscaled);
    return true;
}

static void store_curve(struct ss_store *store, const struct ss_curve *curve, const char *metric)
{
    struct ss_extent points = SS_EXTENT(curve->count);
    ss_store_array(store, SS_PATH_TRAINING_SAMPLES, curve->samples, points, "point");
    struct ss_stored_path path = ss_stored_path(SS_PATH_TRAINING_METRIC, metric);
    ss_store_array(store, path.text, curve->values, points, "point");
    for (const struct ss_baseline_name *other = ss_baseline_names; other->prefix; other++) {
        double level = ss_metrics_baseline(&curve->levels, other, metric);
        if (!isnan(level))
            ss_store_real_attribute(store, path.text, SS_AT("%s%s", other->prefix, metric), level);
    }
}

bool ss_store_scores(struct ss_run *run, struct ss_error *error)
{
    struct ss_store *store = run->store;
    ss_store_heading(store, &run->experiment);
    store_metrics(store, &run->metrics);
    if (!run->test.dataset)
        return true;
    ss_store_schema(store, run->model.schema, &run->model.scaling);
    ss_store_text_attribute(store, SS_PATH_TEST, "source",
                            run->data.test ? "test data"
                            : run->fold_of ? "held-out folds"
                                           : "training data");
    return store_answers(store, run, &run->test, error) && ss_store_quality(run, error) &&
           (!run->model.codebook || store_codebook(run, error));
}

bool ss_store_findings(struct ss_run *run, struct ss_error *error)
{
    return ss_store_scores(run, error) &&
           (!ss_takes_data(&run->experiment) ||
            (ss_store_plane(run, error) && ss_run_record_excerpt(run, error)));
}

bool ss_result_commit(struct ss_run *run, struct ss_error *error)
{
    struct ss_store *store = run->store;
    run->store = NULL;
    if (!ss_store_commit(store, error))
        return false;
    ss_run_wrote(run, run->options.output);
    return true;
}

static bool store_model(struct ss_run *run, struct ss_error *error)
{
    if (!ss_store_experiment(run->store, &run->experiment, error))
        return false;
    ss_store_network(run->store, &run->model.network);
    if (run->curve.count > 0)
        store_curve(run->store, &run->curve, run->training.plan.curve);
    if (run->model.codeword_classes)
        ss_store_array(run->store, SS_PATH_CODEWORD_CLASSES, run->model.codeword_classes,
                       SS_EXTENT(run->model.codewords), "codeword");
    if (run->decisions.test)
        ss_store_decisions(run->store, &run->decisions, run->fold_of);
    return run->experiment.recipe->write(&run->model, false, run->store, error);
}

bool ss_result_write(struct ss_run *run, struct ss_error *error)
{
    if (!store_model(run, error) || !ss_store_findings(run, error) ||
        !ss_store_pictures(run, false, error) || !ss_result_commit(run, error))
        return false;
    ss_checkpoint_remove(run);
    return true;
}
