/* Power iteration on the samples themselves: a covariance matrix of whole pictures is too big. */
#include "analysis/pca.h"

#include "base/memory.h"
#include "base/random.h"

#include <math.h>
#include <string.h>

enum { MOST_VALUES = 1000000, LEAST_SAMPLES = 1000, MOST_ROUNDS = 300 };

static double dot(const double *a, const double *b, size_t dimensions)
{
    double sum = 0;
    for (size_t d = 0; d < dimensions; d++)
        sum += a[d] * b[d];
    return sum;
}

static double coordinate(const float *point, const float *mean, const double *axis,
                         size_t dimensions)
{
    double sum = 0;
    for (size_t d = 0; d < dimensions; d++)
        sum += ((double)point[d] - mean[d]) * axis[d];
    return sum;
}

/* The samples' scatter matrix times `axis`. */
static void scatter(struct ss_points samples, const float *mean, const double *axis, double *image)
{
    memset(image, 0, samples.dimensions * sizeof *image);
    for (size_t i = 0; i < samples.count; i++) {
        const float *sample = ss_point(samples, i);
        double along = coordinate(sample, mean, axis, samples.dimensions);
        for (size_t d = 0; d < samples.dimensions; d++)
            image[d] += along * ((double)sample[d] - mean[d]);
    }
}

static double total_scatter(struct ss_points samples, const float *mean)
{
    double sum = 0;
    for (size_t i = 0; i < samples.count; i++)
        for (size_t d = 0; d < samples.dimensions; d++) {
            double gap = (double)ss_point(samples, i)[d] - mean[d];
            sum += gap * gap;
        }
    return sum;
}

/* The length of `vector`, with the sign of its largest entry. */
static double signed_length(const double *vector, size_t dimensions)
{
    double largest = 0;
    for (size_t d = 0; d < dimensions; d++)
        if (fabs(vector[d]) > fabs(largest))
            largest = vector[d];
    return copysign(sqrt(dot(vector, vector, dimensions)), largest);
}

static void find_axis(struct ss_pca *pca, size_t which, struct ss_points samples, double *image)
{
    size_t dimensions = samples.dimensions;
    double *axis = pca->axes[which], total = total_scatter(samples, pca->mean);
    struct ss_random random = ss_random_stream(0, "principal axis", which);
    for (size_t d = 0; d < dimensions; d++)
        axis[d] = ss_random_normal(&random);

    for (int round = 0; round < MOST_ROUNDS; round++) {
        scatter(samples, pca->mean, axis, image);
        double along_first = which ? dot(image, pca->axes[0], dimensions) : 0;
        for (size_t d = 0; d < dimensions; d++)
            image[d] -= along_first * pca->axes[0][d];
        double length = signed_length(image, dimensions), change = 0;
        bool flat = fabs(length) <= 1e-12 * total;
        for (size_t d = 0; d < dimensions; d++) {
            double next = flat ? 0 : image[d] / length;
            change += (next - axis[d]) * (next - axis[d]);
            axis[d] = next;
        }
        pca->explained[which] = flat ? 0 : fabs(length) / total;
        if (change < 1e-12)
            return;
    }
}

bool ss_pca_fit(struct ss_pca *pca, struct ss_points samples, struct ss_error *error)
{
    *pca = (struct ss_pca){0};
    if (!samples.count || !samples.dimensions)
        return ss_reject(error, "principal components need at least one sample");
    size_t dimensions = samples.dimensions;
    size_t count = SS_MIN(samples.count, SS_MAX(LEAST_SAMPLES, MOST_VALUES / dimensions));
    float *values = ss_pick_points(samples, count, 0, error);
    double *image = NULL;
    bool ok = values && SS_NEW(image, dimensions, error) && SS_NEW(pca->mean, dimensions, error) &&
              SS_NEW(pca->axes[0], dimensions, error) && SS_NEW(pca->axes[1], dimensions, error);
    if (ok) {
        struct ss_points picked = {values, count, dimensions};
        ss_mean_point(picked, pca->mean);
        find_axis(pca, 0, picked, image);
        find_axis(pca, 1, picked, image);
    } else {
        ss_pca_free(pca);
    }
    free(image);
    free(values);
    return ok;
}

void ss_pca_project(const struct ss_pca *pca, struct ss_points points, float *plane)
{
    for (size_t i = 0; i < points.count; i++)
        for (size_t which = 0; which < 2; which++)
            plane[2 * i + which] = (float)coordinate(ss_point(points, i), pca->mean,
                                                     pca->axes[which], points.dimensions);
}

void ss_pca_free(struct ss_pca *pca)
{
    free(pca->mean);
    free(pca->axes[0]);
    free(pca->axes[1]);
    *pca = (struct ss_pca){0};
}
