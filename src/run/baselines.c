#include "run/baselines.h"

#include "analysis/bayes.h"
#include "analysis/classes.h"
#include "analysis/competitive.h"
#include "analysis/kmeans.h"
#include "base/memory.h"
#include "base/words.h"
#include "run/scoring.h"
#include "run/validation.h"

#include <stdio.h>
#include <string.h>

static const double MOST_VALUES = 2e8; /* of training samples in memory */

enum method { KMEANS, NEURAL_GAS, KOHONEN, NAIVE_BAYES };
static const char NAMES[] = "kmeans|neural_gas|kohonen|naive_bayes";

/* Returns one bit per method, or -1 after putting a name that is none of them in `word`. */
static int chosen_methods(const char *list, struct ss_word *word)
{
    int methods = 0;
    for (size_t length; list && *(list += strspn(list, ", \t")); list += length) {
        length = strcspn(list, ", \t");
        snprintf(word->text, sizeof word->text, "%.*s", (int)length, list);
        int method = ss_word_index(NAMES, word->text);
        if (method < 0)
            return -1;
        methods |= 1 << method;
    }
    return methods;
}

bool ss_baselines_check(const struct ss_run *run, struct ss_error *error)
{
    struct ss_word word;
    int methods = chosen_methods(run->experiment.baselines, &word);
    if (methods < 0)
        ss_error_set(error, SS_BAD_INPUT,
                     "\"%s\" is not kmeans, neural_gas, kohonen or naive_bayes", word.text);
    else if (methods && !ss_takes_data(&run->experiment))
        ss_error_set(error, SS_BAD_INPUT, "model = %s has no data to compare on",
                     run->experiment.recipe->name);
    else if (methods & 1 << NAIVE_BAYES && run->data.train && !run->data.train->labels)
        ss_error_set(error, SS_BAD_INPUT, "naive_bayes needs labels, and the data has none");
    else
        return true;
    return ss_config_failed_at(run->experiment.config, "experiment", "baselines", error);
}

/* The run's own map, or else the squarest one with as many codewords. */
static struct ss_map_shape map_shape(const struct ss_run *run)
{
    size_t columns = run->model.map.columns ? run->model.map.columns
                                            : (size_t)ceil(sqrt((double)run->model.codewords));
    while (run->model.codewords % columns != 0)
        columns++;
    return (struct ss_map_shape){run->model.codewords / columns, columns, false};
}

static bool fit(const struct ss_run *run, enum method method, struct ss_points train, uint64_t seed,
                float *codebook, struct ss_error *error)
{
    if (method == KMEANS)
        return ss_kmeans(train, run->model.codewords, seed, run->options.threads, codebook, error);
    if (method == NEURAL_GAS)
        return ss_neural_gas(train, run->model.codewords, ss_neural_gas_annealing(train.count),
                             seed, codebook, error);
    struct ss_map_shape shape = map_shape(run);
    return ss_kohonen(train, shape, ss_kohonen_annealing(shape), seed, codebook, error);
}

/* Samples, and the batch that takes the answers to them. */
struct side {
    struct ss_batch batch;
    float *values;
    struct ss_points points;
};

static bool read_side(const struct ss_scaling *scaling, struct side *side, struct ss_error *error)
{
    side->values = ss_batch_read(&side->batch, scaling, 0, side->batch.count, error);
    side->points = (struct ss_points){side->values, side->batch.count, scaling->dimensions};
    return side->values;
}

/* The nearest codeword wins, and stands for the class that it wins most in training. */
static bool answer_by_codebook(const struct ss_run *run, struct ss_points codebook,
                               struct side *train, struct side *test, struct ss_error *error)
{
    unsigned threads = run->options.threads;
    if (!ss_nearest_codewords(test->points, codebook, SS_SQUARED_EUCLIDEAN, threads,
                              test->batch.winners, error))
        return false;
    if (!train->batch.labels)
        return true;
    int32_t *labels;
    bool ok = SS_NEW(labels, codebook.count, error) &&
              ss_nearest_codewords(train->points, codebook, SS_SQUARED_EUCLIDEAN, threads,
                                   train->batch.winners, error) &&
              ss_label_codewords(train->batch.winners, train->batch.labels, train->batch.count,
                                 run->model.schema->class_count, codebook.count, labels, error);
    if (ok)
        ss_predict_from_winners(test->batch.winners, test->batch.count, labels,
                                test->batch.predictions);
    free(labels);
    return ok;
}

/* One method's answers to all of run->test, which its splits fill in. */
struct attempt {
    enum method method;
    struct ss_batch answers;
    float *codebook; /* of the latest split; NULL for naive Bayes */
};

static bool answer(const struct ss_run *run, struct attempt *attempt, uint64_t seed,
                   struct side *train, struct side *test, struct ss_error *error)
{
    if (attempt->method == NAIVE_BAYES)
        return ss_naive_bayes(train->points, train->batch.labels, run->model.schema->class_count,
                              test->points, test->batch.predictions, error);
    struct ss_points codebook = {attempt->codebook, run->model.codewords,
                                 run->model.schema->dimensions};
    return fit(run, attempt->method, train->points, seed, attempt->codebook, error) &&
           answer_by_codebook(run, codebook, train, test, error);
}

static bool tests(const struct ss_training *training, struct ss_place place)
{
    return !training->fold_of || ss_holds_out(training, place);
}

static bool pick_tested(const struct ss_run *run, const struct ss_split *split,
                        struct ss_batch *tested, struct ss_error *error)
{
    if (!ss_batch_create(tested, run->test.dataset, run->test.count, error))
        return false;
    tested->count = 0;
    for (size_t i = 0; i < run->test.count; i++)
        if (tests(&split->training, run->test.places[i]))
            ss_batch_place(tested, tested->count++, run->test.places[i]);
    return true;
}

static bool run_split(const struct ss_run *run, struct attempt *attempt, size_t number,
                      struct ss_error *error)
{
    struct ss_split split = {.training = run->training, .seed = run->model.seed};
    const struct ss_scaling *scaling = run->fold_of ? &split.scaling : &run->model.scaling;
    double draws = fmin((double)run->experiment.data.train_samples,
                        MOST_VALUES / (double)run->model.schema->dimensions);
    struct side train = {0}, test = {0};
    bool ok = (!run->fold_of || ss_split_create(&split, run, number, error)) &&
              ss_batch_drawn(&train.batch, &split.training, (size_t)draws, error) &&
              pick_tested(run, &split, &test.batch, error) && read_side(scaling, &train, error) &&
              read_side(scaling, &test, error) &&
              answer(run, attempt, split.seed, &train, &test, error);
    for (size_t i = 0, taken = 0; ok && i < run->test.count; i++)
        if (tests(&split.training, run->test.places[i])) {
            ss_batch_place(&attempt->answers, i, run->test.places[i]);
            attempt->answers.winners[i] = test.batch.winners[taken];
            attempt->answers.predictions[i] = test.batch.predictions[taken++];
        }
    ss_scaling_free(&split.scaling);
    ss_batch_free(&train.batch);
    ss_batch_free(&test.batch);
    free(train.values);
    free(test.values);
    return ok;
}

/* Takes one repeat's scores into the means so far. A codebook is scored where the run has one. */
static bool add_scores(struct ss_run *run, const struct attempt *attempt, size_t repeat,
                       struct ss_error *error)
{
    struct ss_points codebook = {run->model.codebook ? attempt->codebook : NULL,
                                 run->model.codewords, run->model.schema->dimensions};
    struct ss_metrics scores = {0};
    if (!ss_score_batch(run, &attempt->answers, codebook, run->data.train->labels,
                        SS_AT("%s_", ss_word_at(NAMES, (int)attempt->method).text), &scores, error))
        return false;
    for (const struct ss_metric *score = scores.items; score < scores.items + scores.count;
         score++) {
        double mean = repeat > 0 ? ss_metrics_get(&run->metrics, score->name) : 0;
        ss_metrics_set(&run->metrics, score->name,
                       mean + (score->value - mean) / (double)(repeat + 1));
    }
    return true;
}

/* Scores the codebook on the samples of the learning curve, for a fair comparison with it. */
static bool add_level(struct ss_run *run, const struct attempt *attempt, struct ss_error *error)
{
    if (!attempt->codebook || run->probe.count == 0)
        return true;
    struct ss_points codebook = {attempt->codebook, run->model.codewords,
                                 run->model.schema->dimensions};
    struct side probe = {0};
    bool ok = ss_batch_drawn(&probe.batch, &run->training, run->probe.count, error) &&
              read_side(&run->model.scaling, &probe, error) &&
              ss_nearest_codewords(probe.points, codebook, SS_SQUARED_EUCLIDEAN,
                                   run->options.threads, probe.batch.winners, error) &&
              ss_score_batch(run, &probe.batch, codebook, false,
                             SS_AT("%s_", ss_word_at(NAMES, (int)attempt->method).text),
                             &run->curve.levels, error);
    ss_batch_free(&probe.batch);
    free(probe.values);
    return ok;
}

static bool run_method(struct ss_run *run, enum method method, size_t repeat,
                       struct ss_error *error)
{
    struct attempt attempt = {.method = method};
    size_t folds = run->experiment.folds;
    bool ok =
        ss_batch_create(&attempt.answers, run->test.dataset, run->test.count, error) &&
        (method == NAIVE_BAYES ||
         SS_NEW(attempt.codebook, run->model.codewords * run->model.schema->dimensions, error));
    for (size_t fold = 0; ok && fold < SS_MAX(folds, 1); fold++)
        ok = run_split(run, &attempt, repeat * folds + fold, error);
    ok = ok && add_scores(run, &attempt, repeat, error) && add_level(run, &attempt, error);
    ss_batch_free(&attempt.answers);
    free(attempt.codebook);
    return ok;
}

static uint64_t run_count(const struct ss_run *run)
{
    struct ss_word word;
    unsigned methods = (unsigned)chosen_methods(run->experiment.baselines, &word);
    return (uint64_t)__builtin_popcount(methods) * SS_MAX(run->experiment.repeats, 1);
}

static bool run_next(struct ss_run *run, uint64_t *done, struct ss_error *error)
{
    struct ss_word word;
    unsigned methods = (unsigned)chosen_methods(run->experiment.baselines, &word);
    size_t repeats = SS_MAX(run->experiment.repeats, 1);
    for (uint64_t i = 0; i < *done / repeats; i++)
        methods &= methods - 1;
    return run_method(run, (enum method)__builtin_ctz(methods), (*done)++ % repeats, error);
}

const struct ss_phase ss_baseline_phase = {"baselines", "runs", false, run_count, run_next};
