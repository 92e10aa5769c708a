#include "base/memory.h"
#include "base/parallel.h"
#include "models/job.h"

#include <zlib.h>

enum { EXCERPT_SAMPLES = 20, EXCERPT_SPIKES = 60000 };

static void hear(void *context, size_t population, uint32_t neuron, double time)
{
    struct ss_trial *self = context;
    if (self->writers)
        ss_spike_write(&self->writers[population], time, neuron);
    if (self->network->populations[population].type->is_source || self->failed)
        return;
    if (SS_RESERVE(self->heard, self->heard_capacity, self->heard_count + 1, self->error))
        self->heard[self->heard_count++] =
            (struct ss_heard){time - self->onset, (uint32_t)population, neuron};
    else
        self->failed = true;
}

void ss_trial_record(struct ss_trial *self, struct ss_spike_writer *writers)
{
    self->writers = writers;
    for (size_t i = 0; i < self->network->population_count; i++) {
        bool wanted = writers || !self->network->populations[i].type->is_source;
        ss_simulation_listen(self->simulation, i, wanted ? hear : NULL, self);
    }
}

struct ss_trial *ss_trial_create(struct ss_network *network, size_t dimensions, uint64_t seed,
                                 struct ss_error *error)
{
    struct ss_trial *self;
    if (!SS_NEW(self, 1, error))
        return NULL;
    self->network = network;
    self->simulation = ss_simulation_create(network, seed, NULL, error);
    if (!self->simulation || !SS_NEW(self->sample, dimensions, error)) {
        ss_trial_destroy(self);
        return NULL;
    }
    ss_simulation_freeze(self->simulation);
    ss_trial_record(self, NULL);
    return self;
}

void ss_trial_destroy(struct ss_trial *self)
{
    if (!self)
        return;
    if (self->workspace)
        self->free_workspace(self->workspace);
    ss_simulation_destroy(self->simulation);
    free(self->sample);
    free(self->heard);
    free(self);
}

void ss_trial_begin(struct ss_trial *self, uint64_t draw, double onset)
{
    ss_simulation_restart(self->simulation, onset);
    self->draw = draw;
    self->onset = onset;
    self->heard_count = 0;
}

bool ss_trial_run(struct ss_trial *self, double span, struct ss_error *error)
{
    self->error = error;
    return ss_simulation_run_for(self->simulation, span, error) && !self->failed;
}

struct ss_trial *ss_job_trial(struct ss_job *job, unsigned worker, struct ss_error *error)
{
    if (!job->trials[worker])
        job->trials[worker] =
            ss_trial_create(&job->network, job->schema.dimensions, job->seed, error);
    return job->trials[worker];
}

uint64_t ss_draw_for(const float *sample, size_t dimensions)
{
    return (uint64_t)1 << 63 |
           crc32_z(0, (const unsigned char *)sample, dimensions * sizeof *sample);
}

static bool present(const struct ss_job *job, struct ss_trial *trial, const struct ss_batch *batch,
                    size_t index, double onset, struct ss_response *response,
                    struct ss_error *error)
{
    ss_read_sample(batch->dataset, &job->data.scaling, batch->places[index], trial->sample);
    ss_trial_begin(trial, ss_draw_for(trial->sample, job->schema.dimensions), onset);
    *response = (struct ss_response){-1, -1, NAN};
    return job->model->respond(job, trial, response, error);
}

struct shared_work {
    struct ss_job *job;
    struct ss_batch *batch;
    size_t first;
};

static bool answer(void *context, size_t task, unsigned worker, struct ss_error *error)
{
    const struct shared_work *work = context;
    struct ss_trial *trial = ss_job_trial(work->job, worker, error);
    size_t index = work->first + task;
    struct ss_response response;
    if (!trial || !present(work->job, trial, work->batch, index, 0, &response, error))
        return false;
    work->batch->winners[index] = response.winner;
    work->batch->predictions[index] = response.prediction;
    work->batch->first_spikes[index] = response.first_spike;
    return true;
}

bool ss_job_respond(struct ss_job *job, struct ss_batch *batch, size_t first, size_t count,
                    struct ss_error *error)
{
    return ss_parallel_for(job->options.threads, count, answer,
                           &(struct shared_work){job, batch, first}, error);
}

bool ss_job_respond_to_some(struct ss_job *job, struct ss_batch *batch, uint64_t *done,
                            struct ss_error *error)
{
    size_t weights = 0;
    for (size_t i = 0; i < job->network.projection_count; i++)
        weights += job->network.projections[i].synapses.weight_count;
    size_t per_thread = SS_MAX(8, (size_t)(4e8 / (double)(weights + 100000)));
    size_t first = *done, count = SS_MIN(batch->count - first, per_thread * job->options.threads);
    *done += count;
    return ss_job_respond(job, batch, first, count, error);
}

static bool present_excerpt(struct ss_job *job, struct ss_trial *trial, double *end,
                            struct ss_error *error)
{
    double onsets[EXCERPT_SAMPLES];
    size_t count = 0, spikes = 0;
    for (; count < SS_MIN(job->test.count, EXCERPT_SAMPLES) && spikes < EXCERPT_SPIKES; count++) {
        struct ss_response response;
        onsets[count] = *end;
        if (!present(job, trial, &job->test, count, *end, &response, error))
            return false;
        *end = ss_simulation_time(trial->simulation);
        spikes = 0;
        for (size_t i = 0; i < job->network.population_count; i++)
            spikes += ss_series_length(trial->writers[i].times);
    }
    ss_store_array(job->store, "/test/onsets", onsets, SS_EXTENT(count), "sample");
    return true;
}

bool ss_job_record_excerpt(struct ss_job *job, struct ss_error *error)
{
    const struct ss_network *network = &job->network;
    struct ss_trial *trial = ss_job_trial(job, 0, error);
    struct ss_spike_writer *writers;
    if (!trial || !SS_NEW(writers, network->population_count, error))
        return false;
    for (size_t i = 0; i < network->population_count; i++)
        writers[i] = ss_spike_writer_start(job->store, network->populations[i].name,
                                           network->populations[i].size, SIZE_MAX);
    double end = 0;
    ss_trial_record(trial, writers);
    bool ok = present_excerpt(job, trial, &end, error);
    ss_trial_record(trial, NULL);
    free(writers);
    for (size_t i = 0; i < network->population_count; i++)
        ss_spikes_set_span(job->store, network->populations[i].name, 0, end);
    return ok;
}

static uint64_t test_length(const struct ss_job *job)
{
    return job->test.count;
}

static bool test_some(struct ss_job *job, uint64_t *done, struct ss_error *error)
{
    if (*done == 0 && !job->data.test)
        ss_job_notice(job,
                      "[data] names no test data, so the scores are those of the training data");
    return ss_job_respond_to_some(job, &job->test, done, error);
}

const struct ss_phase ss_test_phase = {"testing", "samples", false, test_length, test_some};
