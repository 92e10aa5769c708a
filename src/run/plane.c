#include "run/plane.h"

#include "analysis/pca.h"
#include "base/memory.h"

enum { MOST_SAMPLES = 1000, LEAST_SAMPLES = 20, MOST_VALUES = 250000 };

/* Without a `pca`, the points have two dimensions already. */
static bool store_points(const struct ss_run *run, const char *path, struct ss_points points,
                         const struct ss_pca *pca, struct ss_error *error)
{
    float *plane;
    if (!SS_NEW(plane, 2 * points.count, error))
        return false;
    if (pca)
        ss_pca_project(pca, points, plane);
    for (size_t i = 0; !pca && i < 2 * points.count; i++)
        plane[i] = (float)ss_unscale(&run->model.scaling, i % 2, points.values[i]);
    ss_store_array(run->store, path, plane, SS_EXTENT(points.count, 2), "point, x and y");
    free(plane);
    return true;
}

static bool store_samples(const struct ss_run *run, struct ss_points samples,
                          struct ss_error *error)
{
    struct ss_pca fitted = {0};
    const struct ss_pca *pca = samples.dimensions == 2 ? NULL : &fitted;
    struct ss_points codewords = ss_model_codebook(&run->model);
    if (!codewords.values)
        codewords.values = run->model.receptors;
    bool ok =
        (!pca || ss_pca_fit(&fitted, samples, error)) &&
        store_points(run, SS_PATH_PLANE_SAMPLES, samples, pca, error) &&
        (!codewords.values || store_points(run, SS_PATH_PLANE_CODEWORDS, codewords, pca, error));
    if (ok && pca)
        ss_store_array(run->store, SS_PATH_PLANE_EXPLAINED, pca->explained, SS_EXTENT(2),
                       "x and y");
    ss_pca_free(&fitted);
    return ok;
}

bool ss_store_plane(const struct ss_run *run, struct ss_error *error)
{
    const struct ss_batch *test = &run->test;
    size_t dimensions = run->model.schema->dimensions;
    size_t wanted = SS_MIN(MOST_SAMPLES, SS_MAX(LEAST_SAMPLES, MOST_VALUES / dimensions));
    size_t count = SS_MIN(test->count, wanted);
    if (count < 2)
        return true;
    int32_t labels[MOST_SAMPLES];
    float *values;
    if (!SS_NEW(values, count * dimensions, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        size_t sample = count < test->count ? ss_shuffled(run->model.seed, i, test->count) : i;
        ss_read_sample(test->dataset, &run->model.scaling, test->places[sample],
                       values + i * dimensions);
        labels[i] = test->labels ? test->labels[sample] : SS_NO_CLASS;
    }
    if (test->labels)
        ss_store_array(run->store, SS_PATH_PLANE_LABELS, labels, SS_EXTENT(count), "point");
    bool ok = store_samples(run, (struct ss_points){values, count, dimensions}, error);
    free(values);
    return ok;
}
