/* Input that may be negative, and jumps. A step then also sums the sizes of its weights, which
 * tells how much of it pushed V up and how much down. Jumps are taken many at a time only while
 * nobody is at risk; the one that may fire a neuron is added alone, and settled with its instant.
 */
#pragma once

#include "neurons/dense_step.h"

/* The engine's `receive_volley` for jumps, and its `settle`. */
size_t ss_receive_jumps(struct ss_dense *self, const struct ss_volley *volley);
void ss_settle_jumps(struct ss_cells *cells, double time);
