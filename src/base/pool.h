/* Allocations that are released together. A zeroed pool is an empty one. */
#pragma once

#include "base/memory.h"

struct ss_pool {
    void **items;
    size_t count, capacity;
};

/* Hands `memory` to the pool and returns it. NULL if it is NULL, or if that fails. */
void *ss_pool_add(struct ss_pool *pool, void *memory, struct ss_error *error);
void ss_pool_free(struct ss_pool *pool);

/* As SS_NEW and ss_copy_text(). */
#define SS_POOL_NEW(pool, pointer, count, error)                                                   \
    (((pointer) = ss_pool_add(pool, ss_allocate(count, sizeof *(pointer), error), error)) != NULL)
#define ss_pool_text(pool, text, error)                                                            \
    ((char *)ss_pool_add(pool, ss_copy_text(text, error), error))
