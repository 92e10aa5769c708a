/* Pictures as a trained codebook redraws them. */
#pragma once

#include "run/run.h"

/* A picture of a data set and its reconstruction, both scaled to 0..1. */
struct ss_reconstruction {
    size_t height, width, channels;
    float *original, *redrawn;

    struct ss_points codebook;
    struct ss_batch tiles; /* those that cover it, with their winners, in no order */
    size_t *slots;         /* their places in that batch, row by row */
    size_t stages_drawn;
    float *sum;       /* of several stages so far, which may pass black or white */
    float *sample;    /* scratch */
    uint32_t *layers; /* scratch, per pixel */
};

static inline bool ss_run_redraws(const struct ss_run *run)
{
    return run->model.codebook && run->model.schema->channels > 0;
}

/* Fails once the run is interrupted: one that trains then saves a checkpoint. */
static inline bool ss_may_redraw_on(const struct ss_run *run, struct ss_error *error)
{
    return run->training.watch ? ss_go_on(run->training.watch, 0, error)
                               : ss_run_may_go_on(run, error);
}

/* Reads a whole test picture, edges included, and finds the winners of its tiles: the nearest
 * codewords of a `baseline`, or the spiking winners where that is NULL. For those, the answers in
 * run->test must be complete, as tiles that are among them are not presented again.
 * Release with ss_reconstruction_free(), also after a failure. */
bool ss_reconstruction_start(struct ss_reconstruction *picture, struct ss_run *run, size_t item,
                             const struct ss_points *baseline, struct ss_error *error);
void ss_reconstruction_free(struct ss_reconstruction *picture);

/* Adds the next stage's codewords to `redrawn`, which stays within 0..1. Overlaps are averaged. */
void ss_reconstruction_add_stage(struct ss_reconstruction *picture);

/* All of that, with the spiking winners of every stage. */
bool ss_run_reconstruct(struct ss_run *run, size_t item, struct ss_reconstruction *picture,
                        struct ss_error *error);
