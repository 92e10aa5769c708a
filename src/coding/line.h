/* What the robust, rank and rate codes share. Each dimension has a bank of encoders, whose
 * preferred values lie evenly along a line of length 1, and only those near the value fire. A map
 * neuron's weights from one bank thus become a blurred histogram of the values that it has won.
 *
 * A position counts spacings along the line: encoder k prefers position k. */
#pragma once

#include "coding/code.h"

enum { SS_MOST_ON_LINE = 256 };

struct ss_line {
    int64_t bank, spikes;
    double low, high;
    double stimulus, gap;
    /* No key: the map's time constant, in windows, if the whole bank fired. The code sets it. */
    double slowness;
    double width; /* these two serve the rate code alone */
    bool poisson;
};

/* Rows for a structure that has fields of these names. */
#define SS_LINE_ROWS(Struct, least, greatest)                                                      \
    SS_REAL_ROW(Struct, low, least, NULL, 0, 1, "where on the line the least value lies"),         \
        SS_REAL_ROW(Struct, high, greatest, NULL, 0, 1,                                            \
                    "where on the line the greatest value lies"),                                  \
        SS_REAL_ROW(Struct, gap, "", "ms", 0, 1e6,                                                 \
                    "silence after each sample; absent: enough for the map to come to rest")

/* Hooks, for parameters that are a line. Encoder k of dimension i is neuron i * bank + k. */
size_t ss_line_inputs(const void *line, size_t dimensions);
struct ss_timing ss_line_timing(const void *line);
const char *ss_line_fault(const void *line, const struct ss_rule *rule, struct ss_error *error);

double ss_line_position(const struct ss_line *line, double value);

/* The gap that a map needs, where a sample's spikes are spread over `window` ms. */
double ss_line_gap(const struct ss_line *line, double window);

/* Fills in the stimulus and the gap of a code whose spikes are spread over the whole stimulus. */
void ss_line_suit_timing(struct ss_line *line);

/* The two halves of a `suit_listener` hook. The first fills in the times, and fails if the gap is
 * too short for them. The second takes `match`, the length of the vector of potentials that one
 * bank has caused by the end of the window, and lets a neuron with just those weights fire then. */
bool ss_line_suit_times(const struct ss_line *line, double window, struct ss_listener *listener,
                        struct ss_error *error);
void ss_line_suit_threshold(const struct ss_line *line, double match, struct ss_listener *listener);

/* Of the encoders' positions, each counting by its weight less a sixth of the bank's strongest.
 * That floor discounts stray samples, and what the neuron learnt from its neighbours'. */
struct ss_moments {
    double mean, variance;
};
struct ss_moments ss_line_moments(const float *weights, size_t stride, size_t bank);

/* Reads each bank as that mean position. `zero` and `one` are what that gives for those two values.
 */
void ss_line_decode(const struct ss_line *line, double zero, double one,
                    const struct ss_synapses *synapses, float *codebook);
