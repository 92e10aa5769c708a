/* From the data to the drive, and from weights to prototypes (equation 11). */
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

bool ss_cluster_decode(struct ss_model *model, struct ss_error *error)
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
