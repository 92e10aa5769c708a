#include "analysis/bayes.h"

#include "base/memory.h"

#include <math.h>

static const double SMOOTHING = 1e-9;

struct gaussian {
    double mean, variance;
};

/* One class, or all of them together. */
struct model {
    size_t count;
    struct gaussian *gaussians; /* per dimension */
    double log_weight;          /* the prior, times the densities' normalising factors */
};

/* Welford's update. `variance` holds the sum of squared deviations until all samples are in. */
static void observe(struct model *model, const float *sample, size_t dimensions)
{
    model->count++;
    for (size_t d = 0; d < dimensions; d++) {
        struct gaussian *gaussian = &model->gaussians[d];
        double gap = sample[d] - gaussian->mean;
        gaussian->mean += gap / (double)model->count;
        gaussian->variance += gap * (sample[d] - gaussian->mean);
    }
}

static double added_variance(const struct model *all, size_t dimensions)
{
    double greatest = 0;
    for (size_t d = 0; d < dimensions; d++)
        greatest = fmax(greatest, all->gaussians[d].variance);
    /* Where nothing varies, any variance leaves the choice to the priors. */
    return greatest > 0 ? SMOOTHING * greatest / (double)all->count : 1;
}

static void finish(struct model *model, size_t dimensions, double added)
{
    model->log_weight = log((double)model->count);
    for (size_t d = 0; d < dimensions; d++) {
        struct gaussian *gaussian = &model->gaussians[d];
        gaussian->variance = gaussian->variance / (double)model->count + added;
        model->log_weight -= log(gaussian->variance) / 2;
    }
}

static int32_t likeliest(const struct model *models, size_t classes, const float *sample,
                         size_t dimensions)
{
    int32_t best = -1;
    double best_score = -INFINITY;
    for (size_t k = 0; k < classes; k++) {
        if (!models[k].count)
            continue;
        double score = models[k].log_weight;
        for (size_t d = 0; d < dimensions; d++) {
            double gap = sample[d] - models[k].gaussians[d].mean;
            score -= gap * gap / (2 * models[k].gaussians[d].variance);
        }
        if (score > best_score) {
            best_score = score;
            best = (int32_t)k;
        }
    }
    return best;
}

/* `models` has one entry more than there are classes, for all of them together. */
static void fit(struct model *models, size_t classes, struct ss_points train, const int32_t *labels)
{
    struct model *all = &models[classes];
    for (size_t i = 0; i < train.count; i++)
        if (labels[i] >= 0) {
            observe(&models[labels[i]], ss_point(train, i), train.dimensions);
            observe(all, ss_point(train, i), train.dimensions);
        }
    double added = added_variance(all, train.dimensions);
    for (size_t k = 0; k < classes; k++)
        if (models[k].count)
            finish(&models[k], train.dimensions, added);
}

bool ss_naive_bayes(struct ss_points train, const int32_t *labels, size_t classes,
                    struct ss_points test, int32_t *predictions, struct ss_error *error)
{
    struct model *models = NULL;
    struct gaussian *gaussians = NULL;
    bool ok = SS_NEW(models, classes + 1, error) &&
              SS_NEW(gaussians, (classes + 1) * train.dimensions, error);
    if (ok) {
        for (size_t k = 0; k <= classes; k++)
            models[k].gaussians = gaussians + k * train.dimensions;
        fit(models, classes, train, labels);
        for (size_t i = 0; i < test.count; i++)
            predictions[i] = likeliest(models, classes, ss_point(test, i), train.dimensions);
    }
    free(gaussians);
    free(models);
    return ok;
}
