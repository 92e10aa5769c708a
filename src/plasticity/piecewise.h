/* The piecewise window of Diamond, Schmuker & Nowotny (2019), equation 9. */
#pragma once

#include "kernel/rule.h"

struct ss_piecewise_stdp {
    double a_plus, slope;
    double ramp_start, ramp_end, reach;
    double a_early, a_late, a_unpaired;
    double w_min, w_max;
};

extern const struct ss_rule ss_piecewise_rule;

#define SS_PIECEWISE_ROW(...) SS_REAL_ROW(struct ss_piecewise_stdp, __VA_ARGS__)

/* The rows of its table, for a model that knows better defaults than the paper's. */
#define SS_PIECEWISE_ROWS(plus, fall, early, late, unpaired)                                       \
    SS_PIECEWISE_ROW(a_plus, plus, NULL, -1e9, 1e9,                                                \
                     "on the ramp, a weight gains a_plus - slope x lag"),                          \
        SS_PIECEWISE_ROW(slope, fall, "1/ms", -1e9, 1e9, "how steeply the ramp falls"),            \
        SS_PIECEWISE_ROW(ramp_start, "2", "ms", 0, 1e9,                                            \
                         "the lag from input to output spike at which the ramp starts"),           \
        SS_PIECEWISE_ROW(ramp_end, "20", "ms", 0, 1e9, "the lag at which it ends"),                \
        SS_PIECEWISE_ROW(reach, "200", "ms", 0, 1e9, "spikes further apart are not a pair"),       \
        SS_PIECEWISE_ROW(a_early, early, NULL, -1e9, 1e9,                                          \
                         "loss where the output spike comes before the ramp"),                     \
        SS_PIECEWISE_ROW(a_late, late, NULL, -1e9, 1e9, "loss where it comes after the ramp"),     \
        SS_PIECEWISE_ROW(a_unpaired, unpaired, NULL, -1e9, 1e9,                                    \
                         "loss where it has no input spike within reach"),                         \
        SS_PIECEWISE_ROW(w_min, "0", NULL, -1e15, 1e15, "least weight"),                           \
        SS_PIECEWISE_ROW(w_max, "0.25", NULL, -1e15, 1e15, "greatest weight")
