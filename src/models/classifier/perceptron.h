/* Supervised learning on the synapses from the glomeruli to the association layer. As on the
 * paper's chip, the weights change between two samples, by the spike counts of the first. */
#pragma once

#include "base/random.h"
#include "models/classifier/circuit.h"

void ss_perceptron_start(struct ss_synapses *synapses, const struct ss_classifier_design *design,
                         struct ss_random random);

/* `progress` goes from 0 to 1 over training. `random` rounds weights that have few bits. */
void ss_perceptron_learn(struct ss_synapses *synapses, const struct ss_classifier_design *design,
                         const struct ss_tally *tally, int32_t label, double progress,
                         struct ss_random random);
