/* What changes slowly as a map trains: lateral inhibition, the learning rate, and each neuron's
 * sensitivity to its inputs. A neuron's part follows from its own weights and spikes alone. */
#pragma once

#include "models/som/map.h"

/* The schedule moves on after every so many samples. */
enum { SS_SOM_SCHEDULE_STEP = 20 };

/* Sets the lateral weights and the learning rate, for `progress` from 0 to 1. INFINITY gives the
 * trained state. `step` counts the schedule's moves. `idle` holds, per neuron, how many samples it
 * has gone without firing first. */
void ss_som_schedule(struct ss_network *network, const struct ss_som_design *design,
                     double progress, uint64_t step, const uint64_t *idle);

/* Scales a neuron's input as if its weights had unit length per dimension, so that it fires
 * early for matching the sample and not for having large weights. */
void ss_som_normalise(struct ss_network *network, const struct ss_som_design *design,
                      uint32_t neuron);
