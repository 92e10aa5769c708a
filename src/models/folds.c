#include "models/folds.h"

#include "analysis/classes.h"
#include "base/memory.h"
#include "base/random.h"
#include "models/job.h"

#include <string.h>

static const double MOST_VALUES = 2e8;

bool ss_job_deal_folds(struct ss_job *job, size_t count, size_t repeats, struct ss_error *error)
{
    const struct ss_dataset *train = job->data.train;
    job->folds = (struct ss_folds){count, repeats, NULL};
    bool ok = SS_NEW(job->folds.of_item, repeats * train->items, error);
    for (size_t repeat = 0; ok && repeat < repeats; repeat++)
        ok = ss_stratified_folds(train->labels, train->items, job->schema.class_count, count,
                                 job->seed, repeat, job->folds.of_item + repeat * train->items,
                                 error);
    return ok;
}

static uint64_t derived_seed(uint64_t seed, const char *purpose, size_t entity)
{
    struct ss_random random = ss_random_stream(seed, purpose, entity);
    return ss_random_bits(&random);
}

static bool copy_scaling(struct ss_scaling *copy, const struct ss_scaling *scaling,
                         struct ss_error *error)
{
    size_t count = scaling->dimensions;
    *copy = (struct ss_scaling){.dimensions = count, .identity = scaling->identity};
    if (!SS_NEW(copy->offset, count, error) || !SS_NEW(copy->span, count, error))
        return false;
    memcpy(copy->offset, scaling->offset, count * sizeof *copy->offset);
    memcpy(copy->span, scaling->span, count * sizeof *copy->span);
    return true;
}

bool ss_split_create(struct ss_split *split, const struct ss_job *job, size_t number,
                     struct ss_error *error)
{
    const struct ss_dataset *train = job->data.train;
    *split = (struct ss_split){.dataset = train, .seed = job->seed, .order_seed = job->seed};
    if (number == SS_ALL_DATA) /* the job's scaling may be that of a model that it trains on */
        return copy_scaling(&split->scaling, &job->data.scaling, error);
    split->repeat = number / job->folds.count;
    split->fold = number % job->folds.count;
    split->fold_of = job->folds.of_item + split->repeat * train->items;
    split->seed = derived_seed(job->seed, "fold", number);
    split->order_seed = derived_seed(job->seed, "repeat", split->repeat);

    uint32_t *items;
    if (!SS_NEW(items, train->items, error))
        return false;
    size_t count = 0;
    for (uint32_t item = 0; item < train->items; item++)
        if (split->fold_of[item] != split->fold)
            items[count++] = item;
    bool ok = ss_scaling_fit(&split->scaling, train, items, count, error);
    free(items);
    return ok;
}

bool ss_split_training(const struct ss_split *split, const struct ss_job *job,
                       struct ss_batch *batch, struct ss_error *error)
{
    double draws =
        fmin((double)job->data_options.train_samples, MOST_VALUES / (double)job->schema.dimensions);
    if (!ss_batch_drawn(batch, split->dataset, (size_t)draws, split->order_seed, error))
        return false;
    size_t kept = 0;
    for (size_t i = 0; i < batch->count; i++)
        if (!ss_split_holds_out(split, batch->places[i]))
            ss_batch_place(batch, kept++, batch->places[i]);
    batch->count = kept;
    return kept > 0 || ss_config_reject(job->config, "data", "train_samples", error,
                                        "so few samples leave a fold nothing to learn from");
}
