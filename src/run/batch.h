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
    double *first_spikes;
    int32_t (*leaders)[SS_DECISION_TIMES]; /* where to keep those; not the batch's own, or NULL */
};

/* Room for `count` samples, with no answers yet. Fill it with ss_batch_place(). */
bool ss_batch_create(struct ss_batch *batch, const struct ss_dataset *dataset, size_t count,
                     struct ss_error *error);
void ss_batch_place(struct ss_batch *batch, size_t index, struct ss_place place);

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
