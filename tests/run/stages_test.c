/* Maps in a row. */
#include "base/phrase.h"
#include "support/program.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

enum { ROWS = 150, COLUMNS = 4, CODEWORDS = 6, STAGES = 3, SIZE = CODEWORDS * COLUMNS };

#define IRIS SOURCE_DIR "/experiments/data/iris.csv"

static const char *experiment(const char *more)
{
    return scratch_text(
        "job.ini",
        SS_PHRASE("[experiment]\nmodel = som\nbaselines = kmeans\n"
                  "[data]\ntrain = " IRIS "\nlabel = species\n"
                  "train_samples = 1500\n[inhibition]\nlast = 8\n[stdp]\nlearning_rate = 0.15\n"
                  "[som]\nrows = 2\ncolumns = 3\nstages = 3\n%s",
                  more));
}

static void read_scaled_iris(double rows[ROWS][COLUMNS])
{
    static const double least[] = {4.3, 2, 1, 0.1}, most[] = {7.9, 4.4, 6.9, 2.5};
    char *at = strchr(slurp(IRIS, NULL), '\n');
    for (size_t i = 0; i < ROWS; i++, at = strchr(at, '\n'))
        for (size_t d = 0; d < COLUMNS; d++)
            rows[i][d] = (strtod(at + 1, &at) - least[d]) / (most[d] - least[d]);
}

static double squared_distance(const double *a, const double *b)
{
    double sum = 0;
    for (size_t d = 0; d < COLUMNS; d++)
        sum += (a[d] - b[d]) * (a[d] - b[d]);
    return sum;
}

Test(stages, each_winner_is_nearest_to_what_was_left_and_the_scores_are_of_the_sum)
{
    spikesom_ok(experiment(""));
    const double *codebooks = result_values("job.h5", "/stages/codebooks", STAGES * SIZE);
    const double *winners = result_values("job.h5", "/test/stage_winners", ROWS * STAGES);
    double left[ROWS][COLUMNS], before = INFINITY, rms = 0, squares = 0;
    read_scaled_iris(left);
    for (size_t stage = 0; stage < STAGES; stage++) {
        const double *codebook = codebooks + stage * SIZE;
        double least = 0;
        rms = squares = 0;
        for (size_t i = 0; i < ROWS; i++) {
            const double *won = codebook + (size_t)winners[i * STAGES + stage] * COLUMNS;
            double nearest = INFINITY, own = squared_distance(left[i], won);
            for (size_t k = 0; k < CODEWORDS; k++)
                nearest = fmin(nearest, squared_distance(left[i], codebook + k * COLUMNS));
            least += nearest;
            squares += own;
            rms += sqrt(own / COLUMNS) / ROWS;
            for (size_t d = 0; d < COLUMNS; d++)
                left[i][d] -= won[d];
        }
        cr_assert_lt(squares, 1.01 * least, "stage %zu", stage);
        cr_assert_lt(squares, 0.7 * before, "stage %zu", stage);
        before = squares;
    }
    double pooled = sqrt(squares / ROWS / COLUMNS);
    cr_assert_float_eq(result_metric("job.h5", "rms"), rms, 1e-6);
    cr_assert_float_eq(result_metric("job.h5", "pooled_rms"), pooled, 1e-6);
    cr_assert_float_eq(result_metric("job.h5", "kmeans_pooled_rms") / pooled, 1, 0.15);
    cr_assert_float_eq(result_metric("job.h5", "map_spikes"), STAGES, 0.01);
    cr_assert_float_eq(result_metric("job.h5", "input_spikes"), STAGES * 2 * COLUMNS, 1e-9);
    cr_assert_float_eq(result_metric("job.h5", "bits_per_value"), STAGES * log2(6) / 4, 1e-9);
}

Test(stages, the_first_ones_are_the_model_with_fewer)
{
    spikesom_ok(experiment(""));
    spikesom_ok("job.ini", "--set", "som.stages=2", "-o", "two.h5");
    spikesom_ok("job.ini", "--set", "som.stages=1", "-o", "one.h5");
    cr_assert_arr_eq(result_values("job.h5", "/stages/codebooks", 3 * SIZE),
                     result_values("two.h5", "/stages/codebooks", 2 * SIZE),
                     sizeof(double[2 * SIZE]));
    cr_assert_arr_eq(result_values("job.h5", "/codebook", SIZE),
                     result_values("one.h5", "/codebook", SIZE), sizeof(double[SIZE]));
    cr_assert_eq(result_metric("job.h5", "accuracy"), result_metric("one.h5", "accuracy"));
}

Test(stages, resume_exactly_even_on_a_flawed_chip)
{
    cr_assert_gt(assert_resumes_exactly(experiment("[hardware]\njitter = 0.01\nweight_bits = 12\n"
                                                   "mismatch = 0.0001\n"),
                                        1),
                 6);
}

Test(stages, apply_gives_the_answers_of_the_run_on_any_number_of_threads)
{
    spikesom_ok(experiment("[hardware]\njitter = 0.01\n"), "--threads", "1");
    spikesom_ok("apply", "job.h5", IRIS, "-o", "again.h5", "--threads", "3");
    const double *winners = result_values("job.h5", "/test/stage_winners", ROWS * STAGES);
    cr_assert_arr_eq(winners, result_values("again.h5", "/test/stage_winners", ROWS * STAGES),
                     sizeof(double[ROWS * STAGES]));
    cr_assert_eq(result_metric("job.h5", "rms"), result_metric("again.h5", "rms"));
    spikesom_ok("apply", "job.h5", IRIS, "-o", "again.csv");
    const char *csv = slurp(scratch_path("again.csv"), NULL);
    assert_contains(csv, ",distance,winner_2,winner_3\n");
    assert_contains(csv,
                    SS_PHRASE(",%.9g,%g,%g\n", *result_values("job.h5", "/test/distances", ROWS),
                              winners[1], winners[2]));
}

Test(stages, flaws_reach_every_stage)
{
    spikesom_ok(experiment(""));
    struct outcome lost =
        spikesom("apply", "job.h5", IRIS, "--set", "hardware.loss=1", "-o", "lost.h5");
    assert_contains(lost.err, "no output neuron fired for 150");
    const double *winners = result_values("lost.h5", "/test/stage_winners", ROWS * STAGES);
    for (size_t i = 0; i < ROWS * STAGES; i++)
        cr_assert_eq(winners[i], -1);
    spikesom_ok("apply", "job.h5", IRIS, "--set", "hardware.mismatch=0.1", "-o", "odd.h5");
    cr_assert_lt(result_metric("odd.h5", "used"), 2 * STAGES);
    assert_refused(spikesom("export", "job.h5", "--to", "brian2", "--set", "hardware.jitter=1"),
                   "cannot disturb the spikes of a later stage");
}

Test(stages, training_goes_on_with_as_many_or_fewer_or_more)
{
    spikesom_ok(experiment(""));
    for (int stages = 2; stages <= 4; stages++)
        spikesom_ok("job.ini", "--set", "experiment.start_from=job.h5", "--set",
                    SS_PHRASE("som.stages=%d", stages), "--set",
                    stages == 3 ? "data.train_samples=1" : "data.train_samples=1500", "-o",
                    SS_PHRASE("%d.h5", stages));
    double rms = result_metric("job.h5", "rms");
    cr_assert_float_eq(result_metric("3.h5", "rms") / rms, 1, 0.05);
    cr_assert_gt(result_metric("2.h5", "rms"), 1.1 * rms);
    cr_assert_lt(result_metric("4.h5", "rms"), 0.9 * rms);
}

Test(stages, the_learning_curve_starts_untrained_and_ends_with_each_stage)
{
    spikesom_ok(experiment(""));
    static const double expected[] = {0, 1, 2, 5, 11, 23, 46, 93, 187, 375, 750, 1500, 3000, 4500};
    cr_assert_arr_eq(result_values("job.h5", "/training/samples", 14), expected, sizeof expected);
    const double *curve = result_values("job.h5", "/training/rms", 14);
    cr_assert(curve[0] > 2 * curve[11] && curve[11] > curve[12] && curve[12] > curve[13]);
    cr_assert_float_eq(curve[13], result_metric("job.h5", "rms"), 1e-9, "both are over all rows");
}
