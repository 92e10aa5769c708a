/* A sweep shared among the ranks of an MPI job. Rank 0 keeps the books, and every rank works.
 *
 * Only the program spikesom-mpi links mpi.c, so nothing else loads MPI or needs it installed. */
#pragma once

#include "sweep/sweep.h"

struct ss_ranks {
    /* Starts MPI. */
    bool (*join)(bool *leads, struct ss_error *error);

    /* Rank 0 hands out runs, and does some, until none is left. With NULL, after a failure to open
     * the sweep, it sends the others home. */
    bool (*lead)(struct ss_sweep *sweep, struct ss_error *error);

    /* The others wait to hear whether there is work, and if so they read the study and follow.
     * `config` is NULL where it could not be read, and `error` then says why. */
    bool (*is_wanted)(uint64_t *fingerprint);
    bool (*follow)(struct ss_config *config, uint64_t fingerprint, struct ss_run_options options,
                   struct ss_error *error);

    /* Waits for all ranks, and ends MPI. */
    void (*leave)(void);
};

/* Its address is NULL in a program without MPI. */
extern const struct ss_ranks ss_mpi_ranks __attribute__((weak));
