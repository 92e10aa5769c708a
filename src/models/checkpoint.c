#include "models/checkpoint.h"

#include "base/atomic_file.h"
#include "base/memory.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

struct path {
    char text[PATH_MAX + 16];
};

static struct path checkpoint_path(const struct ss_job *job)
{
    struct path path;
    snprintf(path.text, sizeof path.text, "%s.checkpoint", job->options.output);
    return path;
}

/* A snapshot that is kept in an HDF5 file, under /state. */
struct file_snapshot {
    struct ss_snapshot snapshot;
    struct ss_store *store;
    struct ss_archive *archive;
};

static bool move_items(struct ss_snapshot *snapshot, const char *name, enum ss_item_type item,
                       void *items, size_t count)
{
    static const enum ss_stored_type types[] = {[SS_BYTES] = SS_STORED_UINT8,
                                                [SS_INDICES] = SS_STORED_UINT32,
                                                [SS_COUNTS] = SS_STORED_UINT64,
                                                [SS_FLOATS] = SS_STORED_FLOAT,
                                                [SS_DOUBLES] = SS_STORED_DOUBLE};
    const struct file_snapshot *file = (struct file_snapshot *)snapshot;
    if (snapshot->restoring)
        return ss_archive_typed(file->archive, SS_AT("/state/%s", name), types[item], items,
                                SS_EXTENT(count), snapshot->error);
    ss_store_typed(file->store, SS_AT("/state/%s", name), types[item], items, SS_EXTENT(count),
                   NULL);
    return ss_store_check(file->store, snapshot->error);
}

static void serialize_metrics(struct ss_metrics *metrics, const char *name,
                              struct ss_snapshot *snapshot)
{
    ss_snapshot_enter(snapshot, name, 0);
    ss_snapshot_size(snapshot, "count", &metrics->count, SS_MOST_METRICS);
    for (size_t i = 0; i < metrics->count; i++) {
        struct ss_metric *metric = &metrics->items[i];
        ss_snapshot_enter(snapshot, name, i);
        ss_snapshot_items(snapshot, "name", SS_BYTES, metric->name, sizeof metric->name - 1);
        ss_snapshot_array(snapshot, "value", &metric->value, 1);
    }
}

static bool serialize(struct ss_job *job, struct ss_snapshot *snapshot)
{
    size_t phases = 0;
    while (job->model->phases[phases])
        phases++;
    ss_snapshot_enter(snapshot, "job", 0);
    ss_snapshot_size(snapshot, "phase", &job->phase, phases - 1);
    ss_snapshot_array(snapshot, "done", &job->done, 1);
    ss_snapshot_size(snapshot, "curve_count", &job->curve.count, SS_MOST_CURVE_POINTS);
    ss_snapshot_array(snapshot, "curve_samples", job->curve.samples, job->curve.count);
    ss_snapshot_array(snapshot, "curve_values", job->curve.values, job->curve.count);
    if (job->codebook)
        ss_snapshot_array(snapshot, "codebook", job->codebook,
                          job->codewords * job->schema.dimensions);
    ss_batch_serialize(&job->test, snapshot, job);
    serialize_metrics(&job->metrics, "metrics", snapshot);
    serialize_metrics(&job->curve.levels, "levels", snapshot);
    ss_simulation_serialize(job->simulation, snapshot);
    ss_snapshot_enter(snapshot, "model", 0);
    if (job->model->serialize && !snapshot->failed)
        job->model->serialize(job, snapshot);
    return !snapshot->failed;
}

bool ss_checkpoint_save(struct ss_job *job, struct ss_error *error)
{
    char *experiment = ss_config_resolved(job->config, error);
    struct ss_store *store = experiment ? ss_store_create(checkpoint_path(job).text, error) : NULL;
    if (store)
        ss_store_text(store, "/experiment", experiment);
    free(experiment);
    if (!store)
        return false;
    ss_store_array(store, "/fingerprints", job->fingerprints, SS_EXTENT(3), NULL);
    ss_series_save_all(job->store, store, "/recordings");
    struct file_snapshot file = {{.move = move_items, .error = error}, .store = store};
    if (serialize(job, &file.snapshot))
        return ss_store_commit(store, error);
    ss_store_discard(store);
    return false;
}

static bool is_same_run(const struct ss_job *job, struct ss_archive *archive,
                        struct ss_error *error)
{
    static const char *const inputs[] = {"the training data", "the test data",
                                         "the network, or a file that it is built from,"};
    uint32_t fingerprints[3];
    if (!ss_archive_array(archive, "/fingerprints", fingerprints, SS_EXTENT(3), error))
        return false;
    char *before = ss_archive_text(archive, "/experiment", error);
    char *now = before ? ss_config_resolved(job->config, error) : NULL;
    bool same = now && ss_config_same(before, now, "output", error);
    for (size_t i = 0; same && i < SS_COUNT(inputs); i++)
        same = fingerprints[i] == job->fingerprints[i] ||
               ss_reject(error, "%s has changed", inputs[i]);
    if (now && !same)
        ss_error_prefix(error, "cannot resume from %s", ss_archive_name(archive));
    free(before);
    free(now);
    return same;
}

static bool restore(struct ss_job *job, const char *path, struct ss_error *error)
{
    struct ss_archive *archive = ss_archive_open(path, error);
    if (!archive)
        return false;
    struct file_snapshot file = {{.restoring = true, .move = move_items, .error = error},
                                 .archive = archive};
    bool ok = is_same_run(job, archive, error) && serialize(job, &file.snapshot) &&
              ss_network_check(&job->network, error) &&
              ss_series_restore_all(job->store, archive, "/recordings", error);
    ss_archive_close(archive);
    if (!ok && !strstr(error->message, path))
        ss_error_prefix(error, "%s", path);
    return ok;
}

static uint32_t summed(uint32_t sum, const void *items, size_t count, size_t item_size)
{
    return items ? (uint32_t)crc32_z(sum, items, count * item_size) : sum;
}

static uint32_t network_fingerprint(const struct ss_network *network)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < network->population_count; i++) {
        const struct ss_population *population = &network->populations[i];
        sum = summed(sum, population->initial, population->size, sizeof(double));
        for (size_t k = 0; k < population->spike_count; k++) {
            sum = summed(sum, &population->spikes[k].time, 1, sizeof(double));
            sum = summed(sum, &population->spikes[k].neuron, 1, sizeof(uint32_t));
        }
    }
    for (size_t i = 0; i < network->projection_count; i++) {
        const struct ss_synapses *synapses = &network->projections[i].synapses;
        sum = summed(sum, synapses->weights, synapses->weight_count, sizeof(float));
        sum = summed(sum, synapses->target, synapses->weight_count, sizeof(uint32_t));
        sum = summed(sum, synapses->delays, synapses->weight_count, sizeof(double));
        sum = summed(sum, synapses->row_start, synapses->sources, sizeof(size_t));
    }
    return sum;
}

static uint32_t data_fingerprint(const struct ss_dataset *dataset)
{
    uint64_t fingerprint = dataset ? ss_dataset_fingerprint(dataset) : 0;
    return (uint32_t)(fingerprint ^ fingerprint >> 32);
}

bool ss_checkpoint_start(struct ss_job *job, struct ss_error *error)
{
    job->fingerprints[0] = data_fingerprint(job->data.train);
    job->fingerprints[1] = data_fingerprint(job->data.test);
    job->fingerprints[2] = network_fingerprint(&job->network);

    struct path path = checkpoint_path(job);
    bool exists = access(path.text, F_OK) == 0;
    if (job->options.resume && exists) {
        if (!restore(job, path.text, error))
            return false;
        ss_job_notice(job, "resuming from %s", path.text);
    } else if (job->options.resume) {
        ss_job_notice(job, "there is no checkpoint %s, so the run starts afresh", path.text);
    } else if (exists) {
        ss_job_notice(job, "starting afresh; with --resume, the run would go on from %s",
                      path.text);
    }
    return true;
}

void ss_checkpoint_remove(const struct ss_job *job)
{
    struct path path = checkpoint_path(job);
    struct ss_error ignored;
    /* Starting one more clears away any half of one that a killed run has left. */
    ss_atomic_file_discard(ss_atomic_file_create(path.text, &ignored));
    unlink(path.text);
}
