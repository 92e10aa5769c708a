/* The network of the spiking self-organizing map (Fois & Girau 2020): latency encoders feed a
 * sheet of LIF neurons through plastic synapses, and the sheet inhibits itself by distance. */
#pragma once

#include "analysis/metrics.h"
#include "coding/latency.h"
#include "plasticity/rules.h"

enum ss_topology { SS_OPEN_GRID, SS_TORUS };
enum ss_inhibition_schedule { SS_NARROWING, SS_PUBLISHED };

struct ss_map {
    int64_t rows, columns;
    int topology;
    double tau_m, tau_exc, tau_inh, refractory;
    double threshold;
    double w_init_min, w_init_max;
};

/* Strengths are multiples of the map neurons' threshold. */
struct ss_inhibition {
    int schedule;
    double strongest;
    double first, last;
    double near, radius;
};

struct ss_som_design {
    struct ss_map map;
    struct ss_latency_code code;
    struct ss_trace_stdp stdp;
    struct ss_inhibition inhibition;
};

extern const struct ss_parameter ss_map_parameters[], ss_inhibition_parameters[];

enum { SS_SOM_ENCODERS, SS_SOM_MAP };     /* populations */
enum { SS_SOM_AFFERENT, SS_SOM_LATERAL }; /* projections */

bool ss_som_build(struct ss_network *network, const struct ss_som_design *design, size_t dimensions,
                  uint64_t seed, struct ss_error *error);

/* Sets what changes over training, for `progress` from 0 to 1. INFINITY gives the trained state. */
void ss_som_schedule(struct ss_network *network, const struct ss_som_design *design,
                     double progress);

/* Whether a stored network has the parts and sizes that this design would build. */
bool ss_som_fits(const struct ss_network *network, const struct ss_som_design *design,
                 size_t dimensions);

static inline struct ss_map_shape ss_som_shape(const struct ss_map *map)
{
    return (struct ss_map_shape){(size_t)map->rows, (size_t)map->columns,
                                 map->topology == SS_TORUS};
}
