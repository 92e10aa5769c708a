/* The neurons of an analogue chip differ. Each gets a log-normal gain on all its input, which is
 * the same as scaling its threshold and reset. */
#pragma once

#include "kernel/network.h"

struct ss_mismatch {
    double deviation; /* of the gains' logarithm */
    uint64_t seed;
    /* Each neuron also has a trim of 8 bits, which spans four deviations either way. It is set so
     * that the neuron just fires for the pulse at which a flawless one just does. */
    bool trims;
    bool goes_by_name; /* a population's gains follow from that, and not from its place */
};

/* Takes the one mismatch out of the network's target gains, and puts the other in. */
bool ss_mismatch_set(struct ss_network *network, struct ss_mismatch before, struct ss_mismatch now,
                     struct ss_error *error);
