/* Cross-validation: the splits of the training data that a model and its baselines share. */
#pragma once

#include "data/sampling.h"

struct ss_batch;
struct ss_job;

/* Zeroed where a job does not cross-validate. */
struct ss_folds {
    size_t count, repeats;
    uint32_t *of_item; /* repeats x items: the fold in which each is tested */
};

/* Deals the labelled training data into job->folds, class by class. */
bool ss_job_deal_folds(struct ss_job *job, size_t count, size_t repeats, struct ss_error *error);

/* What one model may learn from: all but one fold, or all the training data. */
struct ss_split {
    const struct ss_dataset *dataset;
    const uint32_t *fold_of; /* NULL for all the data */
    size_t repeat, fold;
    uint64_t seed;             /* for what the model draws */
    uint64_t order_seed;       /* for the training draws, which the folds of a repeat share */
    struct ss_scaling scaling; /* fitted on what it may learn from */
};

#define SS_ALL_DATA SIZE_MAX

/* `number` is repeat * folds + fold, or SS_ALL_DATA. Release with ss_scaling_free(). */
bool ss_split_create(struct ss_split *split, const struct ss_job *job, size_t number,
                     struct ss_error *error);

static inline bool ss_split_holds_out(const struct ss_split *split, struct ss_place place)
{
    return split->fold_of && split->fold_of[place.item] == split->fold;
}

/* Whether a sample of job->test is for this split's model to answer. */
static inline bool ss_split_tests(const struct ss_split *split, struct ss_place place)
{
    return !split->fold_of || ss_split_holds_out(split, place);
}

/* The first pass of training draws, less those held out, and no more than fit well in memory. */
bool ss_split_training(const struct ss_split *split, const struct ss_job *job,
                       struct ss_batch *batch, struct ss_error *error);
