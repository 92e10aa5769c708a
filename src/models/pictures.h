/* Pictures as a trained codebook redraws them. */
#pragma once

#include "models/job.h"
#include "store/png.h"

/* A picture of a data set and its reconstruction, both scaled to 0..1. */
struct ss_reconstruction {
    size_t height, width, channels;
    float *original, *redrawn; /* one allocation: release with free(original) */
};

/* Redraws a whole picture, edges included: each tile becomes its spiking winner's codeword, or
 * the mean codeword where no neuron fires. */
bool ss_job_reconstruct(struct ss_job *job, const struct ss_dataset *dataset, size_t item,
                        struct ss_reconstruction *reconstruction, struct ss_error *error);

/* Beside RESULT.h5, for a model of pictures: RESULT-codebook.png, and each test picture next to
 * its reconstruction as RESULT-NAME.png. Small pictures share RESULT-reconstructions.png. */
bool ss_write_pictures(struct ss_job *job, struct ss_error *error);
