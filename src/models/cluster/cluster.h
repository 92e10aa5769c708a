/* `model = cluster`: what job->state holds, and the parts of the model. */
#pragma once

#include "coding/receptors.h"
#include "models/cluster/layers.h"
#include "models/job.h"

struct ss_cluster {
    struct ss_cluster_design design;
    struct ss_receptors receptors; /* none, unless method = neural_gas */

    /* The rest serves training alone. */
    struct ss_points survey; /* the first training samples, for the learning curve */
    float *survey_values;
    bool *blank; /* per dimension: whether prototypes leave it out */
    float *sample;
    double *rates, *teacher_rates;
    /* Per cluster neuron, the share of its input that adaptation leaves it; and its sum over the
     * presentations of the last epoch. */
    double *sensitivities, *sensitivity_sums;
    double stimulus_sum; /* ms */
};

/* Gives each input its rate for a scaled sample, in Hz. */
void ss_cluster_encode(const struct ss_job *job, const float *sample, double *rates);

/* The first training samples, `most` at most, as rows that `samples` describes. Release with
 * free(). */
float *ss_cluster_first_samples(const struct ss_job *job, size_t most, struct ss_points *samples,
                                struct ss_error *error);

/* Finds the mask and the drive from the first training samples. */
bool ss_cluster_survey(struct ss_job *job, struct ss_error *error);

/* Reads the weights as prototypes into job->codebook, and adds a point to the learning curve. */
bool ss_cluster_take_stock(struct ss_job *job, uint64_t presented, struct ss_error *error);

extern const struct ss_phase ss_cluster_placing, ss_cluster_training;

/* These do nothing unless method = neural_gas. */
bool ss_cluster_create_receptors(struct ss_job *job, struct ss_error *error);
void ss_cluster_serialize_receptors(struct ss_receptors *receptors, struct ss_snapshot *snapshot);
void ss_cluster_write_receptors(struct ss_job *job);
bool ss_cluster_read_receptors(struct ss_job *job, struct ss_archive *archive,
                               struct ss_error *error);
