/* A model, trained or in training: all that it takes to answer samples. */
#pragma once

#include "analysis/metrics.h"
#include "analysis/stages.h"
#include "base/pool.h"
#include "coding/code.h"
#include "data/scaling.h"
#include "models/experiment.h"
#include "store/archive.h"

/* How a sample is presented, here or by the host of a network that runs elsewhere. */
struct ss_protocol {
    const struct ss_code *code;
    const void *code_parameters;
    size_t input;      /* the population that plays the code */
    size_t outputs[2]; /* those that a decision needs */
    size_t output_count;
    /* ms. A network that cannot be put at rest needs the gap after each stimulus. The spikes that
     * matter, in and out, come between `first` and `last`. */
    struct ss_timing timing;
    bool is_race; /* the first spike of the output decides */
    /* A stimulus may instead end at this many spikes of outputs[0], or else after the longest. */
    uint64_t spike_limit;
    double longest_stimulus;
};

/* A later stage is a population of inputs and a race of its own. The host works out what the
 * earlier stages left of the sample, and plays that as 0.5 + remainder / span. */
struct ss_stage {
    size_t input;
    double span; /* 0 until the stage starts to learn; it is passed over until then */
};

struct ss_model {
    const struct ss_experiment *experiment;
    void *state;         /* the recipe's own */
    struct ss_pool pool; /* arrays that last as long as the model */
    uint64_t seed;
    struct ss_network network;

    /* The rest is for models that take data. */
    const struct ss_schema *schema; /* the training data's, or else the next */
    struct ss_schema stored_schema;
    struct ss_scaling scaling;
    struct ss_protocol protocol;
    uint64_t pace;   /* how many samples take one thread a fraction of a second */
    float *codebook; /* scaled to 0..1; NULL where it has none */
    size_t codewords;
    size_t stage_count; /* 1, or more with a codebook for each: see analysis/stages.h */
    struct ss_stage stages[SS_MOST_STAGES];
    const float *receptors;    /* `codewords` of them, for figures to show in its place */
    struct ss_map_shape map;   /* zeroed unless the codewords form a map */
    int32_t *codeword_classes; /* what a winner stands for, unless the recipe predicts otherwise */
};

/* Starts an empty model. Release with ss_model_free(), also after a failure. */
bool ss_model_create(struct ss_model *model, const struct ss_experiment *experiment,
                     struct ss_error *error);
void ss_model_free(struct ss_model *model);

/* The protocol's timing, with room for the spikes that flaws have moved. */
struct ss_timing ss_timing_with_flaws(const struct ss_model *model);

/* Refuses a result whose parts contradict each other. */
#define ss_reject_misfit(result, error)                                                            \
    ss_reject(error, "%s: the stored network does not fit its experiment", ss_archive_name(result))

static inline struct ss_points ss_model_codebook(const struct ss_model *model)
{
    return (struct ss_points){model->codebook, model->codewords, model->schema->dimensions};
}
