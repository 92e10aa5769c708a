/* The paper's comparison model: neural gas places virtual receptors before any spike, and each
 * receptor drives one cluster group through fixed synapses. */
#include "analysis/competitive.h"
#include "base/memory.h"
#include "models/cluster/cluster.h"

/* The gas holds its samples in memory, up to this many values. */
static const size_t MOST_VALUES = 50000000;

static uint64_t placing_length(const struct ss_job *job)
{
    const struct ss_cluster *self = job->state;
    return ss_job_trains_on(job) ? 0 : self->receptors.count;
}

static bool place(struct ss_job *job, uint64_t *done, struct ss_error *error)
{
    struct ss_receptors *receptors = &((struct ss_cluster *)job->state)->receptors;
    struct ss_points samples;
    float *values =
        ss_cluster_first_samples(job, 1 + MOST_VALUES / job->schema.dimensions, &samples, error);
    bool ok =
        values && ss_neural_gas(samples, receptors->count, ss_neural_gas_annealing(samples.count),
                                job->seed, receptors->positions, error);
    if (ok) {
        ss_receptors_fit(receptors, values, samples.count);
        memcpy(job->codebook, receptors->positions,
               receptors->count * receptors->dimensions * sizeof *job->codebook);
    }
    free(values);
    *done = receptors->count;
    return ok;
}

const struct ss_phase ss_cluster_placing = {"neural gas", "receptors", true, placing_length, place};

bool ss_cluster_create_receptors(struct ss_job *job, struct ss_error *error)
{
    struct ss_cluster *self = job->state;
    return self->design.cluster.method != SS_BY_NEURAL_GAS ||
           ss_receptors_create(&self->receptors, job->codewords, job->schema.dimensions,
                               (enum ss_receptor_range)self->design.cluster.receptor_range, error);
}

void ss_cluster_serialize_receptors(struct ss_receptors *receptors, struct ss_snapshot *snapshot)
{
    size_t count = receptors->count;
    ss_snapshot_array(snapshot, "positions", receptors->positions, count * receptors->dimensions);
    ss_snapshot_array(snapshot, "nearest", receptors->nearest, count);
    ss_snapshot_array(snapshot, "farthest", receptors->farthest, count);
}

void ss_cluster_write_receptors(struct ss_job *job)
{
    const struct ss_receptors *receptors = &((struct ss_cluster *)job->state)->receptors;
    struct ss_extent extent = SS_EXTENT(receptors->count);
    if (receptors->count == 0)
        return;
    ss_store_array(job->store, "/receptors/nearest", receptors->nearest, extent, "receptor");
    ss_store_array(job->store, "/receptors/farthest", receptors->farthest, extent, "receptor");
}

bool ss_cluster_read_receptors(struct ss_job *job, struct ss_archive *archive,
                               struct ss_error *error)
{
    const struct ss_receptors *receptors = &((struct ss_cluster *)job->state)->receptors;
    if (!ss_cluster_create_receptors(job, error))
        return false;
    if (receptors->count == 0)
        return true;
    struct ss_extent extent = SS_EXTENT(receptors->count);
    memcpy(receptors->positions, job->codebook,
           receptors->count * receptors->dimensions * sizeof *job->codebook);
    if (!ss_archive_array(archive, "/receptors/nearest", receptors->nearest, extent, error) ||
        !ss_archive_array(archive, "/receptors/farthest", receptors->farthest, extent, error))
        return false;
    for (size_t i = 0; i < receptors->count; i++)
        if (!isfinite(receptors->farthest[i] - receptors->nearest[i]))
            return ss_reject(error, "%s: /receptors holds a value that is not finite",
                             ss_archive_name(archive));
    return true;
}
