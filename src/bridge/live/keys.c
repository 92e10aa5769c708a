#include "bridge/live/keys.h"

#include "base/memory.h"

static uint64_t first_free_key(const struct ss_key_map *map)
{
    if (map->count == 0)
        return 0;
    return (uint64_t)map->ranges[map->count - 1].key + map->ranges[map->count - 1].count;
}

bool ss_key_map_add(struct ss_key_map *map, struct ss_key_range range, struct ss_error *error)
{
    if (range.key < first_free_key(map))
        return ss_reject(error, "the key %u stands for two neurons", range.key);
    if (!SS_RESERVE(map->ranges, map->capacity, map->count + 1, error))
        return false;
    map->ranges[map->count++] = range;
    return true;
}

bool ss_key_map_append(struct ss_key_map *map, size_t population, uint32_t size,
                       struct ss_error *error)
{
    uint64_t key = first_free_key(map);
    if (key + size > UINT32_MAX)
        return ss_reject(error, "there are more neurons than 32-bit keys");
    return ss_key_map_add(map, (struct ss_key_range){(uint32_t)key, size, (uint32_t)population, 0},
                          error);
}

static int compare(const void *key, const void *item)
{
    const struct ss_key_range *range = item;
    uint32_t wanted = *(const uint32_t *)key;
    return wanted < range->key ? -1 : wanted - range->key >= range->count;
}

bool ss_key_map_find(const struct ss_key_map *map, uint32_t key, uint32_t *population,
                     uint32_t *neuron)
{
    const struct ss_key_range *range =
        map->count ? bsearch(&key, map->ranges, map->count, sizeof *range, compare) : NULL;
    if (!range)
        return false;
    *population = range->population;
    *neuron = range->neuron + (key - range->key);
    return true;
}
