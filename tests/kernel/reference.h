#pragma once

#include "kernel/fixture.h"

/* A slow, plain simulator that shares no arithmetic with the kernel: one event per synapse, the
 * Taylor series of the equations in small steps, bisection for crossings and peaks, and STDP
 * summed over whole spike histories. Learns in place, as the kernel does. */
void run_reference(struct ss_network *network, double duration, struct spike_log *log);
