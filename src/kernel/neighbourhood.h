/* Learning by a rule that has `paces`: when a neuron fires, it learns, and so does each neuron of
 * its population that it inhibits, at a pace that the rule works out from that inhibition. */
#pragma once

#include "kernel/engine.h"

struct ss_learning;
struct ss_neighbourhood;

/* Fails if the population inhibits itself with a delay, since all learn at one instant. */
struct ss_neighbourhood *ss_neighbourhood_create(const struct ss_network *network,
                                                 const struct ss_learning *learning,
                                                 struct ss_error *error);
void ss_neighbourhood_destroy(struct ss_neighbourhood *neighbourhood);

/* The first works out the lesson of a firing, in which a source has the goal 0 if its latest spike
 * is beyond `reach`. The second changes the weights by it. */
void ss_neighbourhood_prepare(struct ss_learning *learning, uint32_t firing, double time,
                              double reach);
void ss_neighbourhood_teach(struct ss_learning *learning);
