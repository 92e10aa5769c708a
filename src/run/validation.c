#include "run/validation.h"

#include "analysis/classes.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/random.h"
#include "run/teaching.h"

#include <string.h>

enum { MOST_AT_ONCE = 40 }; /* folds in training, unless one repeat has more */

bool ss_run_deal_folds(struct ss_run *run, struct ss_error *error)
{
    const struct ss_experiment *experiment = &run->experiment;
    const struct ss_dataset *train = run->data.train;
    bool ok =
        SS_POOL_NEW(&run->model.pool, run->fold_of, experiment->repeats * train->items, error);
    for (size_t repeat = 0; ok && repeat < experiment->repeats; repeat++)
        ok = ss_stratified_folds(train->labels, train->items, train->schema.class_count,
                                 experiment->folds, run->model.seed, repeat,
                                 run->fold_of + repeat * train->items, error);
    return ok || ss_config_failed_at(experiment->config, experiment->recipe->name, "folds", error);
}

static uint64_t derived_seed(const struct ss_run *run, const char *purpose, size_t entity)
{
    struct ss_random random = ss_random_stream(run->model.seed, purpose, entity);
    return ss_random_bits(&random);
}

bool ss_split_create(struct ss_split *split, const struct ss_run *run, size_t number,
                     struct ss_error *error)
{
    const struct ss_dataset *train = run->data.train;
    size_t repeat = number / run->experiment.folds, count = 0;
    *split = (struct ss_split){.training = {.dataset = train,
                                            .fold_of = run->fold_of + repeat * train->items,
                                            .repeat = repeat,
                                            .fold = number % run->experiment.folds,
                                            .order_seed = derived_seed(run, "repeat", repeat)},
                               .seed = derived_seed(run, "fold", number)};
    uint32_t *items;
    if (!SS_NEW(items, train->items, error))
        return false;
    for (uint32_t item = 0; item < train->items; item++)
        if (!ss_holds_out(&split->training, (struct ss_place){.item = item}))
            items[count++] = item;
    bool ok = ss_scaling_fit(&split->scaling, train, items, count, error);
    free(items);
    return ok;
}

/* A repeat shows each training draw to all folds but one, and each test sample to one. */
static uint64_t training_length(const struct ss_run *run)
{
    return run->training.plan.length * (run->experiment.folds - 1);
}

static uint64_t repeat_length(const struct ss_run *run)
{
    return training_length(run) + run->test.count;
}

static uint64_t length(const struct ss_run *run)
{
    return run->fold_of ? run->experiment.repeats * repeat_length(run) : 0;
}

struct step {
    struct ss_run *run;
    size_t first_repeat, repeats;
    uint64_t shown; /* in each of its repeats, before the step */
    bool tests;
    uint64_t first, end; /* draws, or test samples */
};

static struct step step_at(struct ss_run *run, uint64_t done)
{
    size_t folds = run->experiment.folds, most = SS_MAX(MOST_AT_ONCE / folds, 1);
    struct step step = {.run = run, .first_repeat = done / repeat_length(run) / most * most};
    step.repeats = SS_MIN(most, run->experiment.repeats - step.first_repeat);
    step.shown = (done - step.first_repeat * repeat_length(run)) / step.repeats;
    step.tests = step.shown >= training_length(run);

    uint64_t folds_shown = step.tests ? 1 : folds - 1;
    uint64_t total = step.tests ? run->test.count : run->training.plan.length;
    uint64_t samples = run->model.pace * run->options.threads / step.repeats / folds_shown;
    step.first = step.tests ? step.shown - training_length(run) : step.shown / folds_shown;
    step.end = SS_MIN(total, step.first + SS_MAX(samples, 1));
    return step;
}

static bool start_fold(void *context, size_t index, unsigned worker, struct ss_error *error)
{
    (void)worker;
    const struct step *step = context;
    const struct ss_experiment *experiment = &step->run->experiment;
    struct ss_fold *fold = &step->run->folds[index];
    struct ss_model *model = &fold->model;
    struct ss_split split;
    if (!ss_model_create(model, experiment, error))
        return false;
    bool ok =
        ss_split_create(&split, step->run, step->first_repeat * experiment->folds + index, error);
    fold->training = split.training;
    fold->training.watch = step->run->training.watch;
    model->schema = step->run->model.schema;
    model->scaling = split.scaling;
    model->seed = split.seed;
    return ok && experiment->recipe->build(model, &fold->training, error) &&
           ss_hardware_fit(model, error) && ss_model_prepare(model, &fold->training, error) &&
           (fold->trial = ss_trial_create(model, &model->network, error));
}

static bool start_folds(struct step *step, struct ss_error *error)
{
    struct ss_run *run = step->run;
    const struct ss_model *model = &run->model;
    size_t count = step->repeats * run->experiment.folds;
    double bytes = 4.0 * (double)model->codewords * (double)model->schema->dimensions;
    for (size_t i = 0; i < model->network.projection_count; i++)
        bytes += 8.0 * (double)model->network.projections[i].synapses.weight_count;
    if (!ss_memory_suffices(bytes * (double)count, "cross-validation", error) ||
        !SS_NEW(run->folds, count, error))
        return false;
    run->fold_count = count;
    bool ok = ss_parallel_for(run->options.threads, count, start_fold, step, error);
    if (!ok)
        ss_folds_free(run);
    return ok;
}

void ss_folds_free(struct ss_run *run)
{
    for (; run->fold_count > 0; run->fold_count--) {
        ss_trial_destroy(run->folds[run->fold_count - 1].trial);
        ss_model_free(&run->folds[run->fold_count - 1].model);
    }
    free(run->folds);
    run->folds = NULL;
}

static bool advance_fold(void *context, size_t index, unsigned worker, struct ss_error *error)
{
    (void)worker;
    const struct step *step = context;
    struct ss_run *run = step->run;
    struct ss_fold *fold = &run->folds[index];
    struct ss_response response;
    for (uint64_t i = step->first; i < step->end; i++)
        if (!step->tests) {
            if (!ss_teach(&fold->model, &fold->training, i, fold->trial->values, error))
                return false;
        } else if (ss_holds_out(&fold->training, run->test.places[i])) {
            if (!ss_batch_ask(&run->test, i, fold->trial, 0, &response, error))
                return false;
            memcpy(run->decisions.leaders[fold->training.repeat * run->test.count + i],
                   response.leaders, sizeof response.leaders);
        }
    return true;
}

static bool advance(struct ss_run *run, uint64_t *done, struct ss_error *error)
{
    struct step step = step_at(run, *done);
    if ((!run->folds && !start_folds(&step, error)) ||
        !ss_parallel_for(run->options.threads, run->fold_count, advance_fold, &step, error))
        return false;
    uint64_t shown =
        step.tests ? training_length(run) + step.end : step.end * (run->experiment.folds - 1);
    *done = step.first_repeat * repeat_length(run) + step.repeats * shown;
    if (shown == repeat_length(run))
        ss_folds_free(run);
    return true;
}

const struct ss_phase ss_validation_phase = {"validating", "samples", true, length,
                                             .advance = advance};

/* All but the taught weights follows from the experiment, and is made again. */
void ss_folds_serialize(struct ss_run *run, struct ss_snapshot *snapshot)
{
    if (snapshot->failed || run->phase != SS_VALIDATING || run->done >= length(run))
        return;
    struct step step = step_at(run, run->done);
    if (snapshot->restoring && step.shown > 0)
        snapshot->failed = !start_folds(&step, snapshot->error);
    for (size_t i = 0; i < run->fold_count && !snapshot->failed; i++) {
        struct ss_synapses *synapses =
            &run->folds[i].model.network.projections[run->training.plan.taught].synapses;
        ss_snapshot_enter(snapshot, "fold", i);
        ss_snapshot_array(snapshot, "weights", synapses->weights, synapses->weight_count);
        for (size_t k = 0; k < synapses->weight_count; k++)
            ss_snapshot_require(snapshot, "weights",
                                synapses->weights[k] >= 0 && synapses->weights[k] <= 1);
    }
}
