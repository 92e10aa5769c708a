/* The virtual receptors of Schmuker, Pfeil & Nawrot: points in data space, each of which answers
 * a sample at Manhattan distance d with
 *
 *     r = 1 - (d - nearest) / (farthest - nearest),  clamped to 0..1.
 *
 * Place them (by ss_neural_gas(), say), fit their range, then encode. */
#pragma once

#include "coding/code.h"

/* What `nearest` and `farthest` are. */
enum ss_receptor_range {
    SS_RANGE_OF_SAMPLE,   /* the least and the median distance from the sample at hand */
    SS_RANGE_OF_RECEPTOR, /* each receptor's extremes over the training samples */
    SS_RANGE_OF_ALL,      /* the extremes over all receptors and training samples */
};
#define SS_RECEPTOR_RANGE_NAMES "sample|receptor|all"

struct ss_receptors {
    size_t count, dimensions;
    enum ss_receptor_range range;
    float *positions;           /* a row per receptor, for the caller to fill */
    double *nearest, *farthest; /* per receptor; SS_RANGE_OF_SAMPLE leaves them at 0 */
    /* Each drives a group of inputs, whose rate in Hz grows in a line with its response. */
    size_t group_size;
    double min_rate, max_rate;
};

/* Makes the arrays of receptors whose other fields are set. Release them also after a failure. */
bool ss_receptors_allocate(struct ss_receptors *receptors, struct ss_error *error);
void ss_receptors_free(struct ss_receptors *receptors);

/* Finds the range, from `count` training samples in rows. */
void ss_receptors_fit(struct ss_receptors *receptors, const float *samples, size_t count);

/* Fills one response per receptor. */
void ss_receptors_respond(const struct ss_receptors *receptors, const float *sample,
                          double *responses);

/* Its parameters are the receptors. */
extern const struct ss_code ss_receptor_code;
