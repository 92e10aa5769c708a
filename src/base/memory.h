/* Allocation that checks its arithmetic and explains its failures. Release with free(). */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdlib.h>

#define SS_COUNT(array) (sizeof(array) / sizeof *(array))
#define SS_MIN(a, b) ((a) < (b) ? (a) : (b))
#define SS_MAX(a, b) ((a) > (b) ? (a) : (b))

/* Zeroed memory for `count` items, which may be 0. */
void *ss_allocate(size_t count, size_t item_size, struct ss_error *error);

/* The same, starting on a cache line, for arrays that vector code walks. */
void *ss_allocate_aligned(size_t count, size_t item_size, struct ss_error *error);

/* Points `pointer` at `count` zeroed items; false on failure. */
#define SS_NEW(pointer, count, error)                                                              \
    (((pointer) = ss_allocate(count, sizeof *(pointer), error)) != NULL)

/* Grows the array whose pointer is at `address` to hold `count` items, at least doubling it.
 * New items are not cleared. On failure the array is as it was. */
bool ss_grow(void *address, size_t *capacity, size_t count, size_t item_size,
             struct ss_error *error);

#define SS_RESERVE(pointer, capacity, count, error)                                                \
    ((count) <= (capacity) || ss_grow(&(pointer), &(capacity), count, sizeof *(pointer), error))

char *ss_copy_text(const char *text, struct ss_error *error);
SS_PRINTF(2) char *ss_format(struct ss_error *error, const char *format, ...);

/* Refuses, as bad input, a need that plainly exceeds the memory this process may use.
 * `what` starts the message: "the network needs 80 GB of memory, and ...". */
bool ss_memory_suffices(double bytes, const char *what, struct ss_error *error);
