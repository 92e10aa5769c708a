/* Which populations run in windows, and how long those are. */
#include "base/memory.h"
#include "kernel/windows.h"

static const double SHORTEST_LIMIT = 0.01; /* ms */
/* A window stops short of its limit, by an odd share, so that it ends between typed times. */
static const double SHARE_OF_LIMIT = 0.9973146;
enum {
    FEWEST_EVENTS = 150, /* in a window, for it to beat the event loop */
    MOST_PRIVATE = 8,    /* spikes per neuron and window, on average */
};

static double least_delay(const struct ss_projection *projection)
{
    const struct ss_synapses *synapses = &projection->synapses;
    double least = synapses->delays ? INFINITY : 0;
    for (uint32_t i = 0; synapses->delays && i < synapses->sources; i++)
        if (synapses->row_start[i] < synapses->row_start[i + 1])
            least = fmin(least, synapses->delays[synapses->row_start[i]]);
    return projection->delay + least;
}

double ss_window_limit(const struct ss_simulation *self, const struct ss_node *node)
{
    if (!node->engine->windows)
        return 0;
    double limit = node->engine->windows->refractory(node->cells.population);
    for (const struct ss_link *link = self->links; link < self->links + self->link_count; link++) {
        const struct ss_projection *projection = link->projection;
        const struct ss_node *from = &self->nodes[projection->from];
        /* These could tell at which stage of an instant a spike was fired. */
        if (from == node && (projection->rule || projection->receptor == SS_JUMP) &&
            least_delay(projection) < SHORTEST_LIMIT)
            return 0;
        if (&self->nodes[projection->to] != node)
            continue;
        if (projection->rule || projection->synapses.layout == SS_GRID)
            return 0;
        if (!from->cells.population->type->is_source) /* a source can write further ahead */
            limit = fmin(limit, least_delay(projection));
    }
    return limit >= SHORTEST_LIMIT ? limit : 0;
}

bool ss_has_private_input(const struct ss_simulation *self, const struct ss_link *link)
{
    return link->private_source &&
           link->private_source->until + link->projection->delay >= self->now - self->tolerance;
}

double ss_private_rate(const struct ss_simulation *self, const struct ss_node *node)
{
    const struct ss_member *member = node->member;
    double rate = 0;
    for (size_t i = 0; i < member->window.inflow_count; i++)
        if (ss_has_private_input(self, member->links[i]))
            rate += member->links[i]->private_source->rate;
    return rate;
}

double ss_window_wanted(const struct ss_simulation *self, const struct ss_node *node)
{
    const struct ss_cells *cells = &node->cells;
    double span = SS_MIN(SHARE_OF_LIMIT * node->window_limit, cells->best_window);
    double rate = ss_private_rate(self, node);
    if (rate > 0)
        return SS_MIN(span, MOST_PRIVATE * (double)cells->population->size / rate);
    bool pays = cells->input_rate * span > (cells->is_eager ? 0 : FEWEST_EVENTS);
    return pays && !cells->unsettled && span + 4 * self->tolerance < node->window_limit ? span : 0;
}
