#include "models/baselines.h"

#include "analysis/bayes.h"
#include "analysis/classes.h"
#include "analysis/competitive.h"
#include "analysis/kmeans.h"
#include "base/memory.h"
#include "base/words.h"
#include "models/scoring.h"

#include <stdio.h>
#include <string.h>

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

bool ss_baselines_check(const struct ss_job *job, struct ss_error *error)
{
    struct ss_word word;
    int methods = chosen_methods(job->experiment.baselines, &word);
    if (methods < 0)
        ss_error_set(error, SS_BAD_INPUT,
                     "\"%s\" is not kmeans, neural_gas, kohonen or naive_bayes", word.text);
    else if (methods && !job->model->takes_data)
        ss_error_set(error, SS_BAD_INPUT, "model = %s has no data to compare on", job->model->name);
    else if (methods & 1 << NAIVE_BAYES && job->data.train && !job->data.train->labels)
        ss_error_set(error, SS_BAD_INPUT, "naive_bayes needs labels, and the data has none");
    else
        return true;
    return ss_config_failed_at(job->config, "experiment", "baselines", error);
}

/* The job's own map, or else the squarest one with as many codewords. */
static struct ss_map_shape map_shape(const struct ss_job *job)
{
    size_t columns =
        job->map_columns ? job->map_columns : (size_t)ceil(sqrt((double)job->codewords));
    while (job->codewords % columns != 0)
        columns++;
    return (struct ss_map_shape){job->codewords / columns, columns, false};
}

static bool fit(const struct ss_job *job, enum method method, struct ss_points train, uint64_t seed,
                float *codebook, struct ss_error *error)
{
    if (method == KMEANS)
        return ss_kmeans(train, job->codewords, seed, job->options.threads, codebook, error);
    if (method == NEURAL_GAS)
        return ss_neural_gas(train, job->codewords, ss_neural_gas_annealing(train.count), seed,
                             codebook, error);
    struct ss_map_shape shape = map_shape(job);
    return ss_kohonen(train, shape, ss_kohonen_annealing(shape), seed, codebook, error);
}

/* Samples, and the batch that takes the answers to them. */
struct side {
    struct ss_batch batch;
    float *values;
    struct ss_points points;
};

static bool read_side(const struct ss_split *split, struct side *side, struct ss_error *error)
{
    side->values = ss_batch_read(&side->batch, &split->scaling, 0, side->batch.count, error);
    side->points = (struct ss_points){side->values, side->batch.count, split->scaling.dimensions};
    return side->values;
}

/* The nearest codeword wins, and stands for the class that it wins most in training. */
static bool answer_by_codebook(const struct ss_job *job, struct ss_points codebook,
                               struct side *train, struct side *test, struct ss_error *error)
{
    unsigned threads = job->options.threads;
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
                                 job->schema.class_count, codebook.count, labels, error);
    if (ok)
        ss_predict_from_winners(test->batch.winners, test->batch.count, labels,
                                test->batch.predictions);
    free(labels);
    return ok;
}

/* One method's answers to all of job->test, which its splits fill in. */
struct attempt {
    enum method method;
    struct ss_batch answers;
    float *codebook; /* of the latest split; NULL for naive Bayes */
};

static bool answer(const struct ss_job *job, struct attempt *attempt, uint64_t seed,
                   struct side *train, struct side *test, struct ss_error *error)
{
    if (attempt->method == NAIVE_BAYES)
        return ss_naive_bayes(train->points, train->batch.labels, job->schema.class_count,
                              test->points, test->batch.predictions, error);
    struct ss_points codebook = {attempt->codebook, job->codewords, job->schema.dimensions};
    return fit(job, attempt->method, train->points, seed, attempt->codebook, error) &&
           answer_by_codebook(job, codebook, train, test, error);
}

static bool pick_tested(const struct ss_job *job, const struct ss_split *split,
                        struct ss_batch *tested, struct ss_error *error)
{
    if (!ss_batch_create(tested, job->test.dataset, job->test.count, error))
        return false;
    tested->count = 0;
    for (size_t i = 0; i < job->test.count; i++)
        if (ss_split_tests(split, job->test.places[i]))
            ss_batch_place(tested, tested->count++, job->test.places[i]);
    return true;
}

static bool run_split(const struct ss_job *job, struct attempt *attempt, size_t number,
                      struct ss_error *error)
{
    struct ss_split split;
    struct side train = {0}, test = {0};
    bool ok = ss_split_create(&split, job, number, error) &&
              ss_split_training(&split, job, &train.batch, error) &&
              pick_tested(job, &split, &test.batch, error) && read_side(&split, &train, error) &&
              read_side(&split, &test, error) &&
              answer(job, attempt, split.seed, &train, &test, error);
    for (size_t i = 0, taken = 0; ok && i < job->test.count; i++)
        if (ss_split_tests(&split, job->test.places[i])) {
            ss_batch_place(&attempt->answers, i, job->test.places[i]);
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

/* Takes one repeat's scores into the means so far. A codebook is scored where the job has one. */
static bool add_scores(struct ss_job *job, const struct attempt *attempt, size_t repeat,
                       struct ss_error *error)
{
    struct ss_points codebook = {job->codebook ? attempt->codebook : NULL, job->codewords,
                                 job->schema.dimensions};
    struct ss_metrics scores = {0};
    if (!ss_score_batch(job, &attempt->answers, codebook, job->data.train->labels,
                        SS_AT("%s_", ss_word_at(NAMES, (int)attempt->method).text), &scores, error))
        return false;
    for (const struct ss_metric *score = scores.items; score < scores.items + scores.count;
         score++) {
        double mean = repeat > 0 ? ss_metrics_get(&job->metrics, score->name) : 0;
        ss_metrics_set(&job->metrics, score->name,
                       mean + (score->value - mean) / (double)(repeat + 1));
    }
    return true;
}

/* Scores the codebook on the samples of the learning curve, for a fair comparison with it. */
static bool add_level(struct ss_job *job, const struct attempt *attempt, struct ss_error *error)
{
    if (!attempt->codebook || job->curve.probe == 0)
        return true;
    struct ss_points codebook = {attempt->codebook, job->codewords, job->schema.dimensions};
    struct side probe = {0};
    bool ok = ss_batch_drawn(&probe.batch, job->data.train, job->curve.probe, job->seed, error) &&
              read_side(&(struct ss_split){.scaling = job->data.scaling}, &probe, error) &&
              ss_nearest_codewords(probe.points, codebook, SS_SQUARED_EUCLIDEAN,
                                   job->options.threads, probe.batch.winners, error) &&
              ss_score_batch(job, &probe.batch, codebook, false,
                             SS_AT("%s_", ss_word_at(NAMES, (int)attempt->method).text),
                             &job->curve.levels, error);
    ss_batch_free(&probe.batch);
    free(probe.values);
    return ok;
}

static bool run_method(struct ss_job *job, enum method method, size_t repeat,
                       struct ss_error *error)
{
    struct attempt attempt = {.method = method};
    size_t folds = job->folds.count;
    bool ok = ss_batch_create(&attempt.answers, job->test.dataset, job->test.count, error) &&
              (method == NAIVE_BAYES ||
               SS_NEW(attempt.codebook, job->codewords * job->schema.dimensions, error));
    for (size_t fold = 0; ok && fold < SS_MAX(folds, 1); fold++)
        ok = run_split(job, &attempt, folds ? repeat * folds + fold : SS_ALL_DATA, error);
    ok = ok && add_scores(job, &attempt, repeat, error) && add_level(job, &attempt, error);
    ss_batch_free(&attempt.answers);
    free(attempt.codebook);
    return ok;
}

static uint64_t run_count(const struct ss_job *job)
{
    struct ss_word word;
    unsigned methods = (unsigned)chosen_methods(job->experiment.baselines, &word);
    return (uint64_t)__builtin_popcount(methods) * SS_MAX(job->folds.repeats, 1);
}

static bool run_next(struct ss_job *job, uint64_t *done, struct ss_error *error)
{
    struct ss_word word;
    unsigned methods = (unsigned)chosen_methods(job->experiment.baselines, &word);
    size_t repeats = SS_MAX(job->folds.repeats, 1);
    for (uint64_t i = 0; i < *done / repeats; i++)
        methods &= methods - 1;
    return run_method(job, (enum method)__builtin_ctz(methods), (*done)++ % repeats, error);
}

const struct ss_phase ss_baseline_phase = {"baselines", "runs", false, run_count, run_next};
