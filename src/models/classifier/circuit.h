/* The network of the spiking classifier (Schmuker, Pfeil & Nawrot 2014). Receptor neurons feed
 * glomeruli, which inhibit each other; the glomeruli feed a group of association neurons per
 * class, and those inhibit each other too. Neurons are numbered group by group. */
#pragma once

#include "models/classifier/design.h"
#include "models/trial.h"
#include "neurons/types.h"

/* Populations. */
enum {
    SS_RECEPTOR_NEURONS,
    SS_PROJECTION_NEURONS,
    SS_LOCAL_NEURONS,
    SS_ASSOCIATION_NEURONS,
    SS_INHIBITORY_NEURONS,
    SS_CLASSIFIER_POPULATIONS
};

/* Projections. A weight is a multiple of its projection's gain. */
enum {
    SS_TO_GLOMERULI,
    SS_TO_LOCAL,
    SS_BETWEEN_GLOMERULI,
    SS_TO_ASSOCIATION,
    SS_TO_INHIBITORY,
    SS_BETWEEN_CLASSES,
    SS_CLASSIFIER_PROJECTIONS
};

bool ss_circuit_build(struct ss_network *network, const struct ss_classifier_design *design,
                      size_t classes, uint64_t seed, struct ss_error *error);

/* Whether a stored network has the populations that this design would build. */
bool ss_circuit_fits(const struct ss_network *network, const struct ss_classifier_design *design,
                     size_t classes);

/* The spikes of one presentation, counted. */
struct ss_tally {
    uint32_t *neuron_spikes[SS_CLASSIFIER_POPULATIONS];
    uint32_t *class_spikes;
    /* The class with most spikes so far; of equals, the first to have so many. -1 before any. */
    int32_t leaders[SS_DECISION_TIMES];
};

/* Counts what a trial has heard over a stimulus of `span` ms. The counts lie in the trial. */
struct ss_tally ss_tally_of(struct ss_trial *trial, const struct ss_classifier_design *design,
                            double span);

static inline int32_t ss_tally_decision(const struct ss_tally *tally)
{
    return tally->leaders[SS_DECISION_TIMES - 1];
}
