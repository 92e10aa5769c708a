/* Every sample is scored, and every winner has a class. */
#include "base/memory.h"
#include "store/archive.h"
#include "support/program.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define IRIS SOURCE_DIR "/experiments/data/iris.csv"
#define PHOTOGRAPHS SOURCE_DIR "/experiments/data/photographs"

enum { HALF = 75 };

static struct ss_error error;

#define read_array(name, path, values, extent)                                                     \
    do {                                                                                           \
        struct ss_archive *archive = ss_archive_open(scratch_path(name), &error);                  \
        cr_assert(archive &&ss_archive_array(archive, path, values, extent, &error), "%s",         \
                  error.message);                                                                  \
        ss_archive_close(archive);                                                                 \
    } while (0)

/* The odd rows of iris train, and the even ones test. */
static const char *halves(const char *model, const char *rest)
{
    char texts[2][4000] = {"", ""};
    const char *line = slurp(IRIS, NULL);
    for (size_t row = 0, length; *line; row++, line += length) {
        length = strcspn(line, "\n") + 1;
        for (size_t half = 0; half < 2; half++)
            if (row == 0 || row % 2 == half)
                strncat(texts[half], line, length);
    }
    scratch_text("test.csv", texts[0]);
    scratch_text("train.csv", texts[1]);
    return scratch_text("halves.ini", SS_AT("[experiment]\nmodel = %s\n[data]\ntrain = train.csv\n"
                                            "test = test.csv\nlabel = species\n%s",
                                            model, rest));
}

static void assert_only_silence_lacks_a_prediction(const char *name)
{
    int32_t winners[HALF], predictions[HALF];
    read_array(name, "/test/winners", winners, SS_EXTENT(HALF));
    read_array(name, "/test/predictions", predictions, SS_EXTENT(HALF));
    for (size_t i = 0; i < HALF; i++)
        cr_assert(predictions[i] >= 0 || winners[i] < 0, "%s: sample %zu", name, i);
}

Test(scores, a_map_with_more_neurons_than_rows_classes_every_sample)
{
    spikesom_ok(halves("som", "train_samples = 20000\n[som]\nrows = 20\ncolumns = 20\n"), "--set",
                "experiment.baselines=neural_gas");
    assert_only_silence_lacks_a_prediction("halves.h5");
    cr_assert_gt(result_metric("halves.h5", "accuracy"), 0.9);
    cr_assert_gt(result_metric("halves.h5", "neural_gas_accuracy"), 0.9);
    spikesom_ok("apply", "halves.h5", "test.csv");
    cr_assert_eq(result_metric("halves-applied.h5", "accuracy"),
                 result_metric("halves.h5", "accuracy"));
}

Test(scores, a_cluster_predicts_where_the_association_layer_stays_silent)
{
    spikesom_ok(halves("cluster", "train_samples = 150\n[cluster]\ngroups = 6\n"
                                  "[association]\ndrive = 0.01\n"));
    assert_only_silence_lacks_a_prediction("halves.h5");
    cr_assert_gt(result_metric("halves.h5", "accuracy"), 0.6);
    spikesom_ok("apply", "halves.h5", "test.csv");
    assert_only_silence_lacks_a_prediction("halves-applied.h5");
}

Test(scores, silent_samples_get_a_notice)
{
    const char *ini = halves("classifier", "[classifier]\nstimulus = 1\n");
    assert_contains(spikesom(ini).err, "no output neuron fired for 75 of the 75 test samples");
}

Test(scores, distances_are_those_from_the_winners_in_scaled_units)
{
    spikesom_ok(halves("som", "train_samples = 3000\n[som]\nrows = 3\ncolumns = 3\n"));
    scratch_text("new.csv", "sepal_length,sepal_width,petal_length,petal_width\n5,3.4,1.5,0.2\n"
                            "5,3.4,1000,0.2\n");
    spikesom_ok("apply", "halves.h5", "new.csv", "-o", "new.h5");
    spikesom_ok("apply", "halves.h5", "new.csv", "-o", "answers.csv");
    const double rows[2][4] = {{5, 3.4, 1.5, 0.2}, {5, 3.4, 1000, 0.2}};
    double codebook[9][4], spans[4], distances[2];
    int32_t winners[2];
    read_array("new.h5", "/codebook", &codebook[0][0], SS_EXTENT(9, 4));
    read_array("new.h5", "/input/span", spans, SS_EXTENT(4));
    read_array("new.h5", "/test/winners", winners, SS_EXTENT(2));
    read_array("new.h5", "/test/distances", distances, SS_EXTENT(2));
    const char *csv = slurp(scratch_path("answers.csv"), NULL);
    assert_contains(csv, ",prediction,distance\n");
    for (size_t i = 0; i < 2; i++) {
        double sum = 0;
        for (size_t d = 0; d < 4; d++)
            sum += pow((rows[i][d] - codebook[winners[i]][d]) / spans[d], 2);
        cr_assert_float_eq(distances[i] / sqrt(sum / 4), 1, 1e-4);
        assert_contains(csv, SS_AT(",%.9g\n", distances[i]));
    }
}

/* The two pictures have 99,000 tiles, and differ greatly in their topographic error. */
Test(scores, the_names_of_the_test_pictures_change_no_score)
{
    const char *pictures[] = {PHOTOGRAPHS "/test/camera.png", PHOTOGRAPHS "/test/chelsea.png"};
    const char *ini =
        scratch_text("e.ini", "[experiment]\nmodel = som\n[data]\npatch = 2\n"
                              "train = " PHOTOGRAPHS "/train/coffee.png\ntest = test\n"
                              "train_samples = 2000\n[som]\nrows = 5\ncolumns = 5\n");
    for (size_t first = 0; first < 2; first++) {
        for (size_t i = 0; i < 2; i++) {
            size_t size;
            const char *bytes = slurp(pictures[i ^ first], &size);
            scratch_bytes(SS_AT("test/%zu.png", i), bytes, size);
        }
        spikesom_ok(ini, "-o", SS_AT("order%zu.h5", first));
    }
    double share = result_metric("order0.h5", "topographic_error");
    cr_assert_gt(share, 0);
    cr_assert_eq(share, result_metric("order1.h5", "topographic_error"));
}

/* From the rows of iris and the stored codebook alone. */
Test(scores, the_order_of_a_map_is_that_of_its_codebook_over_all_test_samples)
{
    enum { SIDE = 5, CELLS = SIDE * SIDE };
    spikesom_ok(halves("som", "train_samples = 300\n[som]\nrows = 5\ncolumns = 5\n"));
    const double *codebook = result_values("halves.h5", "/codebook", CELLS * 4);
    const double *spans = result_values("halves.h5", "/input/span", 4);
    double apart = 0, manhattan = 0, near = 0, all = 0;
    char *at = strchr(slurp(scratch_path("test.csv"), NULL), '\n');
    for (size_t i = 0; i < HALF; i++, at = strchr(at, '\n')) {
        double squares[CELLS] = {0}, sums[CELLS] = {0}, least = INFINITY;
        for (size_t d = 0; d < 4; d++) {
            double value = strtod(at + 1, &at);
            for (size_t k = 0; k < CELLS; k++) {
                squares[k] += pow((value - codebook[4 * k + d]) / spans[d], 2);
                sums[k] += fabs(value - codebook[4 * k + d]) / spans[d];
            }
        }
        int best[2] = {0};
        for (size_t rank = 0; rank < 2; squares[best[rank++]] = INFINITY)
            for (int k = 0; k < CELLS; k++) {
                best[rank] = squares[k] < squares[best[rank]] ? k : best[rank];
                least = fmin(least, sums[k]);
            }
        apart +=
            abs(best[0] / SIDE - best[1] / SIDE) > 1 || abs(best[0] % SIDE - best[1] % SIDE) > 1;
        manhattan += least / HALF;
    }
    for (int a = 0; a < CELLS; a++)
        for (int b = 0; b < a; b++) {
            double square = 0;
            for (int d = 0; d < 4; d++)
                square += pow((codebook[4 * a + d] - codebook[4 * b + d]) / spans[d], 2);
            all += sqrt(square) / (CELLS * (CELLS - 1.0) / 2);
            if (abs(a / SIDE - b / SIDE) + abs(a % SIDE - b % SIDE) == 1)
                near += sqrt(square) / (2 * SIDE * (SIDE - 1));
        }
    cr_assert(apart > 0 && apart < HALF, "or one sample could stand for all");
    cr_assert_float_eq(result_metric("halves.h5", "topographic_error"), apart / HALF, 1e-12);
    cr_assert_float_eq(result_metric("halves.h5", "disorder"), near / all, 1e-5);
    cr_assert_float_eq(result_metric("halves.h5", "manhattan"), manhattan, 1e-5);
}

Test(scores, the_excerpt_comes_from_all_over_the_data)
{
    spikesom_ok(halves("som", "train_samples = 1000\n[som]\nrows = 3\ncolumns = 3\n"));
    const double *samples = result_values("halves.h5", "/test/excerpt", 20);
    const double *fired = result_values("halves.h5", "/spikes/map/node_ids", 20);
    const double *winners = result_values("halves.h5", "/test/winners", HALF);
    int species[3] = {0};
    for (size_t i = 0; i < 20; i++) {
        cr_assert_eq(fired[i], winners[(size_t)samples[i]]);
        species[(size_t)samples[i] / 25]++;
        cr_assert(i != 2 || (species[0] && species[1] && species[2]), "even the first three");
    }
    cr_assert(species[0] >= 6 && species[1] >= 6 && species[2] >= 6);
}

/* 20 equal steps through 1,000 digits of 4 tiles would always land on the same tile. */
Test(scores, the_excerpt_comes_from_all_over_the_pictures)
{
    spikesom_ok(scratch_text("e.ini", "[experiment]\nmodel = som\n[som]\nrows = 1\ncolumns = 2\n"
                                      "[data]\npatch = 14\ntrain_samples = 10\ntrain = " SOURCE_DIR
                                      "/experiments/data/digits/test-images.idx.gz\n"));
    const double *samples = result_values("e.h5", "/test/excerpt", 20);
    int tiles[4] = {0};
    for (size_t i = 0; i < 20; i++)
        tiles[(size_t)samples[i] % 4]++;
    cr_assert(tiles[0] && tiles[1] && tiles[2] && tiles[3]);
}
