#include "base/pool.h"

void *ss_pool_add(struct ss_pool *pool, void *memory, struct ss_error *error)
{
    if (memory && SS_RESERVE(pool->items, pool->capacity, pool->count + 1, error))
        return pool->items[pool->count++] = memory;
    free(memory);
    return NULL;
}

void ss_pool_free(struct ss_pool *pool)
{
    for (size_t i = 0; i < pool->count; i++)
        free(pool->items[i]);
    free(pool->items);
}
