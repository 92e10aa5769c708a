/* Greedy k-means++ (Arthur & Vassilvitskii 2007), with 16 candidates for each codeword. */
#pragma once

#include "analysis/points.h"

/* Fills `chosen` with the samples that the codewords start from. A large problem draws them from
 * a random part of the samples, at least eight for each codeword. */
bool ss_kmeans_seed(struct ss_points samples, size_t codewords, uint64_t seed, unsigned threads,
                    size_t *chosen, const struct ss_watch *watch, struct ss_error *error);
