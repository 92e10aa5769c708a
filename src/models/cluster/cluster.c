#include "models/cluster/cluster.h"

#include "base/memory.h"
#include "models/inherit.h"

enum { LEAST_DEFAULT_SAMPLES = 1600, DEFAULT_SAMPLES_PER_GROUP = 16, PROBE_SAMPLES = 2000 };

static bool configure(struct ss_experiment *experiment, struct ss_error *error)
{
    return ss_cluster_configure(experiment->design, experiment->config, error);
}

static bool suit(struct ss_experiment *experiment, const struct ss_dataset *train,
                 struct ss_error *error)
{
    struct ss_cluster_design *design = experiment->design;
    uint64_t samples = DEFAULT_SAMPLES_PER_GROUP * (uint64_t)design->cluster.groups;
    return ss_default_train_samples(experiment, SS_MAX(LEAST_DEFAULT_SAMPLES, samples), error) &&
           ss_cluster_complete(design, train->schema.dimensions,
                               train->schema.channels > 0 && !train->patch, experiment->config,
                               error) &&
           ss_cluster_suit_samples(design, experiment->data.train_samples, experiment->config,
                                   error);
}

/* In the paper's comparison model, neural gas places virtual receptors before any spike, and each
 * receptor drives one cluster group through fixed synapses. */
static bool describe(struct ss_model *model, struct ss_error *error)
{
    struct ss_cluster *self = model->state;
    const struct ss_cluster_design *design = ss_cluster_design(model);
    const struct ss_cluster_layer *layer = &design->cluster;
    double weights = (double)model->network.populations[SS_INPUTS].size *
                     model->network.populations[SS_CLUSTERS].size;
    model->pace = (uint64_t)(1 + 5e8 / (weights + 1e7));
    model->codewords = (size_t)layer->groups;
    model->protocol = (struct ss_protocol){
        .code = &ss_poisson_code,
        .code_parameters = &design->input,
        .input = SS_INPUTS,
        .outputs = {SS_CLUSTERS, SS_ASSOCIATION},
        .output_count = model->schema->class_count > 0 ? 2 : 1,
        .timing = {layer->test_stimulus, layer->gap, 0, layer->test_stimulus + layer->gap},
        .spike_limit = (uint64_t)layer->spike_limit,
        .longest_stimulus = layer->longest_stimulus};
    if (layer->method == SS_BY_STDP)
        return true;
    model->protocol.code = &ss_receptor_code;
    model->protocol.code_parameters = &self->receptors;
    self->receptors = (struct ss_receptors){.count = model->codewords,
                                            .dimensions = model->schema->dimensions,
                                            .range = (enum ss_receptor_range)layer->receptor_range,
                                            .group_size = (size_t)design->input.group_size,
                                            .max_rate = design->input.max_rate};
    return ss_receptors_allocate(&self->receptors, error);
}

static bool allocate_state(struct ss_model *model, struct ss_error *error)
{
    struct ss_cluster *self = model->state;
    const struct ss_teacher *teacher = &ss_cluster_design(model)->teacher;
    size_t neurons = model->network.populations[SS_CLUSTERS].size;
    size_t dimensions = model->schema->dimensions, teachers = (size_t)teacher->size;
    if (!SS_POOL_NEW(&model->pool, model->codebook, model->codewords * dimensions, error) ||
        !SS_POOL_NEW(&model->pool, self->blank, dimensions, error) ||
        !SS_POOL_NEW(&model->pool, self->teacher_rates, teachers, error) ||
        !SS_POOL_NEW(&model->pool, self->sensitivities, neurons, error) ||
        !SS_POOL_NEW(&model->pool, self->sensitivity_sums, neurons, error))
        return false;
    for (size_t i = 0; i < teachers; i++)
        self->teacher_rates[i] = teacher->rate;
    for (size_t i = 0; i < neurons; i++)
        self->sensitivities[i] = 1;
    return ss_encoder_create(&self->encoder, model->protocol.code, model->protocol.code_parameters,
                             dimensions, error);
}

static bool build(struct ss_model *model, struct ss_training *training, struct ss_error *error)
{
    const struct ss_cluster_design *design = ss_cluster_design(model);
    int64_t samples = model->experiment->data.train_samples;
    if (!ss_cluster_build(&model->network, design, model->schema->dimensions,
                          model->schema->class_count, model->seed, error))
        return false;
    training->plan = (struct ss_plan){.length = (uint64_t)(samples * design->cluster.epochs),
                                      .curve = "manhattan",
                                      .probe = (size_t)SS_MIN(samples, PROBE_SAMPLES)};
    return describe(model, error) && allocate_state(model, error) &&
           ss_cluster_fit_inputs(model, training, error);
}

static bool read_trained(struct ss_model *model, struct ss_archive *result, struct ss_error *error)
{
    struct ss_cluster *self = model->state;
    struct ss_receptors *receptors = &self->receptors;
    if (!ss_cluster_fits(&model->network, ss_cluster_design(model), model->schema->dimensions,
                         model->schema->class_count) ||
        model->codewords != (size_t)ss_cluster_design(model)->cluster.groups)
        return ss_reject_misfit(result, error);
    if (!describe(model, error))
        return false;
    for (size_t i = 0; i < receptors->count * receptors->dimensions; i++)
        receptors->positions[i] = model->codebook[i];
    return ss_archive_receptor_ranges(result, receptors, error) &&
           ss_cluster_name_groups(model, error);
}

static bool inherit(struct ss_model *model, struct ss_model *earlier, struct ss_error *error)
{
    const struct ss_cluster_layer *now = &ss_cluster_design(model)->cluster;
    const struct ss_cluster_layer *before = &ss_cluster_design(earlier)->cluster;
    if (now->groups != before->groups || now->method != before->method ||
        now->neuron != before->neuron)
        return ss_reject(error, "its [cluster] has other groups, or another method or neuron");
    ss_receptors_inherit(&((struct ss_cluster *)model->state)->receptors,
                         &((struct ss_cluster *)earlier->state)->receptors);
    const struct ss_projection *projections = model->network.projections;
    /* Clusters that were found without labels get a fresh association layer. */
    return ss_inherit_synapses(model, earlier, projections[SS_AFFERENT].name, error) &&
           (model->schema->class_count == 0 || earlier->schema->class_count == 0 ||
            (ss_inherit_classes(model, earlier, error) &&
             ss_inherit_synapses(model, earlier, projections[SS_READOUT].name, error)));
}

static bool prepare(struct ss_model *model, struct ss_training *training, struct ss_error *error)
{
    struct ss_receptors *receptors = &((struct ss_cluster *)model->state)->receptors;
    return receptors->count == 0 || ss_trains_on(model->experiment) ||
           ss_receptors_place(receptors, model, training, NULL, error);
}

/* The group with the most spikes, and of equals the one that fired first; -1 if none fired. */
static int32_t most_active(struct ss_trial *trial, size_t population, int64_t group_size,
                           double *first_spike)
{
    const struct ss_heard *end = trial->heard + trial->heard_count;
    uint32_t *counts = trial->counts;
    int32_t best = -1;
    memset(counts, 0, trial->model->network.populations[population].size * sizeof *counts);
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

static void decide(const struct ss_model *model, struct ss_trial *trial,
                   struct ss_response *response)
{
    const struct ss_cluster_design *design = ss_cluster_design(model);
    double unused;
    response->winner =
        most_active(trial, SS_CLUSTERS, design->cluster.group_size, &response->first_spike);
    if (model->schema->class_count > 0)
        response->prediction =
            most_active(trial, SS_ASSOCIATION, design->association.group_size, &unused);
}

static void serialize(struct ss_model *model, struct ss_snapshot *snapshot)
{
    struct ss_cluster *self = model->state;
    size_t neurons = model->network.populations[SS_CLUSTERS].size;
    ss_snapshot_array(snapshot, "sensitivities", self->sensitivities, neurons);
    ss_snapshot_array(snapshot, "sensitivity_sums", self->sensitivity_sums, neurons);
    ss_snapshot_array(snapshot, "stimulus_sum", &self->stimulus_sum, 1);
    ss_receptors_serialize(&self->receptors, snapshot);
    if (snapshot->restoring && !snapshot->failed)
        snapshot->failed = !ss_cluster_name_groups(model, snapshot->error);
}

static void score(const struct ss_model *model, const struct ss_training *training,
                  struct ss_metrics *metrics)
{
    const struct ss_cluster *self = model->state;
    ss_metrics_set(metrics, "stimulus_time", self->stimulus_sum / (double)training->plan.length);
    ss_metrics_set(metrics, "input_spikes", ss_spikes_per_lesson(training, SS_INPUTS));
    ss_metrics_set(metrics, "cluster_spikes", ss_spikes_per_lesson(training, SS_CLUSTERS));
}

static bool write_own(const struct ss_model *model, bool is_untrained, struct ss_store *store,
                      struct ss_error *error)
{
    const struct ss_cluster *self = model->state;
    if (self->receptors.count > 0) /* in a result, their positions are the codebook */
        (is_untrained ? ss_store_receptors : ss_store_receptor_ranges)(store, &self->receptors);
    if (is_untrained)
        ss_store_array(store, SS_PATH_EXPORT_TRAIN_BLANK, (const uint8_t *)self->blank,
                       SS_EXTENT(model->schema->dimensions), "dimension");
    return ss_store_check(store, error);
}

static void release(void *state)
{
    struct ss_cluster *self = state;
    ss_encoder_free(&self->encoder);
    ss_receptors_free(&self->receptors);
}

const struct ss_recipe ss_cluster_recipe = {.name = "cluster",
                                            .summary = "clustering of rate-coded spikes by STDP",
                                            .sections = ss_cluster_sections,
                                            .design_size = sizeof(struct ss_cluster_design),
                                            .state_size = sizeof(struct ss_cluster),
                                            .configure = configure,
                                            .suit = suit,
                                            .build = build,
                                            .inherit = inherit,
                                            .prepare = prepare,
                                            .learn = ss_cluster_learn,
                                            .decode = ss_cluster_decode,
                                            .decide = decide,
                                            .serialize = serialize,
                                            .score = score,
                                            .write = write_own,
                                            .read = read_trained,
                                            .release = release};
