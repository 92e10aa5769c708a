/* The clustering network: rate-coded inputs feed groups of neurons through plastic synapses, and
 * the groups inhibit one another. Where there are classes, the clusters feed an association group
 * for each, and a teacher makes the right one fire. */
#pragma once

#include "models/cluster/design.h"

/* Without classes, a network has the first two populations and the first two projections. */
enum { SS_INPUTS, SS_CLUSTERS, SS_ASSOCIATION, SS_TEACHER, SS_CLUSTER_POPULATIONS };
enum {
    SS_AFFERENT,
    SS_LATERAL,
    SS_READOUT,
    SS_RIVALRY,
    SS_TEACHER_EXC,
    SS_TEACHER_INH,
    SS_CLUSTER_PROJECTIONS
};

bool ss_cluster_build(struct ss_network *network, const struct ss_cluster_design *design,
                      size_t dimensions, size_t classes, uint64_t seed, struct ss_error *error);

/* Scales the afferent synapses, so that inputs at this total rate give an untrained neuron the
 * design's drive. */
void ss_cluster_calibrate(struct ss_network *network, const struct ss_cluster_design *design,
                          double total_rate);

/* Sets the inhibition between clusters, and whether the association layer learns. */
void ss_cluster_enter_epoch(struct ss_network *network, const struct ss_cluster_design *design,
                            bool is_last);

/* Sets the inhibition between clusters for testing, and cuts the teacher off. */
void ss_cluster_enter_testing(struct ss_network *network, const struct ss_cluster_design *design);

/* Routes the teacher: it excites the class `label`, and inhibits the others. -1 cuts it off. */
void ss_cluster_route_teacher(struct ss_network *network, const struct ss_cluster_design *design,
                              int32_t label);

/* Whether a stored network has the populations that this design would build. */
bool ss_cluster_fits(const struct ss_network *network, const struct ss_cluster_design *design,
                     size_t dimensions, size_t classes);
