/* Rulkov's map neuron, with the adaptation and the conductance synapses of Diamond, Schmuker &
 * Nowotny (2019). It has no state between ticks. At each one, with
 * I = (g_exc (e_exc - V) + g_inh (e_inh - V)) (1 - m) and peak = v_spike (alpha + y):
 *
 *     V <= 0                                  V = v_spike^2 alpha / (v_spike - V - beta I)
 *                                                 + v_spike y,  but at most the peak
 *     0 < V < peak, and V was <= 0 before     V = peak
 *     otherwise                               V = -v_spike
 *
 * Then each of g_exc, g_inh and m loses the share tick / tau of itself. A neuron at the peak
 * fires, and m gains adaptation (1 - m). A spike that arrives adds its weight to a conductance, in
 * microsiemens, or as a jump to V; one that arrives at a tick is first felt at the next. */
#pragma once

#include "neurons/types.h"

#define SS_RULKOV_TICK 0.5 /* ms */

struct ss_rulkov {
    double v_spike, alpha, y, beta;
    double tau_exc, tau_inh, e_exc, e_inh;
    double adaptation, tau_adaptation;
};

extern const struct ss_parameter ss_rulkov_parameters[];
