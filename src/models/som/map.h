/* The network of the spiking self-organizing map (Fois & Girau 2020): latency encoders feed a
 * sheet of LIF neurons through plastic synapses, and the sheet inhibits itself by distance. */
#pragma once

#include "analysis/metrics.h"
#include "coding/latency.h"
#include "config/config.h"
#include "models/model.h"
#include "neurons/types.h"
#include "plasticity/rules.h"

enum ss_inhibition_schedule { SS_HOMEOSTATIC, SS_GEOMETRIC, SS_PUBLISHED };
enum ss_som_rule { SS_PSP_RULE, SS_TRACE_RULE };

struct ss_map {
    int64_t rows, columns;
    bool torus;
    double tau_m, tau_exc, tau_inh, refractory;
    double v_threshold_per_dimension;
    bool normalise;
    double w_init_min, w_init_max;
};

/* Strengths are multiples of the map neurons' threshold. */
struct ss_inhibition {
    int schedule;
    double strongest;
    double last;
    double spread, ordering, patience;
    double first;
    double near, radius;
};

struct ss_som_learning {
    int rule;
    double learning_rate, last_learning_rate;
    struct ss_trace_stdp trace;
};

struct ss_som_design {
    struct ss_map map;
    struct ss_latency_code code;
    struct ss_som_learning learning;
    struct ss_inhibition inhibition;
};

/* Its keys; ended by a NULL name. */
extern const struct ss_section ss_som_sections[];

bool ss_som_configure(struct ss_config *config, struct ss_som_design *design,
                      struct ss_error *error);

/* Fills in the defaults that depend on how many samples training presents, and the data holds. */
bool ss_som_suit_training(struct ss_config *config, struct ss_som_design *design,
                          uint64_t presented, size_t distinct, struct ss_error *error);

enum { SS_SOM_INPUTS, SS_SOM_MAP };       /* populations */
enum { SS_SOM_AFFERENT, SS_SOM_LATERAL }; /* projections */

/* The lateral weights and the gains are left for schedule.h to set. */
bool ss_som_build(struct ss_network *network, const struct ss_som_design *design, size_t dimensions,
                  uint64_t seed, struct ss_error *error);

/* Reads the codewords out of the weights, in the way that suits the learning rule. */
void ss_som_decode(const struct ss_network *network, const struct ss_som_design *design,
                   float *codebook);

/* Whether a stored network has the parts and sizes that this design would build. */
bool ss_som_fits(const struct ss_network *network, const struct ss_som_design *design,
                 size_t dimensions);

static inline struct ss_map_shape ss_som_shape(const struct ss_map *map)
{
    return (struct ss_map_shape){(size_t)map->rows, (size_t)map->columns, map->torus};
}
