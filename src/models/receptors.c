#include "models/receptors.h"

#include "analysis/competitive.h"

#include <stdlib.h>
#include <string.h>

bool ss_receptors_place(struct ss_receptors *self, const struct ss_model *model,
                        const struct ss_training *training, const double *codebook,
                        struct ss_error *error)
{
    struct ss_points samples;
    float *values = ss_first_samples(
        model, training, ss_draws_that_fit(model, training, "the receptors"), &samples, error);
    bool ok = values && (codebook ||
                         ss_neural_gas(samples, self->count, ss_neural_gas_annealing(samples.count),
                                       model->seed, self->positions, training->watch, error));
    for (size_t i = 0; codebook && i < self->count * self->dimensions; i++)
        self->positions[i] = (float)ss_scale(&model->scaling, i % self->dimensions, codebook[i]);
    if (ok)
        ss_receptors_fit(self, values, samples.count);
    free(values);
    return ok;
}

void ss_receptors_inherit(struct ss_receptors *fresh, const struct ss_receptors *placed)
{
    fresh->range = placed->range;
    if (placed->count == 0)
        return;
    memcpy(fresh->positions, placed->positions, placed->count * placed->dimensions * sizeof(float));
    memcpy(fresh->nearest, placed->nearest, placed->count * sizeof(double));
    memcpy(fresh->farthest, placed->farthest, placed->count * sizeof(double));
}

static bool are_sound(const struct ss_receptors *self)
{
    bool sound = true;
    for (size_t i = 0; i < self->count * self->dimensions; i++)
        sound &= isfinite(self->positions[i]);
    for (size_t i = 0; i < self->count; i++)
        sound &= self->nearest[i] >= 0 && isfinite(self->farthest[i] - self->nearest[i]);
    return sound;
}

void ss_receptors_serialize(struct ss_receptors *self, struct ss_snapshot *snapshot)
{
    ss_snapshot_array(snapshot, "positions", self->positions, self->count * self->dimensions);
    ss_snapshot_array(snapshot, "nearest", self->nearest, self->count);
    ss_snapshot_array(snapshot, "farthest", self->farthest, self->count);
    ss_snapshot_require(snapshot, "positions", are_sound(self));
}

void ss_store_receptor_ranges(struct ss_store *store, const struct ss_receptors *self)
{
    ss_store_array(store, SS_PATH_RECEPTOR_NEAREST, self->nearest, SS_EXTENT(self->count),
                   "receptor");
    ss_store_array(store, SS_PATH_RECEPTOR_FARTHEST, self->farthest, SS_EXTENT(self->count),
                   "receptor");
}

void ss_store_receptors(struct ss_store *store, const struct ss_receptors *self)
{
    ss_store_array(store, SS_PATH_RECEPTOR_POSITIONS, self->positions,
                   SS_EXTENT(self->count, self->dimensions), "receptor, dimension");
    if (self->range != SS_RANGE_OF_SAMPLE)
        ss_store_receptor_ranges(store, self);
}

bool ss_archive_receptor_ranges(struct ss_archive *result, struct ss_receptors *self,
                                struct ss_error *error)
{
    struct ss_extent each = SS_EXTENT(self->count);
    return (self->range == SS_RANGE_OF_SAMPLE ||
            (ss_archive_array(result, SS_PATH_RECEPTOR_NEAREST, self->nearest, each, error) &&
             ss_archive_array(result, SS_PATH_RECEPTOR_FARTHEST, self->farthest, each, error))) &&
           (are_sound(self) ||
            ss_reject(error, "%s: " SS_PATH_RECEPTORS " is out of range", ss_archive_name(result)));
}
