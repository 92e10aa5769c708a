/* The kernel's side of running in windows; window.h has the engine's. */
#pragma once

#include "kernel/simulation_internal.h"

/* A population that can run in windows. */
struct ss_member {
    struct ss_window window;
    struct ss_link **links; /* one for each inflow */
    size_t *taken;      /* for each: the spikes of its source's train that leave in the window */
    uint32_t *everyone; /* the targets of a dense row */
    size_t offset;      /* of its neurons, among those of all that take part */
    struct {
        _Alignas(64) struct ss_share share;
    } parts[SS_MOST_MEMBERS];
};

/* window_choice.c */

/* The span within which a population is on its own; 0 if it cannot run in windows. */
double ss_window_limit(const struct ss_simulation *simulation, const struct ss_node *node);

/* For a node that can: how long it wants the next window to be; 0 if it wants none. */
double ss_window_wanted(const struct ss_simulation *simulation, const struct ss_node *node);

/* Whether private spikes have yet to come through a link, and how many a node gets per ms. Only a
 * window can deliver them. */
bool ss_has_private_input(const struct ss_simulation *simulation, const struct ss_link *link);
double ss_private_rate(const struct ss_simulation *simulation, const struct ss_node *node);

/* window_input.c */

/* Sets `node->member`, which is to be destroyed even after a failure. */
bool ss_member_create(struct ss_simulation *simulation, struct ss_node *node,
                      struct ss_error *error);
void ss_member_destroy(struct ss_member *member);

/* The first lists what link number `index` brings within the window. The link itself moves on
 * only with the second, when the window closes. */
bool ss_member_gather(struct ss_simulation *simulation, struct ss_member *member, size_t index,
                      struct ss_error *error);
bool ss_member_move_on(struct ss_simulation *simulation, struct ss_member *member, size_t index,
                       struct ss_error *error);

/* windows.c */

bool ss_windows_create(struct ss_simulation *simulation, struct ss_error *error);
void ss_windows_destroy(struct ss_simulation *simulation);

/* Runs one window, from the next event on, if any node wants it. */
bool ss_run_window(struct ss_simulation *simulation, struct ss_error *error);
