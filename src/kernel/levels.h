/* Weights of few bits. A spike finds a weight on one of a few even levels, from 0 to a top. A rule
 * takes far smaller steps than that, so it works on precise weights, which are rounded at once. */
#pragma once

#include "kernel/synapses.h"

/* Gives weights this many bits, besides their sign. They are rounded from the precise ones, if
 * there are any. Synapses that will `learn` keep the present ones as those. */
bool ss_levels_set(struct ss_synapses *synapses, unsigned bits, float top, bool learn,
                   struct ss_error *error);

/* Moves the top, for synapses that keep precise weights. */
void ss_levels_move(struct ss_synapses *synapses, float top);

/* The weights that a rule works on. */
static inline float *ss_precise_weights(const struct ss_synapses *synapses)
{
    return synapses->precise ? synapses->precise : synapses->weights;
}

/* The greatest size of those. */
float ss_greatest_weight(const struct ss_synapses *synapses);

static inline float ss_on_level(struct ss_levels levels, float weight)
{
    float level = rintf(weight / levels.spacing);
    level = level < levels.most ? level : levels.most;
    level = level > -levels.most ? level : -levels.most;
    return ss_is_synapse(weight) ? level * levels.spacing + 0.0f : SS_NO_SYNAPSE;
}

/* Follows up a change of one precise weight. */
static inline void ss_round_weight(const struct ss_synapses *synapses, size_t index)
{
    synapses->weights[index] = ss_on_level(synapses->levels, synapses->precise[index]);
}

/* The same for `count` of them in a row, in each of several rows of a matrix. */
void ss_round_weights(const struct ss_synapses *synapses, size_t first, size_t count, size_t rows);
