#include "analysis/fidelity.h"

#include "base/memory.h"
#include "base/vectorised.h"

enum { WINDOW = SS_SSIM_WINDOW };
static const double SIGMA = 1.5, C1 = 0.01 * 0.01, C2 = 0.03 * 0.03;

/* What the window averages. The index needs only the sum of the two variances. */
enum { X, Y, SQUARES, PRODUCT, MOMENTS };

double ss_mean_square_error(struct ss_picture_pair pair)
{
    size_t count = pair.height * pair.width * pair.channels;
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        double gap = (double)pair.original[i] - pair.redrawn[i];
        sum += gap * gap;
    }
    return sum / (double)count;
}

SS_VECTORISED static void blur(const double *const terms[WINDOW], const double weights[WINDOW],
                               size_t count, double *restrict sums)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        double sum = 0;
#pragma GCC unroll 11
        for (size_t k = 0; k < WINDOW; k++)
            sum += weights[k] * terms[k][i];
        sums[i] = sum;
    }
}

/* Fills MOMENTS rows of `count` values, with room for as many whole rows in `scratch`. */
SS_VECTORISED static void blur_row(struct ss_picture_pair pair, size_t row,
                                   const double weights[WINDOW], size_t count, double *scratch,
                                   double *moments)
{
    size_t length = pair.width * pair.channels;
#pragma omp simd
    for (size_t i = 0; i < length; i++) {
        double x = pair.original[row * length + i], y = pair.redrawn[row * length + i];
        scratch[X * length + i] = x;
        scratch[Y * length + i] = y;
        scratch[SQUARES * length + i] = x * x + y * y;
        scratch[PRODUCT * length + i] = x * y;
    }
    for (size_t moment = 0; moment < MOMENTS; moment++) {
        const double *terms[WINDOW];
        for (size_t k = 0; k < WINDOW; k++)
            terms[k] = scratch + moment * length + k * pair.channels;
        blur(terms, weights, count, moments + moment * count);
    }
}

/* Overwrites the first of the moments. */
SS_VECTORISED static double sum_of_indices(double *moments, size_t count)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        double x = moments[X * count + i], y = moments[Y * count + i];
        double variances = moments[SQUARES * count + i] - x * x - y * y;
        double covariance = moments[PRODUCT * count + i] - x * y;
        moments[i] =
            (2 * x * y + C1) * (2 * covariance + C2) / ((x * x + y * y + C1) * (variances + C2));
    }
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += moments[i];
    return sum;
}

bool ss_ssim(struct ss_picture_pair pair, double *ssim, struct ss_error *error)
{
    *ssim = NAN;
    if (pair.height < WINDOW || pair.width < WINDOW)
        return true;
    double weights[WINDOW], total = 0, sum = 0;
    for (int k = 0, offset = -WINDOW / 2; k < WINDOW; k++, offset++)
        total += weights[k] = exp(-offset * offset / (2 * SIGMA * SIGMA));
    for (size_t k = 0; k < WINDOW; k++)
        weights[k] /= total;

    size_t count = (pair.width - WINDOW + 1) * pair.channels, size = MOMENTS * count;
    double *ring; /* the latest rows, blurred along their length; and then scratch */
    if (!SS_NEW(ring, WINDOW * size + MOMENTS * pair.width * pair.channels, error))
        return false;
    double *scratch = ring + WINDOW * size;
    for (size_t row = 0; row < pair.height; row++) {
        blur_row(pair, row, weights, count, scratch, ring + row % WINDOW * size);
        if (row + 1 < WINDOW)
            continue;
        const double *terms[WINDOW];
        for (size_t k = 0; k < WINDOW; k++)
            terms[k] = ring + (row + 1 + k) % WINDOW * size;
        blur(terms, weights, size, scratch);
        sum += sum_of_indices(scratch, count);
    }
    free(ring);
    *ssim = sum / ((double)count * (double)(pair.height - WINDOW + 1));
    return true;
}
