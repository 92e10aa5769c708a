/* All that an experiment file says about the classifier. */
#pragma once

#include "config/config.h"
#include "models/hardware.h"

#include <stdint.h>

struct ss_classifier_trials {
    double stimulus;
    int64_t folds, repeats; /* 0 folds: absent */
};

struct ss_receptor_layer {
    int64_t count; /* 0: absent */
    struct ss_paths codebook;
    int range; /* enum ss_receptor_range */
    int64_t group_size;
    double min_rate, max_rate;
    int64_t order;
};

/* What all LIF neurons, and all synapses, have in common. */
struct ss_tissue {
    double tau_m, tau_exc, tau_inh, v_threshold, v_reset, refractory;
    double delay, in_degree_share;
};

/* Groups of excitatory neurons, each of which inhibits the others through neurons of its own. */
struct ss_rival_groups {
    int64_t group_size, inhibitors;
    double input_weight, inhibitor_weight, lateral_weight;
};

enum ss_perceptron_rule { SS_DELTA_RULE, SS_PUBLISHED_RULE };

/* Weights are fractions of the association layer's input_weight. */
struct ss_perceptron {
    int rule;
    double learning_rate;
    double weight_step, eligible_rate;
    double w_min, w_init_min, w_init_max;
};

struct ss_classifier_design {
    struct ss_classifier_trials trials;
    struct ss_receptor_layer receptors;
    struct ss_tissue tissue;
    struct ss_rival_groups glomeruli, association;
    struct ss_perceptron perceptron;
    const struct ss_hardware *hardware; /* the experiment's */
    double *codebook; /* that of receptors.codebook, in the data's own units; NULL for neural gas */
};

extern const struct ss_section ss_classifier_sections[];

bool ss_classifier_design_read(struct ss_classifier_design *design, struct ss_config *config,
                               struct ss_error *error);
