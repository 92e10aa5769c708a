/* What changes slowly as a map trains, as a table with a step for every so many samples. A map
 * plays the steps (learning.h), and so does an exported runner. */
#pragma once

#include "models/map/design.h"
#include "store/store.h"

enum { SS_MAP_STEP_SAMPLES = 20 };

/* A neuron is idle for as many samples as have passed since it last fired first. Once that is more
 * than `patience`, it is helped in two ways, which follow from its own spikes alone:
 * - It feels only relief / idle of its inhibition, so it fires along with busier neurons, is drawn
 *   to their samples, and wins some of them. The graded schedule does without this.
 * - Its boost, the share by which its input is raised, grows with each step, up to `most_boost`.
 *   Each win keeps only some of that. */
struct ss_map_step {
    double learning_rate;
    double patience, relief, most_boost;
};

/* Rivals differ by some millionths of their input or by a hundredth, depending on the data. So the
 * boost grows geometrically, and finds that scale. */
#define SS_MAP_FIRST_BOOST 1e-7
#define SS_MAP_BOOST_GROWTH 1.1
#define SS_MAP_MOST_BOOST 0.01
#define SS_MAP_UNAIDED 0.75 /* from this share of training on, nobody has a boost */

/* A boosted neuron drags its graded neighbourhood along, so there the boost must not linger. */
static inline double ss_map_kept_boost(const struct ss_map_design *design)
{
    return design->inhibition.schedule == SS_GRADED ? 0.9 : 0.99;
}

struct ss_map_schedule {
    const struct ss_map_design *design;
    uint64_t samples;
    bool trains_on;
};

/* Step `number`, for `progress` from 0 to 1; INFINITY gives the trained state. Fills `lateral` with
 * the weight for each offset on the map but 0. */
struct ss_map_step ss_map_step(const struct ss_map_design *design, double progress, uint64_t number,
                               float *lateral);

/* The same, once so many of the schedule's samples are over. */
struct ss_map_step ss_map_step_after(const struct ss_map_schedule *schedule, uint64_t presented,
                                     float *lateral);

/* Writes every step, and after them the trained state. */
bool ss_store_map_schedule(struct ss_store *store, const struct ss_map_schedule *schedule,
                           struct ss_error *error);
