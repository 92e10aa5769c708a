/* From the data to the drive, and from weights to prototypes (equation 11). */
#include "analysis/classes.h"
#include "base/memory.h"
#include "models/cluster/cluster.h"

/* Only pixels with a mean below this are blanked, so that photographs lose none. */
static const float UNUSED = 0.01f;

static void choose_blanks(bool *blank, float *means, size_t dimensions, double share)
{
    for (size_t count = (size_t)(share * (double)dimensions); count > 0; count--) {
        size_t least = ss_least(means, dimensions);
        if (means[least] >= UNUSED)
            return;
        blank[least] = true;
        means[least] = 1;
    }
}

static bool fit_to_means(struct ss_model *model, float *means, struct ss_error *error)
{
    struct ss_cluster *self = model->state;
    const struct ss_cluster_design *design = ss_cluster_design(model);
    const double *rates = ss_encode(&self->encoder, (struct ss_sample){.values = means}).rates;
    double total_rate = 0;
    for (size_t i = 0; i < model->network.populations[SS_INPUTS].size; i++)
        total_rate += rates[i];
    if (total_rate < 1e-9)
        return ss_config_reject(model->experiment->config, "data", "train", error,
                                "the samples are all blank, so no input would ever fire");
    ss_cluster_calibrate(&model->network, design, total_rate);
    if (model->schema->channels > 0)
        choose_blanks(self->blank, means, model->schema->dimensions, design->cluster.mask);
    return true;
}

bool ss_cluster_fit_inputs(struct ss_model *model, const struct ss_training *training,
                           struct ss_error *error)
{
    const struct ss_cluster_design *design = ss_cluster_design(model);
    if (design->cluster.method == SS_BY_NEURAL_GAS) { /* a receptor at its top rate */
        ss_cluster_calibrate(&model->network, design,
                             design->input.max_rate * (double)design->input.group_size);
        return true;
    }
    struct ss_points samples;
    float *values = ss_first_samples(model, training, training->plan.probe, &samples, error);
    float *means = NULL;
    bool ok = values && SS_NEW(means, samples.dimensions, error);
    if (ok)
        ss_mean_point(samples, means);
    ok = ok && fit_to_means(model, means, error);
    free(values);
    free(means);
    return ok;
}

static bool read_prototypes(struct ss_model *model, struct ss_error *error)
{
    const struct ss_cluster *self = model->state;
    const struct ss_cluster_design *design = ss_cluster_design(model);
    size_t dimensions = model->schema->dimensions, values = model->codewords * dimensions;
    if (design->cluster.method == SS_BY_NEURAL_GAS) {
        memcpy(model->codebook, self->receptors.positions, values * sizeof *model->codebook);
        return true;
    }
    if (!ss_poisson_decode(&design->input, &model->network.projections[SS_AFFERENT].synapses,
                           (size_t)design->cluster.group_size, design->stdp.w_min,
                           design->stdp.w_max, model->codebook, error))
        return false;
    for (size_t i = 0; i < values; i++)
        if (self->blank[i % dimensions])
            model->codebook[i] = 0;
    return true;
}

bool ss_cluster_name_groups(struct ss_model *model, struct ss_error *error)
{
    const struct ss_cluster_design *design = ss_cluster_design(model);
    size_t classes = model->schema->class_count;
    if (classes == 0)
        return true;
    double *learnt; /* per group and class */
    if ((!model->codeword_classes && !SS_NEW(model->codeword_classes, model->codewords, error)) ||
        !SS_NEW(learnt, model->codewords * classes, error))
        return false;
    const struct ss_synapses *readout = &model->network.projections[SS_READOUT].synapses;
    for (struct ss_synapse_walk walk = {0}; ss_synapses_next(readout, &walk);)
        learnt[walk.synapse.source / design->cluster.group_size * classes +
               walk.synapse.target / design->association.group_size] +=
            walk.synapse.weight - (float)design->association_stdp.w_min;
    for (size_t group = 0; group < model->codewords; group++) {
        const double *row = learnt + group * classes;
        size_t best = 0;
        for (size_t k = 1; k < classes; k++)
            best = row[k] > row[best] ? k : best;
        model->codeword_classes[group] = row[best] > 0 ? (int32_t)best : SS_NO_CLASS;
    }
    free(learnt);
    return ss_complete_labels(ss_model_codebook(model), model->codeword_classes, error);
}

bool ss_cluster_decode(struct ss_model *model, struct ss_error *error)
{
    return read_prototypes(model, error) && ss_cluster_name_groups(model, error);
}
