/* Pictures as a trained codebook redraws them. */
#pragma once

#include "run/run.h"

/* A picture of a data set and its reconstruction, both scaled to 0..1. */
struct ss_reconstruction {
    size_t height, width, channels;
    float *original, *redrawn; /* one allocation: release with free(original) */
};

static inline bool ss_run_redraws(const struct ss_run *run)
{
    return run->model.codebook && run->model.schema->channels > 0;
}

/* Redraws a whole test picture, edges included: each tile becomes its spiking winner's codeword, or
 * the mean codeword where no neuron fires. The answers in run->test must be complete, as tiles
 * that are among them are not presented again. */
bool ss_run_reconstruct(struct ss_run *run, size_t item, struct ss_reconstruction *reconstruction,
                        struct ss_error *error);
