/* Pictures as a trained codebook redraws them. */
#pragma once

#include "models/job.h"

/* A picture of a data set and its reconstruction, both scaled to 0..1. */
struct ss_reconstruction {
    size_t height, width, channels;
    float *original, *redrawn; /* one allocation: release with free(original) */
};

static inline bool ss_job_redraws(const struct ss_job *job)
{
    return job->codebook && job->schema.channels > 0;
}

/* Redraws a whole picture, edges included: each tile becomes its spiking winner's codeword, or
 * the mean codeword where no neuron fires. The answers in job->test must be complete, as tiles
 * that are among them are not presented again. */
bool ss_job_reconstruct(struct ss_job *job, const struct ss_dataset *dataset, size_t item,
                        struct ss_reconstruction *reconstruction, struct ss_error *error);
