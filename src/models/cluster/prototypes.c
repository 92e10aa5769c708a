/* From weights to prototypes (equation 11), and how near these are to the data (equation 12). */
#include "analysis/metrics.h"
#include "base/memory.h"
#include "models/cluster/cluster.h"

enum { SURVEY_SAMPLES = 2000 };

/* Only pixels with a mean below this are blanked, so that photographs lose none. */
static const float UNUSED = 0.01f;

float *ss_cluster_first_samples(const struct ss_job *job, size_t most, struct ss_points *samples,
                                struct ss_error *error)
{
    size_t count = SS_MIN((size_t)job->data_options.train_samples, most);
    struct ss_batch batch;
    float *values = ss_batch_drawn(&batch, job->data.train, count, job->seed, error)
                        ? ss_batch_read(&batch, &job->data.scaling, 0, batch.count, error)
                        : NULL;
    *samples = (struct ss_points){values, batch.count, job->schema.dimensions};
    ss_batch_free(&batch);
    return values;
}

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

bool ss_cluster_survey(struct ss_job *job, struct ss_error *error)
{
    struct ss_cluster *self = job->state;
    const struct ss_cluster_design *design = &self->design;
    size_t dimensions = job->schema.dimensions;
    self->survey_values = ss_cluster_first_samples(job, SURVEY_SAMPLES, &self->survey, error);
    if (!self->survey_values || !SS_NEW(self->blank, dimensions, error))
        return false;
    job->curve.probe = self->survey.count;
    if (design->cluster.method == SS_BY_NEURAL_GAS) { /* a receptor at its top rate */
        ss_cluster_calibrate(&job->network, design,
                             design->input.max_rate * (double)design->input.group_size);
        return true;
    }

    float *means = self->sample;
    ss_mean_point(self->survey, means);
    ss_rate_encode(&design->input, means, dimensions, self->rates);
    double total_rate = 0;
    for (size_t i = 0; i < job->network.populations[SS_INPUTS].size; i++)
        total_rate += self->rates[i];
    if (total_rate < 1e-9)
        return ss_config_reject(job->config, "data", "train", error,
                                "the samples are all blank, so no input would ever fire");
    ss_cluster_calibrate(&job->network, design, total_rate);
    if (job->schema.channels > 0)
        choose_blanks(self->blank, means, dimensions, design->cluster.mask);
    return true;
}

static bool read_prototypes(struct ss_job *job, struct ss_error *error)
{
    const struct ss_cluster *self = job->state;
    const struct ss_cluster_design *design = &self->design;
    if (!ss_rate_decode(&design->input, &job->network.projections[SS_AFFERENT].synapses,
                        (size_t)design->cluster.group_size, design->stdp.w_min, design->stdp.w_max,
                        job->codebook, error))
        return false;
    for (size_t i = 0; i < job->codewords * job->schema.dimensions; i++)
        if (self->blank[i % job->schema.dimensions])
            job->codebook[i] = 0;
    return true;
}

bool ss_cluster_take_stock(struct ss_job *job, uint64_t presented, struct ss_error *error)
{
    const struct ss_cluster *self = job->state;
    if (self->design.cluster.method == SS_BY_STDP && !read_prototypes(job, error))
        return false;
    int32_t nearest[SURVEY_SAMPLES];
    double distance;
    if (!ss_nearest_codewords(self->survey, ss_job_codebook(job), SS_MANHATTAN,
                              job->options.threads, nearest, error) ||
        !ss_mean_manhattan(self->survey, ss_job_codebook(job), nearest, &distance, error))
        return false;
    ss_curve_add(&job->curve, presented, distance);
    return true;
}
