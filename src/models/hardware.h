/* `[hardware]`: the flaws of a chip, which any model can be given. */
#pragma once

#include "base/parameter.h"
#include "kernel/network.h"

struct ss_hardware {
    double jitter, step, loss;
    double mismatch;
    int64_t weight_bits; /* 0: absent */
    bool calibrate;
};

extern const struct ss_parameter ss_hardware_parameters[];

struct ss_model;

/* Puts a model that has just been built on its experiment's chip. */
bool ss_hardware_fit(struct ss_model *model, struct ss_error *error);

/* A stored network has the gains and weights of its chip. This adds the flaws of its input. */
void ss_hardware_disturb_inputs(struct ss_model *model);

/* Moves a stored model from the chip that it was trained on to the one its experiment now has. */
bool ss_hardware_refit(struct ss_model *model, const struct ss_hardware *before,
                       struct ss_error *error);
