/* The classifier's own ways with a chip: its levels of weights, and the paper's calibration. */
#pragma once

#include "models/classifier/circuit.h"

/* A weight in 0..1, as the chip can hold it. It rounds up from 1 - `dither` of a level. */
double ss_hardware_weight(const struct ss_hardware *hardware, double weight, double dither);

/* Puts the readout's weights on the nearest levels, and takes back any calibration. */
void ss_hardware_reset(struct ss_network *network, const struct ss_hardware *hardware);

/* Equations S8 and S9: evens out the rates of the projection neurons, and then of the local ones,
 * through their input weights. `trial` is one of this network's. */
bool ss_hardware_calibrate(struct ss_network *network, struct ss_trial *trial,
                           const struct ss_classifier_design *design, struct ss_error *error);
