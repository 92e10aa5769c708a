/* Counter-based random streams (Philox). A stream depends only on the seed, its purpose and its
 * entity, so neither the order of work nor the number of threads changes a result. */
#pragma once

#include <stddef.h>
#include <stdint.h>

struct ss_random {
    uint64_t key;
    uint64_t entity;
    uint64_t drawn;
};

/* `purpose` names the use ("initial weights"); `entity` tells its instances apart. */
struct ss_random ss_random_stream(uint64_t seed, const char *purpose, uint64_t entity);

uint64_t ss_random_bits(struct ss_random *random);

/* Uniform in the open interval (0, 1). */
double ss_random_uniform(struct ss_random *random);

/* Uniform in 0 .. bound - 1. */
uint64_t ss_random_below(struct ss_random *random, uint64_t bound);

/* The same for `count` bounds in a row, from `bound` up, and about twice as fast. */
void ss_random_below_rising(struct ss_random *random, uint32_t bound, uint32_t *values,
                            size_t count);

/* Mean 0, standard deviation 1. */
double ss_random_normal(struct ss_random *random);

void ss_random_shuffle(struct ss_random *random, uint32_t *items, size_t count);
