/* The parameters of the clustering network (Diamond, Schmuker & Nowotny 2019). Strengths are mV
 * for LIF neurons, and microsiemens for Rulkov neurons. */
#pragma once

#include "coding/poisson.h"
#include "config/config.h"
#include "neurons/rulkov.h"
#include "plasticity/piecewise.h"

enum ss_cluster_method { SS_BY_STDP, SS_BY_NEURAL_GAS };
enum ss_cluster_neuron { SS_LIF_NEURON, SS_RULKOV_NEURON };

struct ss_cluster_layer {
    int64_t groups, group_size;
    int neuron, method, receptor_range;
    double probability, drive, w_init_min, w_init_max;
    double inhibition, last_inhibition, inhibition_probability, inhibition_delay;
    double test_inhibition; /* NAN: last_inhibition */
    int64_t epochs, spike_limit;
    double longest_stimulus, test_stimulus, gap;
    double mask;
};

struct ss_adaptation {
    double adaptation, tau_adaptation;
};

struct ss_association_layer {
    int64_t group_size;
    double probability, drive;
    double inhibition, inhibition_probability;
};

struct ss_teacher {
    int64_t size;
    double rate, probability, excitation, inhibition, overhang;
};

struct ss_cluster_design {
    struct ss_cluster_layer cluster;
    struct ss_poisson_groups input;
    struct ss_lif lif;
    struct ss_rulkov rulkov;
    struct ss_adaptation adaptation; /* of the cluster layer, whichever its neurons */
    struct ss_piecewise_stdp stdp;
    struct ss_association_layer association;
    struct ss_piecewise_stdp association_stdp;
    struct ss_teacher teacher;
};

extern const struct ss_section ss_cluster_sections[];

bool ss_cluster_configure(struct ss_cluster_design *design, struct ss_config *config,
                          struct ss_error *error);

/* How many values the input groups stand for: the data's dimensions, or the receptors. */
static inline size_t ss_cluster_channels(const struct ss_cluster_design *design, size_t dimensions)
{
    return design->cluster.method == SS_BY_NEURAL_GAS ? (size_t)design->cluster.groups : dimensions;
}

/* Fills in the defaults that depend on the data, in the stored experiment too. */
bool ss_cluster_complete(struct ss_cluster_design *design, size_t dimensions, bool whole_pictures,
                         struct ss_config *config, struct ss_error *error);

/* The same for those that depend on how many samples an epoch has. */
bool ss_cluster_suit_samples(struct ss_cluster_design *design, int64_t samples,
                             struct ss_config *config, struct ss_error *error);
