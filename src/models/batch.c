#include "base/memory.h"
#include "models/job.h"

bool ss_batch_create(struct ss_batch *batch, const struct ss_dataset *dataset, size_t count,
                     struct ss_error *error)
{
    *batch = (struct ss_batch){.dataset = dataset, .count = count};
    if (!ss_memory_suffices(44.0 * (double)count, "the list of samples", error) ||
        !SS_NEW(batch->places, count, error) || !SS_NEW(batch->winners, count, error) ||
        !SS_NEW(batch->predictions, count, error) || !SS_NEW(batch->first_spikes, count, error) ||
        (dataset->labels && !SS_NEW(batch->labels, count, error)))
        return false;
    for (size_t i = 0; i < count; i++) {
        batch->winners[i] = batch->predictions[i] = -1;
        batch->first_spikes[i] = NAN;
    }
    return true;
}

void ss_batch_place(struct ss_batch *batch, size_t index, struct ss_place place)
{
    batch->places[index] = place;
    if (batch->labels)
        batch->labels[index] = batch->dataset->labels[place.item];
}

bool ss_batch_pick(struct ss_batch *batch, const struct ss_dataset *dataset, size_t wanted,
                   uint64_t seed, struct ss_error *error)
{
    size_t count;
    uint32_t *picked = ss_pick_samples(dataset, wanted, seed, &count, error);
    bool ok = picked && ss_batch_create(batch, dataset, count, error);
    for (size_t i = 0; ok && i < count; i++)
        ss_batch_place(batch, i, ss_place_in_order(dataset, picked[i]));
    free(picked);
    return ok;
}

bool ss_batch_drawn(struct ss_batch *batch, const struct ss_dataset *dataset, size_t count,
                    uint64_t seed, struct ss_error *error)
{
    if (!ss_batch_create(batch, dataset, dataset->patch ? count : SS_MIN(count, dataset->items),
                         error))
        return false;
    for (size_t i = 0; i < batch->count; i++)
        ss_batch_place(batch, i, ss_place_drawn(dataset, seed, i));
    return true;
}

float *ss_batch_read(const struct ss_batch *batch, const struct ss_scaling *scaling, size_t first,
                     size_t count, struct ss_error *error)
{
    size_t dimensions = batch->dataset->schema.dimensions;
    float *samples;
    if (!ss_memory_suffices(4.0 * (double)count * (double)dimensions, "the table of samples",
                            error) ||
        !SS_NEW(samples, count * dimensions, error))
        return NULL;
    for (size_t i = 0; i < count; i++)
        ss_read_sample(batch->dataset, scaling, batch->places[first + i], samples + i * dimensions);
    return samples;
}

void ss_batch_serialize(struct ss_batch *batch, struct ss_snapshot *snapshot,
                        const struct ss_job *job)
{
    ss_snapshot_array(snapshot, "winners", batch->winners, batch->count);
    ss_snapshot_array(snapshot, "predictions", batch->predictions, batch->count);
    ss_snapshot_array(snapshot, "first_spikes", batch->first_spikes, batch->count);
    for (size_t i = 0; i < batch->count; i++)
        ss_snapshot_require(snapshot, "winners",
                            (uint32_t)batch->winners[i] + 1 <= job->codewords &&
                                (uint32_t)batch->predictions[i] + 1 <= job->schema.class_count);
}

void ss_batch_free(struct ss_batch *batch)
{
    free(batch->places);
    free(batch->labels);
    free(batch->winners);
    free(batch->predictions);
    free(batch->first_spikes);
    *batch = (struct ss_batch){0};
}
