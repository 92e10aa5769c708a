/* Poisson noise in which one stretch keeps coming back, and the score of a neuron that should
 * find it. Rates are the same in and out of the pattern, so only timing gives it away. */
#pragma once

#include "building/design.h"
#include "store/metrics.h"
#include "store/store.h"

struct ss_pattern {
    double *onsets; /* ms, ascending; release with free() */
    size_t count;
    double length;

    /* The detector's record, from `first_scored`, an index into the onsets, on. */
    double scored_from;
    size_t first_scored, next_unhit;
    uint64_t hits, false_alarms;
    double latency_sum;
};

double ss_pattern_bytes(const struct ss_population_design *design, double duration);

/* Draws the onsets, and lists the population's spikes for the whole duration. */
bool ss_pattern_build(struct ss_pattern *pattern, struct ss_population *population,
                      const struct ss_population_design *design, double duration, uint64_t seed,
                      struct ss_error *error);

/* Takes a spike of the detector. They come in order of time. */
void ss_pattern_hear(struct ss_pattern *pattern, double time);

void ss_pattern_score(const struct ss_pattern *pattern, double duration,
                      struct ss_metrics *metrics);
void ss_pattern_serialize(struct ss_pattern *pattern, struct ss_snapshot *snapshot);

/* Both names are of populations, and `detector` may be NULL. */
void ss_store_pattern(struct ss_store *store, const struct ss_pattern *pattern, const char *source,
                      const char *detector);
