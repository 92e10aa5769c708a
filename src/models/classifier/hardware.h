/* The imperfections of an analogue chip, and the calibration that makes up for them. */
#pragma once

#include "models/classifier/circuit.h"

/* Gives each neuron a log-normal gain on all its input, which is the same as scaling its
 * threshold and reset. */
bool ss_hardware_mismatch(struct ss_network *network, const struct ss_hardware *hardware,
                          uint64_t seed, struct ss_error *error);

/* A weight in 0..1, as the chip can hold it. It rounds up from 1 - `dither` of a level. */
double ss_hardware_weight(const struct ss_hardware *hardware, double weight, double dither);

/* Equations S8 and S9: evens out the rates of the projection neurons, and then of the local ones,
 * through their input weights. `trial` is one of this network's. */
bool ss_hardware_calibrate(struct ss_network *network, struct ss_trial *trial,
                           const struct ss_classifier_design *design, struct ss_error *error);
