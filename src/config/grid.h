/* The [sweep] section of a study: keys, the values that each takes, and their combinations.
 *
 *     som.rows + som.columns = 4, 8, 16 + 32    ; keys that move together
 *     experiment.seed = 1..5
 *
 * Combinations are numbered like the digits of a number, so the last line changes fastest. */
#pragma once

#include "config/config.h"

enum { SS_MOST_COMBINATIONS = 100000 };

/* Combination n takes value n / stride % count. Keys that move together share both numbers. */
struct ss_grid_axis {
    size_t stride, count;
};

static inline size_t ss_level_at(struct ss_grid_axis axis, size_t combination)
{
    return combination / axis.stride % axis.count;
}

static inline bool ss_move_together(struct ss_grid_axis a, struct ss_grid_axis b)
{
    return a.stride == b.stride && a.count == b.count;
}

struct ss_swept_key {
    struct ss_config_entry entry; /* its key is SECTION.KEY */
    const char *section, *key;
    const char **values; /* as typed */
    struct ss_grid_axis axis;
};

/* All that it points to belongs to the config. */
struct ss_sweep_grid {
    struct ss_swept_key *keys;
    size_t key_count, combinations;
};

/* Reads [sweep] and removes it. A key that --set has given a value keeps that one alone. */
bool ss_grid_take(struct ss_config *config, struct ss_sweep_grid *grid, struct ss_error *error);

/* A copy of the config, with the values of one combination. */
struct ss_config *ss_grid_combine(const struct ss_config *config, const struct ss_sweep_grid *grid,
                                  size_t combination, struct ss_error *error);

/* What a swept key has come to, in a combination that has been read. It belongs to `combined`. */
struct ss_swept_value {
    const struct ss_parameter *parameter;
    const char *resolved; /* as ss_config_resolved() has it */
    const char *shown;    /* without quotes, and a path as it was typed */
};
bool ss_grid_value(struct ss_config *combined, const struct ss_swept_key *key,
                   struct ss_swept_value *value, struct ss_error *error);
