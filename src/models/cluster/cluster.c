#include "models/cluster/cluster.h"

#include "base/memory.h"
#include "models/baselines.h"
#include "models/inherit.h"

enum { LEAST_DEFAULT_SAMPLES = 1600, DEFAULT_SAMPLES_PER_GROUP = 16 };

static bool configure(struct ss_job *job, struct ss_error *error)
{
    return ss_cluster_configure(&((struct ss_cluster *)job->state)->design, job->config, error);
}

static bool allocate_workspace(struct ss_job *job, struct ss_error *error)
{
    struct ss_cluster *self = job->state;
    size_t neurons = job->network.populations[SS_CLUSTERS].size;
    size_t teachers = (size_t)self->design.teacher.size;
    if (!SS_NEW(self->sample, job->schema.dimensions, error) ||
        !SS_NEW(self->rates, job->network.populations[SS_INPUTS].size, error) ||
        !SS_NEW(self->teacher_rates, teachers, error) ||
        !SS_NEW(self->sensitivities, neurons, error) ||
        !SS_NEW(self->sensitivity_sums, neurons, error))
        return false;
    for (size_t i = 0; i < teachers; i++)
        self->teacher_rates[i] = self->design.teacher.rate;
    for (size_t i = 0; i < neurons; i++)
        self->sensitivities[i] = 1;
    return true;
}

static bool build(struct ss_job *job, struct ss_error *error)
{
    struct ss_cluster_design *design = &((struct ss_cluster *)job->state)->design;
    size_t dimensions = job->schema.dimensions;
    bool whole_pictures = job->schema.channels > 0 && !job->data_options.patch;
    job->codewords = (size_t)design->cluster.groups;
    job->curve.metric = "manhattan";
    return ss_job_default_train_samples(
               job, SS_MAX(LEAST_DEFAULT_SAMPLES, DEFAULT_SAMPLES_PER_GROUP * job->codewords),
               error) &&
           ss_cluster_complete(design, dimensions, whole_pictures, job->config, error) &&
           ss_cluster_build(&job->network, design, dimensions, job->schema.class_count, job->seed,
                            error) &&
           SS_NEW(job->codebook, job->codewords * dimensions, error) &&
           allocate_workspace(job, error) && ss_cluster_create_receptors(job, error) &&
           ss_cluster_survey(job, error);
}

void ss_cluster_encode(const struct ss_job *job, const float *sample, double *rates)
{
    const struct ss_cluster *self = job->state;
    const struct ss_rate_code *code = &self->design.input;
    if (self->design.cluster.method == SS_BY_STDP)
        ss_rate_encode(code, sample, job->schema.dimensions, rates);
    else
        ss_receptors_rates(&self->receptors,
                           (struct ss_receptor_drive){(size_t)code->group_size, 0, code->max_rate},
                           sample, rates);
}

/* The group with the most spikes, and of equals the one that fired first; -1 if none fired.
 * `counts` has room for every group. */
static int32_t most_active(const struct ss_trial *trial, size_t population, int64_t group_size,
                           double *counts, double *first_spike)
{
    const struct ss_heard *end = trial->heard + trial->heard_count;
    int32_t best = -1;
    memset(counts, 0,
           trial->network->populations[population].size / (size_t)group_size * sizeof *counts);
    for (const struct ss_heard *spike = trial->heard; spike < end; spike++)
        if (spike->population == population)
            counts[spike->neuron / group_size]++;
    for (const struct ss_heard *spike = trial->heard; spike < end; spike++) {
        int32_t group = (int32_t)(spike->neuron / group_size);
        if (spike->population == population && (best < 0 || counts[group] > counts[best])) {
            best = group;
            *first_spike = spike->time;
        }
    }
    return best;
}

/* The workspace holds the rates of the inputs, and then a count for each group. */
static bool encode(const struct ss_job *job, struct ss_trial *trial, struct ss_error *error)
{
    size_t inputs = job->network.populations[SS_INPUTS].size, classes = job->schema.class_count;
    if (!trial->workspace) {
        trial->workspace =
            ss_allocate(inputs + SS_MAX(job->codewords, classes), sizeof(double), error);
        trial->free_workspace = free;
        if (!trial->workspace)
            return false;
    }
    ss_cluster_encode(job, trial->sample, trial->workspace);
    ss_simulation_set_rates(trial->simulation, SS_INPUTS, trial->workspace, trial->draw);
    return true;
}

static void decide(const struct ss_job *job, struct ss_trial *trial, struct ss_response *response)
{
    const struct ss_cluster_design *design = &((const struct ss_cluster *)job->state)->design;
    double *counts = (double *)trial->workspace + job->network.populations[SS_INPUTS].size;
    double unused;
    response->winner =
        most_active(trial, SS_CLUSTERS, design->cluster.group_size, counts, &response->first_spike);
    if (job->schema.class_count > 0)
        response->prediction =
            most_active(trial, SS_ASSOCIATION, design->association.group_size, counts, &unused);
}

static bool respond(const struct ss_job *job, struct ss_trial *trial, struct ss_response *response,
                    struct ss_error *error)
{
    const struct ss_cluster_layer *layer = &((const struct ss_cluster *)job->state)->design.cluster;
    if (!encode(job, trial, error) || !ss_trial_run(trial, layer->test_stimulus, error))
        return false;
    ss_simulation_set_rates(trial->simulation, SS_INPUTS, NULL, trial->draw);
    if (!ss_trial_run(trial, layer->gap, error))
        return false;
    decide(job, trial, response);
    return true;
}

static struct ss_protocol protocol(const struct ss_job *job)
{
    const struct ss_cluster_layer *layer = &((const struct ss_cluster *)job->state)->design.cluster;
    return (struct ss_protocol){.input = SS_INPUTS,
                                .outputs = {SS_CLUSTERS, SS_ASSOCIATION},
                                .output_count = job->schema.class_count > 0 ? 2 : 1,
                                .stimulus = layer->test_stimulus,
                                .gap = layer->gap,
                                .spike_limit = (uint64_t)layer->spike_limit,
                                .longest_stimulus = layer->longest_stimulus};
}

static void serialize(struct ss_job *job, struct ss_snapshot *snapshot)
{
    struct ss_cluster *self = job->state;
    size_t neurons = job->network.populations[SS_CLUSTERS].size;
    ss_snapshot_array(snapshot, "sensitivities", self->sensitivities, neurons);
    ss_snapshot_array(snapshot, "sensitivity_sums", self->sensitivity_sums, neurons);
    ss_snapshot_array(snapshot, "stimulus_sum", &self->stimulus_sum, 1);
    ss_cluster_serialize_receptors(&self->receptors, snapshot);
}

/* What a training sample took on average. */
static bool score(struct ss_job *job, struct ss_error *error)
{
    (void)error;
    const struct ss_cluster *self = job->state;
    double presented = (double)ss_cluster_training.length(job);
    ss_metrics_set(&job->metrics, "stimulus_time", self->stimulus_sum / presented);
    ss_metrics_set(&job->metrics, "input_spikes",
                   (double)ss_simulation_spike_count(job->simulation, SS_INPUTS) / presented);
    ss_metrics_set(&job->metrics, "cluster_spikes",
                   (double)ss_simulation_spike_count(job->simulation, SS_CLUSTERS) / presented);
    return true;
}

static bool read_trained(struct ss_job *job, struct ss_archive *archive, struct ss_error *error)
{
    const struct ss_cluster_design *design = &((struct ss_cluster *)job->state)->design;
    if (!ss_cluster_fits(&job->network, design, job->schema.dimensions, job->schema.class_count) ||
        job->codewords != (size_t)design->cluster.groups)
        return ss_reject(error, "%s: /network and /codebook do not fit /experiment",
                         ss_archive_name(archive));
    return ss_cluster_read_receptors(job, archive, error);
}

static bool inherit(struct ss_job *job, struct ss_job *earlier, struct ss_error *error)
{
    struct ss_cluster *self = job->state, *before = earlier->state;
    if (job->codewords != earlier->codewords ||
        self->design.cluster.method != before->design.cluster.method ||
        self->design.cluster.neuron != before->design.cluster.neuron)
        return ss_reject(error, "its [cluster] has other groups, or another method or neuron");
    ss_inherit_receptors(&self->receptors, &before->receptors);
    memcpy(job->codebook, earlier->codebook,
           job->codewords * job->schema.dimensions * sizeof *job->codebook);
    const struct ss_projection *projections = job->network.projections;
    /* Clusters that were found without labels get a fresh association layer. */
    return ss_inherit_synapses(job, earlier, projections[SS_AFFERENT].name, error) &&
           (job->schema.class_count == 0 || earlier->schema.class_count == 0 ||
            (ss_inherit_classes(job, earlier, error) &&
             ss_inherit_synapses(job, earlier, projections[SS_READOUT].name, error)));
}

static void release(void *state)
{
    struct ss_cluster *self = state;
    void *owned[] = {self->survey_values, self->blank,         self->sample,          self->rates,
                     self->teacher_rates, self->sensitivities, self->sensitivity_sums};
    for (size_t i = 0; i < SS_COUNT(owned); i++)
        free(owned[i]);
    ss_receptors_free(&self->receptors);
}

static const struct ss_phase *const phases[] = {&ss_cluster_placing, &ss_cluster_training,
                                                &ss_test_phase, &ss_baseline_phase, NULL};

const struct ss_model ss_cluster_model = {.name = "cluster",
                                          .summary = "clustering of rate-coded spikes by STDP",
                                          .sections = ss_cluster_sections,
                                          .takes_data = true,
                                          .state_size = sizeof(struct ss_cluster),
                                          .configure = configure,
                                          .build = build,
                                          .phases = phases,
                                          .serialize = serialize,
                                          .score = score,
                                          .write = ss_cluster_write_receptors,
                                          .read = read_trained,
                                          .inherit = inherit,
                                          .respond = respond,
                                          .encode = encode,
                                          .decide = decide,
                                          .protocol = protocol,
                                          .release = release};
