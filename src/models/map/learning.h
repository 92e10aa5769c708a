/* Training a map. Its rule acts in the simulation; this does what happens between two samples. */
#pragma once

#include "kernel/simulation.h"
#include "models/map/map.h"
#include "models/map/schedule.h"

struct ss_map_learner {
    const struct ss_map *map;
    struct ss_map_schedule schedule;
    struct ss_encoder encoder;
    uint64_t *last_wins; /* per neuron, how many samples had been shown when it last won */
    double *boosts;      /* per neuron */
    bool *stale;         /* per neuron, padded; scratch */
    int32_t winner;      /* of the sample being shown; -1 until a neuron fires */
};

/* Readies a map that is built for the first of `samples`. Release also after a failure. */
bool ss_map_learner_create(struct ss_map_learner *learner, const struct ss_map *map,
                           uint64_t samples, bool trains_on, struct ss_error *error);
void ss_map_learner_free(struct ss_map_learner *learner);

/* Presents training sample `number`, and moves the schedule on. */
bool ss_map_learn(struct ss_map_learner *learner, struct ss_simulation *simulation,
                  struct ss_sample sample, uint64_t number, struct ss_error *error);

/* Call it once, when the weights are those that training starts from. Until the last sample they
 * then have their true sizes only just after ss_map_decode(). */
bool ss_map_begin(const struct ss_map_learner *learner, struct ss_error *error);

/* Brings the gains of a trained map up to date with its weights. */
void ss_map_normalise(const struct ss_map *map);

/* How many neurons have won nothing since help for the idle ended. */
size_t ss_map_dead_neurons(const struct ss_map_learner *learner);

void ss_map_serialize(struct ss_map_learner *learner, struct ss_snapshot *snapshot);
