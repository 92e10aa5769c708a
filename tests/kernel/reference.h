#pragma once

#include "kernel/fixture.h"

/* A slow, plain simulator that shares no arithmetic with the kernel: one event per synapse, the
 * Taylor series of the equations in small steps, bisection for crossings and peaks, and STDP
 * summed over whole spike histories. Learns in place, as the kernel does. */
void run_reference(struct ss_network *network, double duration, struct spike_log *log);

/* Requires random networks of the first `seeds` to have the reference's spikes, in order, and its
 * weights, on every vector path. The counts tell whether the networks tried anything. */
struct agreement {
    uint64_t spikes, windows;
};
typedef struct ss_simulation *starter(struct ss_network *network, const struct ss_simd *simd,
                                      struct spike_log *log);
struct agreement assert_matches_reference(uint64_t seeds, int traits, double tolerance,
                                          starter *start);
