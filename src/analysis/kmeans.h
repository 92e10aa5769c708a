/* k-means, the yardstick for every codebook. Any number of threads gives the same bits. */
#pragma once

#include "analysis/points.h"

/* Fills `codebook` with `codewords` rows: k-means++, then ss_kmeans_converge. Where the
 * samples have fewer different values than that, some codewords repeat. */
bool ss_kmeans(struct ss_points samples, size_t codewords, uint64_t seed, unsigned threads,
               float *codebook, const struct ss_watch *watch, struct ss_error *error);

/* Lloyd's algorithm from the given codebook, until no sample changes its codeword. A codeword
 * that loses all its samples moves to the sample that is worst served. */
bool ss_kmeans_converge(struct ss_points samples, size_t codewords, unsigned threads,
                        float *codebook, struct ss_error *error);
