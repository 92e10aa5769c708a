/* Asking a trained network about samples. Each sample meets the network at rest, with its rules
 * frozen, so an answer depends neither on the other samples nor on the thread that found it. */
#pragma once

#include "data/sampling.h"
#include "kernel/simulation.h"
#include "store/sonata.h"

struct ss_job;

struct ss_response {
    int32_t winner;     /* a codeword; -1 for none */
    int32_t prediction; /* a class; -1 for none */
    double first_spike; /* of the winner, ms from the sample's onset; NAN for none */
};

struct ss_heard {
    double time; /* ms from the sample's onset */
    uint32_t population, neuron;
};

/* One thread's means of presenting samples. */
struct ss_trial {
    struct ss_simulation *simulation;
    float *sample; /* scaled */
    uint64_t draw; /* names this presentation's random streams */
    /* The spikes since the onset, in order, of every population but the sources. */
    struct ss_heard *heard;
    size_t heard_count;
    /* For the model to keep what it needs from one sample to the next. */
    void *workspace;
    void (*free_workspace)(void *workspace);

    const struct ss_network *network;
    size_t heard_capacity;
    double onset;
    struct ss_spike_writer *writers; /* per population, while an excerpt is recorded */
    struct ss_error *error;
    bool failed;
};

struct ss_trial *ss_trial_create(struct ss_network *network, size_t dimensions, uint64_t seed,
                                 struct ss_error *error);
void ss_trial_destroy(struct ss_trial *trial);

/* Puts the network at rest, with nothing heard, for a sample that starts at `onset`. */
void ss_trial_begin(struct ss_trial *trial, uint64_t draw, double onset);

/* A draw that follows from the sample itself, so it gets the same answer wherever it stands. */
uint64_t ss_draw_for(const float *sample, size_t dimensions);

/* Runs the simulation on, and adds to what was heard. */
bool ss_trial_run(struct ss_trial *trial, double span, struct ss_error *error);

/* Sends all spikes from now on, the sources' too, to these writers; NULL ends that. */
void ss_trial_record(struct ss_trial *trial, struct ss_spike_writer *writers);

/* Samples of one data set, and the answers to them. */
struct ss_batch {
    const struct ss_dataset *dataset;
    size_t count;
    struct ss_place *places;
    int32_t *labels; /* NULL where the data has none */
    int32_t *winners, *predictions;
    double *first_spikes;
};

/* Room for `count` samples, with no answers yet. Fill it with ss_batch_place(). */
bool ss_batch_create(struct ss_batch *batch, const struct ss_dataset *dataset, size_t count,
                     struct ss_error *error);
void ss_batch_place(struct ss_batch *batch, size_t index, struct ss_place place);

/* `wanted` of the samples, picked at random; all of them, in order, for 0. */
bool ss_batch_pick(struct ss_batch *batch, const struct ss_dataset *dataset, size_t wanted,
                   uint64_t seed, struct ss_error *error);

/* The first `count` training draws; fewer where whole items would only come round again. */
bool ss_batch_drawn(struct ss_batch *batch, const struct ss_dataset *dataset, size_t count,
                    uint64_t seed, struct ss_error *error);

/* `count` scaled samples from `first` on, as rows. Release with free(). */
float *ss_batch_read(const struct ss_batch *batch, const struct ss_scaling *scaling, size_t first,
                     size_t count, struct ss_error *error);

/* The answers alone. */
void ss_batch_serialize(struct ss_batch *batch, struct ss_snapshot *snapshot,
                        const struct ss_job *job);

/* Also after a failure, and for a zeroed batch. */
void ss_batch_free(struct ss_batch *batch);

/* The trial of one of the job's threads, which is made when first needed. */
struct ss_trial *ss_job_trial(struct ss_job *job, unsigned worker, struct ss_error *error);

/* Answers samples first .. first + count - 1, on all the job's threads. */
bool ss_job_respond(struct ss_job *job, struct ss_batch *batch, size_t first, size_t count,
                    struct ss_error *error);

/* As a phase's `advance`: answers some samples from *done on. */
bool ss_job_respond_to_some(struct ss_job *job, struct ss_batch *batch, uint64_t *done,
                            struct ss_error *error);

/* Presents the first test samples one after another, and writes their spikes to the result. */
bool ss_job_record_excerpt(struct ss_job *job, struct ss_error *error);

/* Answers job->test. */
extern const struct ss_phase ss_test_phase;
