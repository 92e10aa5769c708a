#include "run/testing.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "run/scoring.h"

enum { EXCERPT_SAMPLES = 20, EXCERPT_SPIKES = 60000 };

struct ss_trial *ss_run_trial(struct ss_run *run, unsigned worker, struct ss_error *error)
{
    if (!run->trials[worker])
        run->trials[worker] = ss_trial_create(&run->model, &run->model.network, error);
    return run->trials[worker];
}

struct shared_work {
    struct ss_run *run;
    struct ss_batch *batch;
    size_t first;
};

static bool answer(void *context, size_t task, unsigned worker, struct ss_error *error)
{
    const struct shared_work *work = context;
    struct ss_trial *trial = ss_run_trial(work->run, worker, error);
    struct ss_response response;
    if (!trial || !ss_batch_ask(work->batch, work->first + task, trial, 0, &response, error))
        return false;
    ss_batch_note(work->batch, work->first + task, &response);
    return true;
}

bool ss_run_answer(struct ss_run *run, struct ss_batch *batch, size_t first, size_t count,
                   struct ss_error *error)
{
    return ss_parallel_for(run->options.threads, count, answer,
                           &(struct shared_work){run, batch, first}, error);
}

static bool answer_some(struct ss_run *run, struct ss_batch *batch, uint64_t *done,
                        struct ss_error *error)
{
    size_t first = *done;
    size_t count = SS_MIN(batch->count - first, run->model.pace * run->options.threads);
    *done += count;
    return ss_run_answer(run, batch, first, count, error);
}

static uint64_t labelling_length(const struct ss_run *run)
{
    return run->labelled.count;
}

static bool label_some(struct ss_run *run, uint64_t *done, struct ss_error *error)
{
    struct ss_batch *batch = &run->labelled;
    struct ss_model *model = &run->model;
    return answer_some(run, batch, done, error) &&
           (*done < batch->count ||
            ss_batch_label(batch, ss_model_codebook(model), model->codeword_classes, error));
}

const struct ss_phase ss_labelling_phase = {"labelling", "samples", false, labelling_length,
                                            .advance = label_some};

static uint64_t test_length(const struct ss_run *run)
{
    return run->fold_of ? 0 : run->test.count;
}

static bool test_some(struct ss_run *run, uint64_t *done, struct ss_error *error)
{
    if (*done == 0 && !run->data.test)
        ss_notify(&run->experiment,
                  "[data] names no test data, so the scores are those of the training data");
    return answer_some(run, &run->test, done, error);
}

const struct ss_phase ss_test_phase = {"testing", "samples", false, test_length,
                                       .advance = test_some};

/* One sample from each equal part of the data. Its place there follows the golden ratio, since even
 * steps would find the same corner of every picture. The parts take their turns in leaps, so that
 * an excerpt which ends early is spread out too. */
static uint32_t excerpt_sample(size_t turn, size_t count)
{
    size_t parts = SS_MIN(count, EXCERPT_SAMPLES), leap = parts == EXCERPT_SAMPLES ? 7 : 1;
    size_t part = turn * leap % parts, first = part * count / parts;
    size_t length = (part + 1) * count / parts - first;
    return (uint32_t)(first + length * ((part + 1) * 610 % 987) / 987);
}

static bool present_excerpt(struct ss_run *run, struct ss_trial *trial, double *end,
                            struct ss_error *error)
{
    double onsets[EXCERPT_SAMPLES];
    uint32_t samples[EXCERPT_SAMPLES];
    size_t count = 0, spikes = 0;
    for (; count < SS_MIN(run->test.count, EXCERPT_SAMPLES) && spikes < EXCERPT_SPIKES; count++) {
        struct ss_response response;
        *end = onsets[count] = ss_next_onset(&run->model, *end);
        samples[count] = excerpt_sample(count, run->test.count);
        if (!ss_batch_ask(&run->test, samples[count], trial, *end, &response, error))
            return false;
        *end = ss_simulation_time(trial->simulation);
        spikes = 0;
        for (size_t i = 0; i < run->model.network.population_count; i++)
            spikes += ss_series_length(trial->writers[i].times);
    }
    ss_store_array(run->store, SS_PATH_TEST_ONSETS, onsets, SS_EXTENT(count), "sample");
    ss_store_array(run->store, SS_PATH_TEST_EXCERPT, samples, SS_EXTENT(count), "sample");
    return true;
}

bool ss_run_record_excerpt(struct ss_run *run, struct ss_error *error)
{
    const struct ss_network *network = &run->model.network;
    struct ss_trial *trial = ss_run_trial(run, 0, error);
    struct ss_spike_writer *writers;
    if (!trial || !SS_NEW(writers, network->population_count, error))
        return false;
    for (size_t i = 0; i < network->population_count; i++)
        writers[i] = ss_spike_writer_start(run->store, network->populations[i].name,
                                           network->populations[i].size, SIZE_MAX);
    double end = 0;
    ss_trial_record(trial, writers);
    bool ok = present_excerpt(run, trial, &end, error);
    ss_trial_record(trial, NULL);
    free(writers);
    for (size_t i = 0; i < network->population_count; i++)
        ss_spikes_set_span(run->store, network->populations[i].name, 0, end);
    return ok;
}
