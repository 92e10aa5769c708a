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

/* A baseline holds its training samples in memory, up to this many values. */
static const double MOST_VALUES = 2e8;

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

static bool fit(const struct ss_job *job, enum method method, struct ss_points train,
                float *codebook, struct ss_error *error)
{
    if (method == KMEANS)
        return ss_kmeans(train, job->codewords, job->seed, job->options.threads, codebook, error);
    if (method == NEURAL_GAS)
        return ss_neural_gas(train, job->codewords, ss_neural_gas_annealing(train.count), job->seed,
                             codebook, error);
    struct ss_map_shape shape = map_shape(job);
    return ss_kohonen(train, shape, ss_kohonen_annealing(shape), job->seed, codebook, error);
}

/* Samples, and the batch that takes the answers to them. */
struct side {
    struct ss_batch batch;
    float *values;
    struct ss_points points;
};

static bool read_side(const struct ss_job *job, struct side *side, struct ss_error *error)
{
    side->values = ss_batch_read(&side->batch, &job->data.scaling, 0, side->batch.count, error);
    side->points = (struct ss_points){side->values, side->batch.count, job->form.dimensions};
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
                                 job->form.class_count, codebook.count, labels, error);
    if (ok)
        ss_predict_from_winners(test->batch.winners, test->batch.count, labels,
                                test->batch.predictions);
    free(labels);
    return ok;
}

static bool compare(struct ss_job *job, enum method method, struct side *train, struct side *test,
                    struct ss_error *error)
{
    float *values = NULL;
    struct ss_points codebook = {NULL, job->codewords, job->form.dimensions};
    bool ok;
    if (method == NAIVE_BAYES) {
        ok = ss_naive_bayes(train->points, train->batch.labels, job->form.class_count, test->points,
                            test->batch.predictions, error);
    } else {
        ok = SS_NEW(values, codebook.count * codebook.dimensions, error);
        codebook.values = values;
        ok = ok && fit(job, method, train->points, values, error) &&
             answer_by_codebook(job, codebook, train, test, error);
    }
    ok = ok &&
         ss_score_batch(job, &test->batch, codebook, train->batch.labels,
                        SS_AT("%s_", ss_word_at(NAMES, (int)method).text), &job->metrics, error);
    free(values);
    return ok;
}

static bool run_method(struct ss_job *job, enum method method, struct ss_error *error)
{
    struct side train = {0}, test = {0};
    double count =
        fmin((double)job->data_options.train_samples, MOST_VALUES / (double)job->form.dimensions);
    bool ok = ss_batch_drawn(&train.batch, job->data.train, (size_t)count, job->seed, error) &&
              ss_batch_pick(&test.batch, job->test.dataset, (size_t)job->data_options.test_samples,
                            job->seed, error) &&
              read_side(job, &train, error) && read_side(job, &test, error) &&
              compare(job, method, &train, &test, error);
    ss_batch_free(&train.batch);
    ss_batch_free(&test.batch);
    free(train.values);
    free(test.values);
    return ok;
}

static uint64_t method_count(const struct ss_job *job)
{
    struct ss_word word;
    return (uint64_t)__builtin_popcount((unsigned)chosen_methods(job->experiment.baselines, &word));
}

static bool run_next_method(struct ss_job *job, uint64_t *done, struct ss_error *error)
{
    struct ss_word word;
    unsigned methods = (unsigned)chosen_methods(job->experiment.baselines, &word);
    for (uint64_t i = 0; i < *done; i++)
        methods &= methods - 1;
    ++*done;
    return run_method(job, (enum method)__builtin_ctz(methods), error);
}

const struct ss_phase ss_baseline_phase = {"baselines", "methods", false, method_count,
                                           run_next_method};
