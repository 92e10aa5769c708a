/* Finds the valid word nearest to one that was typed. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Start with only `typed` set. */
struct ss_nearest {
    const char *typed;
    const char *word; /* the nearest so far, or NULL */
    size_t distance;  /* 2 for each letter added, dropped, changed or swapped; case is free */
};

/* True if `word` is the nearest so far. */
bool ss_nearest_offer(struct ss_nearest *nearest, const char *word);

/* Whether a slip of the fingers, or a short form, would explain the difference. */
bool ss_nearest_is_close(const struct ss_nearest *nearest);
