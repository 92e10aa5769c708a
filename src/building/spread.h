/* A quantity that may differ between neurons or between synapses:
 *
 *     0.5                          the same for all
 *     0.5, 0.25, 1                 one each
 *     uniform(0, 1)                drawn for each; see `usages` in spread.c */
#pragma once

#include "base/random.h"
#include "config/config.h"

enum ss_spread_kind {
    SS_UNSTATED,
    SS_CONSTANT,
    SS_LISTED,
    SS_UNIFORM,
    SS_NORMAL,
    SS_LOGNORMAL,
    SS_EXPONENTIAL,
};

struct ss_spread {
    enum ss_spread_kind kind;
    const double *numbers; /* the list, or the arguments; they belong to the config */
    size_t count;
    double least, most; /* a value that is drawn outside them is drawn again */
    bool has_own_bounds;
};

/* The stream that a spread's values come from, and a tally of those drawn. */
struct ss_draws {
    struct ss_random random;
    size_t count, repeated;
    double sum;
};

/* `range` gives the unit and the bounds of one value. `text` may be NULL. */
bool ss_spread_read(struct ss_spread *spread, struct ss_config *config, const char *text,
                    const struct ss_parameter *range, struct ss_error *error);

/* Rejects a list that has not one value for each of `count` `things`. */
bool ss_spread_fits(const struct ss_spread *spread, size_t count, const char *things,
                    struct ss_error *error);

/* Narrows a distribution that has no bounds of its own, if its mean lies within these. */
void ss_spread_confine(struct ss_spread *spread, double least, double most);

/* The value of item `index`; 0 where none is stated. */
double ss_spread_value(const struct ss_spread *spread, size_t index, struct ss_draws *draws);

static inline bool ss_spread_varies(const struct ss_spread *spread)
{
    return spread->kind > SS_CONSTANT;
}
