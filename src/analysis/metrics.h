/* How well a codebook stands for samples, and how well a map is ordered.
 * `winners` has a codeword's index for each sample, or -1 where the sample was silent; a silent
 * sample is scored against the mean codeword. A mean over nothing is NAN. */
#pragma once

#include "analysis/lattice.h"
#include "analysis/points.h"

double ss_root_mean_square(const float *a, const float *b, size_t dimensions);

/* The mean over samples of each one's root-mean-square difference from its winner: equation 8
 * of Fois & Girau (2020). */
bool ss_mean_rms(struct ss_points samples, struct ss_points codebook, const int32_t *winners,
                 double *rms, struct ss_error *error);

/* The mean over samples of the Manhattan distance to the winner. */
bool ss_mean_manhattan(struct ss_points samples, struct ss_points codebook, const int32_t *winners,
                       double *manhattan, struct ss_error *error);

/* The mean Euclidean distance between the codewords of neighbours (cells that share a side),
 * over that between all pairs. 1 is no order, and less is more. NAN if no codewords differ. */
double ss_map_disorder(struct ss_points codebook, struct ss_map_shape shape);

/* The share of samples whose two nearest codewords do not touch on the map, even by a corner. */
bool ss_topographic_error(struct ss_points samples, struct ss_points codebook,
                          struct ss_map_shape shape, double *share, struct ss_error *error);
