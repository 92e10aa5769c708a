/* A model is a recipe: it builds a network and says how to present a sample to it. The job
 * (job.h) does the rest for all models alike: data, progress, checkpoints, threads and files. */
#pragma once

#include "base/parameter.h"
#include "kernel/snapshot.h"
#include "store/archive.h"

struct ss_job;
struct ss_trial;
struct ss_response;

/* A stretch of a job, such as training or testing. */
struct ss_phase {
    const char *name; /* as the progress bar shows it */
    const char *unit; /* what its length counts: "samples" */
    bool trains;      /* its time counts as training, and otherwise as testing */
    uint64_t (*length)(const struct ss_job *job); /* 0 skips the phase */
    /* Does a fraction of a second's work from *done on, and moves *done past it. A checkpoint may
     * follow any call. Where a call ends must not change the result, or else must follow from
     * the experiment alone: never from the clock or the number of threads. */
    bool (*advance)(struct ss_job *job, uint64_t *done, struct ss_error *error);
};

/* How a host presents a sample to a network that runs elsewhere. Times are ms. */
struct ss_protocol {
    size_t input;      /* the population that it plays */
    size_t outputs[2]; /* those that a decision needs */
    size_t output_count;
    double stimulus, gap;
    /* A stimulus may instead end at this many spikes of outputs[0], or else after the longest. */
    uint64_t spike_limit;
    double longest_stimulus;
};

/* Hooks from `serialize` on may be NULL. */
struct ss_model {
    const char *name, *summary;
    const struct ss_section *sections; /* its own, ended by a NULL name */
    bool takes_data;
    size_t state_size; /* of job->state, which starts zeroed */

    /* Reads its sections of job->config, before any data is loaded. Also for a stored result. */
    bool (*configure)(struct ss_job *job, struct ss_error *error);
    /* Builds job->network, untrained, and whatever its phases need. Must be quick: a resumed
     * job does it again, and only then restores its state. */
    bool (*build)(struct ss_job *job, struct ss_error *error);
    const struct ss_phase *const *phases; /* ended by NULL */

    /* Saves or restores what its phases have changed. The job sees to the simulation, the
     * codebook, the test responses, the learning curve, the metrics and every series. */
    void (*serialize)(struct ss_job *job, struct ss_snapshot *snapshot);
    /* After the last phase: adds metrics of its own. */
    bool (*score)(struct ss_job *job, struct ss_error *error);
    /* Writes to job->store what is special to it, and reads that back from a result. Reading
     * must check that the stored network is one that `respond` can work with. */
    void (*write)(struct ss_job *job);
    bool (*read)(struct ss_job *job, struct ss_archive *archive, struct ss_error *error);
    /* After `build`: takes what `earlier`, a stored model of the same kind, has learnt, so that
     * training goes on from there. models/inherit.h has the means. */
    bool (*inherit)(struct ss_job *job, struct ss_job *earlier, struct ss_error *error);

    /* Presents trial->sample to the frozen network, which is at rest, and decides. Runs on
     * several threads at once, so it changes nothing but the trial and the response. */
    bool (*respond)(const struct ss_job *job, struct ss_trial *trial, struct ss_response *response,
                    struct ss_error *error);
    /* The same in two halves, for a host. The first sets the input going for trial->sample;
     * the second, which follows it, decides from trial->heard. A model has all three or none.
     */
    bool (*encode)(const struct ss_job *job, struct ss_trial *trial, struct ss_error *error);
    void (*decide)(const struct ss_job *job, struct ss_trial *trial, struct ss_response *response);
    struct ss_protocol (*protocol)(const struct ss_job *job);

    /* Frees what job->state points to, however far the job got. */
    void (*release)(void *state);
};

/* Ends with NULL. */
extern const struct ss_model *const ss_models[];

extern const struct ss_model ss_som_model;
extern const struct ss_model ss_cluster_model;
extern const struct ss_model ss_classifier_model;
extern const struct ss_model ss_network_model;

/* The sections that all models share; ended by a NULL name. */
extern const struct ss_section ss_common_sections[];
