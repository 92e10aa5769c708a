#include "models/classifier/validation.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "models/classifier/classifier.h"

enum { WAVE_MODELS = 40 }; /* unless one repeat has more folds */

/* A repeat shows each training draw to all folds but one, and each test sample to one. */
static uint64_t training_length(const struct ss_job *job)
{
    return (uint64_t)job->data_options.train_samples * (job->folds.count - 1);
}

static uint64_t repeat_length(const struct ss_job *job)
{
    return training_length(job) + job->test.count;
}

static uint64_t length(const struct ss_job *job)
{
    return job->folds.count ? job->folds.repeats * repeat_length(job) : 0;
}

/* A step of a wave. */
struct step {
    const struct ss_job *job;
    size_t first_repeat, repeats;
    uint64_t shown; /* in each of its repeats, before the step */
    bool tests;
    uint64_t first, end; /* draws, or test samples */
};

static struct step step_at(const struct ss_job *job, uint64_t done)
{
    size_t most = SS_MAX(WAVE_MODELS / job->folds.count, 1);
    struct step step = {.job = job, .first_repeat = done / repeat_length(job) / most * most};
    step.repeats = SS_MIN(most, job->folds.repeats - step.first_repeat);
    step.shown = (done - step.first_repeat * repeat_length(job)) / step.repeats;
    step.tests = step.shown >= training_length(job);

    uint64_t folds_shown = step.tests ? 1 : job->folds.count - 1;
    uint64_t total = step.tests ? job->test.count : (uint64_t)job->data_options.train_samples;
    uint64_t samples = ss_classifier_pace(job) * job->options.threads / step.repeats / folds_shown;
    step.first = step.tests ? step.shown - training_length(job) : step.shown / folds_shown;
    step.end = SS_MIN(total, step.first + SS_MAX(samples, 1));
    return step;
}

static bool start_model(void *context, size_t index, unsigned worker, struct ss_error *error)
{
    (void)worker;
    const struct step *step = context;
    const struct ss_job *job = step->job;
    struct ss_fold_model *model = &ss_classifier_of(job)->wave.models[index];
    return ss_learner_create(&model->learner, job, step->first_repeat * job->folds.count + index,
                             &model->network, error) &&
           ss_learner_prepare(&model->learner, job, error);
}

static bool start_wave(struct ss_wave *wave, struct step *step, struct ss_error *error)
{
    const struct ss_job *job = step->job;
    size_t count = step->repeats * job->folds.count;
    double bytes = 4.0 * (double)job->codewords * (double)job->schema.dimensions;
    for (size_t i = 0; i < job->network.projection_count; i++)
        bytes += 8.0 * (double)job->network.projections[i].synapses.weight_count;
    if (!ss_memory_suffices(bytes * (double)count, "cross-validation", error) ||
        !SS_NEW(wave->models, count, error))
        return false;
    wave->count = count;
    return ss_parallel_for(job->options.threads, count, start_model, step, error);
}

void ss_wave_free(struct ss_wave *wave)
{
    for (size_t i = 0; i < wave->count; i++) {
        ss_learner_free(&wave->models[i].learner);
        ss_network_free(&wave->models[i].network);
    }
    free(wave->models);
    *wave = (struct ss_wave){0};
}

static bool advance_model(void *context, size_t index, unsigned worker, struct ss_error *error)
{
    (void)worker;
    const struct step *step = context;
    const struct ss_batch *test = &step->job->test;
    struct ss_classifier *classifier = ss_classifier_of(step->job);
    struct ss_learner *learner = &classifier->wave.models[index].learner;
    bool ok = true;
    for (uint64_t i = step->first, correct = 0; ok && i < step->end; i++)
        if (!step->tests)
            ok = ss_learner_study(learner, step->job, i, &correct, error);
        else if (ss_split_holds_out(&learner->split, test->places[i]))
            ok = ss_learner_answer(learner, learner->trial, test, i,
                                   ss_scores_leaders(&classifier->scores, learner->split.repeat, i),
                                   error);
    return ok;
}

static bool advance(struct ss_job *job, uint64_t *done, struct ss_error *error)
{
    struct ss_wave *wave = &ss_classifier_of(job)->wave;
    struct step step = step_at(job, *done);
    if ((!wave->models && !start_wave(wave, &step, error)) ||
        !ss_parallel_for(job->options.threads, wave->count, advance_model, &step, error))
        return false;
    uint64_t shown =
        step.tests ? training_length(job) + step.end : step.end * (job->folds.count - 1);
    *done = step.first_repeat * repeat_length(job) + step.repeats * shown;
    if (shown == repeat_length(job))
        ss_wave_free(wave);
    return true;
}

const struct ss_phase ss_validation_phase = {"validating", "samples", true, length, advance};

/* All but the learnt weights follows from the experiment, and is made again. */
void ss_wave_serialize(struct ss_job *job, struct ss_snapshot *snapshot)
{
    struct ss_wave *wave = &ss_classifier_of(job)->wave;
    if (snapshot->failed || job->phase > 0 || job->done >= length(job))
        return;
    struct step step = step_at(job, job->done);
    if (snapshot->restoring && step.shown > 0)
        snapshot->failed = !start_wave(wave, &step, snapshot->error);
    for (size_t i = 0; i < wave->count && !snapshot->failed; i++) {
        struct ss_synapses *synapses =
            &wave->models[i].network.projections[SS_TO_ASSOCIATION].synapses;
        ss_snapshot_enter(snapshot, "fold", i);
        ss_snapshot_array(snapshot, "weights", synapses->weights, synapses->weight_count);
        for (size_t k = 0; k < synapses->weight_count; k++)
            ss_snapshot_require(snapshot, "weights",
                                synapses->weights[k] >= 0 && synapses->weights[k] <= 1);
    }
}
