/* The scores of redrawn pictures. */
#include "base/phrase.h"
#include "support/program.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

#define DATA SOURCE_DIR "/experiments/data/"
#define CHELSEA DATA "photographs/test/chelsea.png"

static const char *experiment(const char *data)
{
    return scratch_text(
        "job.ini", SS_PHRASE("[experiment]\nmodel = som\nbaselines = kmeans, neural_gas\n[som]\n"
                             "rows = 2\ncolumns = 2\n[data]\ntrain_samples = 200\n%s",
                             data));
}

/* Equation 13 of Wang et al., window by window. */
static double slow_ssim(const double *x, const double *y, size_t height, size_t width)
{
    double sum = 0;
    for (size_t top = 0; top + 11 <= height; top++)
        for (size_t left = 0; left + 11 <= width; left++) {
            double n = 0, a = 0, b = 0, aa = 0, bb = 0, ab = 0;
            for (int row = 0; row < 11; row++)
                for (int column = 0; column < 11; column++) {
                    double w = exp(-((row - 5) * (row - 5) + (column - 5) * (column - 5)) / 4.5);
                    size_t i = (top + row) * width + left + column;
                    n += w, a += w * x[i], b += w * y[i];
                    aa += w * x[i] * x[i], bb += w * y[i] * y[i], ab += w * x[i] * y[i];
                }
            a /= n, b /= n;
            sum += (2 * a * b + 1e-4) / (a * a + b * b + 1e-4) * (2 * (ab / n - a * b) + 9e-4) /
                   (aa / n - a * a + bb / n - b * b + 9e-4);
        }
    return sum / (double)((height - 10) * (width - 10));
}

Test(quality, the_metrics_are_those_of_the_stored_pictures_in_eight_bits)
{
    enum { SIDE = 30, PIXELS = SIDE * SIDE, TILES = 9 * 9 };
    spikesom_ok(
        experiment("train = " DATA "photographs/test\nresize = 30\npatch = 7\nstride = 3\n"),
        "--set", "som.stages=2");
    double squares = 0, psnr = 0, ssim = 0, rounded[PIXELS];
    for (int i = 0; i < 2; i++) {
        const double *x = result_values("job.h5", SS_PHRASE("/pictures/%d/original", i), PIXELS);
        const double *y =
            result_values("job.h5", SS_PHRASE("/pictures/%d/reconstruction", i), PIXELS);
        double square = 0;
        for (size_t k = 0; k < PIXELS; k++) {
            rounded[k] = round(255 * y[k]) / 255;
            square += pow(x[k] - rounded[k], 2) / PIXELS;
        }
        cr_assert_float_eq(result_values("job.h5", "/test/pictures/pooled_rms", 2)[i], sqrt(square),
                           1e-6);
        squares += square / 2;
        psnr += 10 * log10(1 / square) / 2;
        ssim += slow_ssim(x, rounded, SIDE, SIDE) / 2;
    }
    cr_assert_float_eq(result_metric("job.h5", "pooled_rms"), sqrt(squares), 1e-6);
    cr_assert_float_eq(result_metric("job.h5", "psnr"), psnr, 1e-4);
    cr_assert_float_eq(result_metric("job.h5", "ssim"), ssim, 1e-5);
    cr_assert_float_eq(result_metric("job.h5", "bits_per_pixel"), 2.0 * 2 * TILES / PIXELS, 1e-12);
}

Test(quality, a_few_test_samples_give_the_scores_of_their_whole_pictures)
{
    spikesom_ok(experiment("train = " CHELSEA "\npatch = 16\n"));
    spikesom_ok("job.ini", "--set", "data.test_samples=3", "-o", "few.h5");
    cr_assert_eq(result_metric("job.h5", "psnr"), result_metric("few.h5", "psnr"));
    cr_assert_eq(result_metric("job.h5", "kmeans_ssim"), result_metric("few.h5", "kmeans_ssim"));

    struct outcome many =
        spikesom("job.ini", "--set", "data.train=" DATA "digits/train-images.idx.gz", "--set",
                 "data.test_samples=1000", "--set", "data.patch=2", "--set", "data.stride=1");
    assert_contains(many.err, "PSNR and SSIM are left out");
    cr_assert(many.status == 0 && !strstr(many.out, "PSNR"));
}

Test(quality, the_baselines_scores_outlast_an_interruption)
{
    cr_assert_gt(
        assert_resumes_exactly(experiment("train = " CHELSEA "\nresize = 40\npatch = 8\n"), 1), 2);
    cr_assert_eq(*result_values("resumed.h5", "/test/pictures/kmeans_psnr", 1),
                 result_metric("resumed.h5", "kmeans_psnr"));
}

Test(quality, pictures_that_have_no_psnr_or_ssim_are_told_of)
{
    char flat[13 + 144] = "P5 12 12 255\n";
    memset(flat + 13, 100, 144);
    scratch_bytes("train/flat.pgm", flat, sizeof flat);
    scratch_bytes("test/flat.pgm", flat, sizeof flat);
    scratch_text("test/small.pgm", "P2 2 2 255\n151 151 151 151\n");
    struct outcome outcome = spikesom(experiment("train = train\ntest = test\npatch = 2\n"));
    assert_contains(outcome.err, "1 of the 2 test pictures are redrawn exactly");
    assert_contains(outcome.err, "1 of the 2 test pictures are under 11 pixels");
    cr_assert_eq(result_metric("job.h5", "psnr"),
                 result_values("job.h5", "/test/pictures/psnr", 2)[1]);
    cr_assert_float_eq(result_metric("job.h5", "kmeans_psnr"), 20 * log10(5), 1e-5);
    cr_assert_float_eq(result_metric("job.h5", "ssim"), 1, 1e-9);
    assert_contains(spikesom_ok("info", "job.h5", "--json"), "\"psnr\": [null, ");
}

Test(quality, strides_that_cannot_work_are_refused)
{
    assert_refused(spikesom(experiment("train = " CHELSEA "\npatch = 4\nstride = 5\n")),
                   "stride = 5 would leave gaps");
    assert_refused(spikesom(experiment("train = " CHELSEA "\ntrain_stride = 5\n")),
                   "there is no patch");
    assert_refused(spikesom(experiment("train = " DATA "iris.csv\nresize = 5\n")),
                   "resize is for pictures");
}
