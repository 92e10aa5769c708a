/* One run of one experiment, or a trained model read back from its result. */
#pragma once

#include "analysis/points.h"
#include "config/config.h"
#include "data/data.h"
#include "kernel/simulation.h"
#include "models/folds.h"
#include "models/model.h"
#include "models/trial.h"
#include "store/metrics.h"
#include "store/store.h"

/* How a job speaks to whoever runs it. Each function may be NULL. */
struct ss_observer {
    void *context;
    void (*progress)(void *context, const struct ss_phase *phase, uint64_t done, uint64_t total);
    void (*notice)(void *context, const char *line);
    void (*wrote)(void *context, const char *path);
    bool (*interrupted)(void *context); /* true ends the job, after a checkpoint */
};

static inline void ss_show_progress(const struct ss_observer *observer,
                                    const struct ss_phase *phase, uint64_t done, uint64_t total)
{
    if (observer->progress)
        observer->progress(observer->context, phase, done, total);
}

static inline bool ss_is_interrupted(const struct ss_observer *observer)
{
    return observer->interrupted && observer->interrupted(observer->context);
}

struct ss_job_options {
    const char *output; /* the result file; NULL for metrics alone, with no file or checkpoint */
    unsigned threads;   /* 0: one per core */
    bool resume;
    struct ss_observer observer;
};

struct ss_experiment {
    const char *model;
    int64_t seed;
    const char *baselines;
    struct ss_paths start_from;
    double checkpoint_seconds;
};

enum { SS_MOST_CURVE_POINTS = 32 };

/* A metric over the course of training, measured on training samples. */
struct ss_curve {
    const char *metric; /* NULL for no curve */
    size_t count;
    uint64_t samples[SS_MOST_CURVE_POINTS];
    double values[SS_MOST_CURVE_POINTS];
    size_t probe; /* it scores the codebook on so many of the first training draws; or 0 */
    struct ss_metrics levels; /* the baselines' scores on those same samples */
};

static inline void ss_curve_add(struct ss_curve *curve, uint64_t samples, double value)
{
    if (curve->count == SS_MOST_CURVE_POINTS)
        return;
    curve->samples[curve->count] = samples;
    curve->values[curve->count++] = value;
}

struct ss_job {
    const struct ss_model *model;
    void *state; /* the model's own */
    struct ss_config *config;
    struct ss_job_options options;
    struct ss_experiment experiment;
    uint64_t seed;

    /* For models that take data. A stored model has the schema and the scaling, and no data sets.
     */
    struct ss_data_options data_options;
    struct ss_data data;
    struct ss_schema schema;
    struct ss_batch test; /* of the test data, or of the training data where there is none */
    struct ss_folds folds;

    bool is_prepared;
    struct ss_network network;
    struct ss_simulation *simulation; /* for training; made after the model's build */
    struct ss_trial **trials;         /* one per thread, made when first needed */

    /* Scaled to 0..1; NULL where the model has none. The model allocates and fills it. */
    float *codebook;
    size_t codewords;
    const float
        *receptors;     /* `codewords` of them, for figures to show where there is no codebook */
    size_t map_columns; /* where the codewords schema a map; otherwise 0 */

    struct ss_curve curve;
    struct ss_metrics metrics;

    struct ss_store *store; /* the result being written; NULL where there is no output */
    size_t phase;
    uint64_t done;
    uint32_t fingerprints[3]; /* training data, test data, untrained network */
    struct {
        double train, test, total;
    } seconds;
};

/* Reads and checks the experiment. The job takes the config over, even if it fails. */
struct ss_job *ss_job_create(struct ss_config *config, struct ss_job_options options,
                             struct ss_error *error);

/* Loads the data and builds the untrained network. ss_job_run() does so, unless it is done. */
bool ss_job_prepare(struct ss_job *job, struct ss_error *error);

/* Trains, tests, scores and writes. */
bool ss_job_run(struct ss_job *job, struct ss_error *error);

/* The trained model of a result, ready to respond. */
struct ss_job *ss_job_open_file(const char *path, struct ss_job_options options,
                                struct ss_error *error);

/* Answers and scores job->test, for a job that is trained already. */
bool ss_job_test(struct ss_job *job, struct ss_error *error);

void ss_job_free(struct ss_job *job);

/* For models. */

SS_PRINTF(2) void ss_job_notice(const struct ss_job *job, const char *format, ...);

void ss_job_wrote(const struct ss_job *job, const char *path);

/* Fails once the job is interrupted. For work that has no checkpoints. */
bool ss_job_may_go_on(const struct ss_job *job, struct ss_error *error);

/* Gives data.train_samples this value, in the stored experiment too, unless it has one. */
bool ss_job_default_train_samples(struct ss_job *job, uint64_t count, struct ss_error *error);

/* Whether it starts from a stored model. */
static inline bool ss_job_trains_on(const struct ss_job *job)
{
    return job->experiment.start_from.count > 0;
}

static inline struct ss_points ss_job_codebook(const struct ss_job *job)
{
    return (struct ss_points){job->codebook, job->codewords, job->schema.dimensions};
}
