/* What lies behind the handles of the public interface. */
#pragma once

#include "kernel/simulation.h"

#include <spikesom/spikesom.h>

struct ss_subscriber {
    spikesom_listener *listener;
    void *context;
};

struct spikesom_network {
    struct ss_network description;
    uint64_t seed;
    struct ss_simulation *simulation;  /* NULL while parts may still be added */
    struct ss_subscriber *subscribers; /* per population */
    bool running, failed;
};

/* Returns `ok`. If that is false, hands the cause to the caller, who may not want it. */
bool ss_answer(bool ok, const struct ss_error *cause, spikesom_error *error);

/* Takes the description over, and leaves it empty. NULL stands for an empty one. */
spikesom_network *ss_network_handle(struct ss_network *description, uint64_t seed,
                                    struct ss_error *error);
