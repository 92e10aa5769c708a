/* Which neuron a packet's key stands for. */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

/* `count` keys in a row, for as many neurons in a row. */
struct ss_key_range {
    uint32_t key, count;
    uint32_t population, neuron;
};

/* A zeroed map is an empty one. Release with free(map.ranges). */
struct ss_key_map {
    struct ss_key_range *ranges;
    size_t count, capacity;
};

/* Its keys must lie above all that the map has. */
bool ss_key_map_add(struct ss_key_map *map, struct ss_key_range range, struct ss_error *error);

/* Gives a whole population the next keys. */
bool ss_key_map_append(struct ss_key_map *map, size_t population, uint32_t size,
                       struct ss_error *error);

/* False for a key that is not in the map. */
bool ss_key_map_find(const struct ss_key_map *map, uint32_t key, uint32_t *population,
                     uint32_t *neuron);
