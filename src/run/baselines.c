#include "run/baselines.h"

#include "analysis/bayes.h"
#include "analysis/classes.h"
#include "analysis/competitive.h"
#include "analysis/kmeans.h"
#include "base/memory.h"
#include "base/words.h"
#include "run/scoring.h"
#include "run/validation.h"
#include "run/watching.h"

#include <stdio.h>
#include <string.h>

enum method { KMEANS, NEURAL_GAS, KOHONEN, NAIVE_BAYES }; /* as in ss_baseline_names */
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

/* The run's own map, though never a torus, or else the squarest one with as many codewords. */
static struct ss_map_shape map_shape(const struct ss_run *run)
{
    size_t columns = run->model.map.columns ? run->model.map.columns
                                            : (size_t)ceil(sqrt((double)run->model.codewords));
    while (run->model.codewords % columns != 0)
        columns++;
    return (struct ss_map_shape){run->model.codewords / columns, columns,
                                 .hexagonal = run->model.map.hexagonal};
}

struct stage_in_hand {
    struct ss_run *run;
    size_t number;
};

static bool show_stage(void *context, double share)
{
    const struct stage_in_hand *stage = context;
    struct ss_watch whole = ss_run_watch_unit(stage->run);
    return whole.go_on(whole.context,
                       ((double)stage->number + share) / (double)stage->run->model.stage_count);
}

static bool fit_stage(struct stage_in_hand stage, enum method method, struct ss_points train,
                      uint64_t seed, float *codebook, struct ss_error *error)
{
    struct ss_run *run = stage.run;
    struct ss_watch watch = {show_stage, &stage};
    if (method == KMEANS)
        return ss_kmeans(train, run->model.codewords, seed, run->options.threads, codebook, &watch,
                         error);
    if (method == NEURAL_GAS)
        return ss_neural_gas(train, run->model.codewords, ss_neural_gas_annealing(train.count),
                             seed, codebook, &watch, error);
    struct ss_map_shape shape = map_shape(run);
    struct ss_annealing annealing = ss_kohonen_annealing(shape);
    annealing.steps = SS_MAX(annealing.steps, train.count);
    return ss_kohonen(train, shape, annealing, seed, codebook, &watch, error);
}

/* As with the model's stages, each codebook learns what the earlier ones leave. `values` are the
 * samples of `train`, and are used up. */
static bool fit(struct ss_run *run, enum method method, struct ss_batch *train, float *values,
                uint64_t seed, float *codebooks, struct ss_error *error)
{
    struct ss_points left = {values, train->count, run->model.schema->dimensions};
    bool ok = true;
    for (size_t stage = 0; ok && stage < run->model.stage_count; stage++) {
        float *own = codebooks + stage * run->model.codewords * left.dimensions;
        ok = fit_stage((struct stage_in_hand){run, stage}, method, left, seed, own, error) &&
             (stage + 1 == run->model.stage_count ||
              ss_subtract_nearest(values, left.count,
                                  (struct ss_points){own, run->model.codewords, left.dimensions},
                                  run->options.threads, train->winners, error));
    }
    return ok;
}

/* One method's answers to all of run->test, which its splits fill in. */
struct attempt {
    enum method method;
    struct ss_batch answers, held_out; /* the second is for the split at hand */
    float *codebook;                   /* of the latest split; NULL for naive Bayes */
};

static struct ss_points codebook_of(const struct ss_run *run, const struct attempt *attempt)
{
    return (struct ss_points){attempt->codebook, run->model.codewords,
                              run->model.schema->dimensions};
}

/* The nearest codeword wins, and stands for the class that it wins most in training. */
static bool answer_by_codebook(const struct ss_run *run, struct attempt *attempt,
                               const struct ss_scaling *scaling, struct ss_batch *train,
                               struct ss_error *error)
{
    struct ss_points codebook = codebook_of(run, attempt);
    struct ss_batch *test = &attempt->held_out;
    int32_t *labels = NULL;
    bool ok = ss_batch_find_nearest(run, test, scaling, codebook, error) &&
              (!train->labels || (SS_NEW(labels, codebook.count, error) &&
                                  ss_batch_find_nearest(run, train, scaling, codebook, error) &&
                                  ss_batch_label(train, codebook, labels, error)));
    if (ok && labels)
        ss_predict_from_winners(test->winners, test->count, labels, test->predictions);
    free(labels);
    return ok;
}

static bool answer(struct ss_run *run, struct attempt *attempt, const struct ss_split *split,
                   struct ss_batch *train, struct ss_error *error)
{
    const struct ss_scaling *scaling = run->fold_of ? &split->scaling : &run->model.scaling;
    struct ss_batch *test = &attempt->held_out;
    float *seen = ss_batch_read(train, scaling, 0, train->count, error), *unseen = NULL;
    struct ss_points points = {seen, train->count, scaling->dimensions};
    bool ok =
        seen &&
        (attempt->codebook
             ? fit(run, attempt->method, train, seen, split->seed, attempt->codebook, error) &&
                   answer_by_codebook(run, attempt, scaling, train, error)
             : (unseen = ss_batch_read(test, scaling, 0, test->count, error)) &&
                   ss_naive_bayes(points, train->labels, run->model.schema->class_count,
                                  (struct ss_points){unseen, test->count, points.dimensions},
                                  test->predictions, error));
    free(seen);
    free(unseen);
    return ok;
}

static bool run_split(struct ss_run *run, struct attempt *attempt, size_t number,
                      struct ss_error *error)
{
    struct ss_split split = {.training = run->training, .seed = run->model.seed};
    struct ss_batch train = {0}, *test = &attempt->held_out;
    bool ok = !run->fold_of || ss_split_create(&split, run, number, error);
    test->count = 0;
    for (size_t i = 0; i < run->test.count; i++)
        if (!run->fold_of || ss_holds_out(&split.training, run->test.places[i]))
            ss_batch_place(test, test->count++, run->test.places[i]);
    ok = ok &&
         ss_batch_drawn(&train, &split.training,
                        ss_draws_that_fit(&run->model, &split.training, "the baselines"), error) &&
         answer(run, attempt, &split, &train, error);
    for (size_t i = 0, taken = 0; ok && i < run->test.count; i++)
        if (!run->fold_of || ss_holds_out(&split.training, run->test.places[i])) {
            ss_batch_place(&attempt->answers, i, run->test.places[i]);
            for (size_t stage = 0; stage < test->stages; stage++)
                *ss_batch_winner(&attempt->answers, i, stage) =
                    *ss_batch_winner(test, taken, stage);
            attempt->answers.predictions[i] = test->predictions[taken++];
        }
    ss_scaling_free(&split.scaling);
    ss_batch_free(&train);
    return ok;
}

/* Takes one repeat's scores into the means so far. A codebook is scored where the model has one,
 * and also on the samples of the learning curve, for a fair comparison with that. */
static bool add_scores(struct ss_run *run, const struct attempt *attempt, size_t repeat,
                       struct ss_error *error)
{
    struct ss_points codebook =
        run->model.codebook ? codebook_of(run, attempt) : (struct ss_points){0};
    const char *prefix = ss_baseline_names[attempt->method].prefix;
    struct ss_metrics scores = {0};
    if (!ss_score_batch(run, &attempt->answers, codebook, run->data.train->labels, prefix, &scores,
                        error))
        return false;
    if (codebook.values &&
        !(ss_batch_find_nearest(run, &run->probe, &run->model.scaling, codebook, error) &&
          ss_score_batch(run, &run->probe, codebook, false, prefix, &run->curve.levels, error) &&
          ss_score_pictures(run, &ss_baseline_names[attempt->method], codebook, &scores, error)))
        return false;
    for (size_t i = 0; i < scores.count; i++) {
        const struct ss_metric *score = &scores.items[i];
        double mean = repeat > 0 ? ss_metrics_get(&run->metrics, score->name) : 0;
        ss_metrics_set(&run->metrics, score->name,
                       mean + (score->value - mean) / (double)(repeat + 1));
    }
    return true;
}

static bool run_method(struct ss_run *run, enum method method, size_t repeat,
                       struct ss_error *error)
{
    struct attempt attempt = {.method = method};
    size_t folds = run->experiment.folds, stages = run->model.stage_count;
    bool ok = ss_batch_create(&attempt.answers, run->test.dataset, run->test.count, error) &&
              ss_batch_create(&attempt.held_out, run->test.dataset, run->test.count, error) &&
              ss_batch_add_stages(&attempt.answers, stages, error) &&
              ss_batch_add_stages(&attempt.held_out, stages, error) &&
              (method == NAIVE_BAYES ||
               SS_NEW(attempt.codebook,
                      stages * run->model.codewords * run->model.schema->dimensions, error));
    for (size_t fold = 0; ok && fold < SS_MAX(folds, 1); fold++)
        ok = run_split(run, &attempt, repeat * folds + fold, error);
    ok = ok && add_scores(run, &attempt, repeat, error);
    ss_batch_free(&attempt.answers);
    ss_batch_free(&attempt.held_out);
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
    bool ok = run_method(run, (enum method)__builtin_ctz(methods), *done % repeats, error);
    *done += ok;
    return ok;
}

const struct ss_phase ss_baseline_phase = {"baselines", "steps",  false,
                                           run_count,   run_next, .parts = 100};
