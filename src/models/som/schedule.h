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

/* A neuron that has run out of patience also grows more excitable, until it wins the sample that it
 * is nearest to winning. Its boost is the share by which its input is raised. Each win keeps only
 * some of that, and from a share of training on nobody has any. */
#define SS_SOM_MOST_BOOST 0.01
#define SS_SOM_KEPT_BOOST 0.99
#define SS_SOM_UNAIDED 0.75

/* One neuron's boost after a move of the schedule. */
double ss_som_boost(const struct ss_som_design *design, double progress, uint64_t idle,
                    double boost);

/* Scales a neuron's input as if its weights had unit length per dimension, so that it fires
 * early for matching the sample and not for having large weights. */
void ss_som_normalise(struct ss_network *network, const struct ss_som_design *design,
                      uint32_t neuron, double boost);
