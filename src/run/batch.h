/* Samples of one data set, and the answers to them. */
#pragma once

#include "models/training.h"
#include "models/trial.h"

struct ss_batch {
    const struct ss_dataset *dataset;
    size_t count;
    struct ss_place *places;
    int32_t *labels; /* NULL where the data has none */
    int32_t *winners, *predictions;
    size_t stages;  /* how many of the model's are asked: 1 at first */
    int32_t *later; /* per sample, the winners of those but the first */
    double *first_spikes;
    int32_t (*leaders)[SS_DECISION_TIMES]; /* where to keep those; not the batch's own, or NULL */
};

/* Room for `count` samples, with no answers yet. Fill it with ss_batch_place(). */
bool ss_batch_create(struct ss_batch *batch, const struct ss_dataset *dataset, size_t count,
                     struct ss_error *error);
void ss_batch_place(struct ss_batch *batch, size_t index, struct ss_place place);

/* Makes room for the answers of so many stages. */
bool ss_batch_add_stages(struct ss_batch *batch, size_t stages, struct ss_error *error);

static inline int32_t *ss_batch_winner(const struct ss_batch *batch, size_t index, size_t stage)
{
    return stage ? &batch->later[index * (batch->stages - 1) + stage - 1] : &batch->winners[index];
}

/* Writes the winners as sample x stage, if there are several stages. */
void ss_store_stage_winners(struct ss_store *store, const char *path, const struct ss_batch *batch);

/* `wanted` of the samples, picked at random; all of them, in order, for 0. */
bool ss_batch_pick(struct ss_batch *batch, const struct ss_dataset *dataset, size_t wanted,
                   uint64_t seed, struct ss_error *error);

/* The first draws, as ss_training_places() gives them. */
bool ss_batch_drawn(struct ss_batch *batch, const struct ss_training *training, size_t count,
                    struct ss_error *error);

/* `count` scaled samples from `first` on, as rows. Release with free(). */
static inline float *ss_batch_read(const struct ss_batch *batch, const struct ss_scaling *scaling,
                                   size_t first, size_t count, struct ss_error *error)
{
    return ss_read_samples(batch->dataset, scaling, batch->places + first, count, error);
}

/* Presents one of its samples at `onset`, and gives the decision. */
bool ss_batch_ask(const struct ss_batch *batch, size_t index, struct ss_trial *trial, double onset,
                  struct ss_response *response, struct ss_error *error);
void ss_batch_note(struct ss_batch *batch, size_t index, const struct ss_response *response);

/* The answers alone. */
void ss_batch_serialize(struct ss_batch *batch, struct ss_snapshot *snapshot,
                        const struct ss_model *model);

/* Also after a failure, and for a zeroed batch. */
void ss_batch_free(struct ss_batch *batch);
