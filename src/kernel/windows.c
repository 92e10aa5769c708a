/* Runs busy populations through a window, ahead of the event loop.
 *
 * Their spikes are then played in order of time, while the event loop runs the other populations
 * between them. If a listener stops the run, the window is taken back and run again, as far as the
 * stop. So nobody outside can tell that there are windows, but by rounding. */
#include "kernel/windows.h"

#include "base/memory.h"

enum { EVENT_NANOSECONDS = 4 };

struct firing {
    double time;
    uint32_t node, neuron;
    bool moved;
};

struct ss_windows {
    struct ss_node **nodes; /* those that take part in this one */
    size_t node_count, neurons;
    struct firing *firings;
    size_t firing_count, firing_capacity, played;
    struct ss_error errors[SS_MOST_MEMBERS];
};

bool ss_windows_create(struct ss_simulation *self, struct ss_error *error)
{
    if (!SS_NEW(self->windows, 1, error) || !SS_NEW(self->windows->nodes, self->node_count, error))
        return false;
    for (struct ss_node *node = self->nodes; node < self->nodes + self->node_count; node++) {
        node->window_limit = ss_window_limit(self, node);
        if (node->window_limit > 0 && !ss_member_create(self, node, error))
            return false;
    }
    return true;
}

void ss_windows_destroy(struct ss_simulation *self)
{
    for (size_t i = 0; i < self->node_count; i++)
        ss_member_destroy(self->nodes[i].member);
    if (self->windows) {
        free(self->windows->nodes);
        free(self->windows->firings);
    }
    free(self->windows);
}

/* Picks the populations that take part, and returns the span that suits them all. */
static double choose_members(struct ss_simulation *self)
{
    struct ss_windows *windows = self->windows;
    double span = INFINITY;
    windows->node_count = windows->neurons = 0;
    for (struct ss_node *node = self->nodes; node < self->nodes + self->node_count; node++) {
        double wanted = node->member ? ss_window_wanted(self, node) : 0;
        if (!node->member || wanted == 0)
            continue;
        span = SS_MIN(span, wanted);
        windows->nodes[windows->node_count++] = node;
        node->member->offset = windows->neurons;
        windows->neurons +=
            (node->cells.population->size + SS_SHARE_GRAIN - 1) / SS_SHARE_GRAIN * SS_SHARE_GRAIN;
    }
    return span;
}

static bool gather_all(struct ss_simulation *self, double end, struct ss_error *error)
{
    for (size_t n = 0; n < self->windows->node_count; n++) {
        struct ss_member *member = self->windows->nodes[n]->member;
        member->window.end = end;
        member->window.events = 0;
        for (size_t i = 0; i < member->window.inflow_count; i++)
            if (!ss_member_gather(self, member, i, error))
                return false;
    }
    return true;
}

/* Saves the private streams of a share's neurons, or puts them back. */
static void copy_streams(const struct ss_member *member, const struct ss_share *share, bool back)
{
    for (size_t i = 0; i < member->window.inflow_count; i++) {
        if (!member->window.inflows[i].streams)
            continue;
        const struct ss_fast_source *source = member->links[i]->private_source;
        struct ss_stream *present = source->arrived.neurons + share->first;
        struct ss_stream *saved = source->at_opening + share->first;
        memcpy(back ? present : saved, back ? saved : present,
               (share->end - share->first) * sizeof *saved);
    }
}

static void run_part(void *context, unsigned part, size_t first, size_t end)
{
    struct ss_windows *windows = context;
    for (size_t n = 0; n < windows->node_count; n++) {
        struct ss_node *node = windows->nodes[n];
        struct ss_member *member = node->member;
        struct ss_share *share = &member->parts[part].share;
        size_t offset = member->offset, size = node->cells.population->size;
        *share = (struct ss_share){.part = part,
                                   .first = (uint32_t)SS_MIN(SS_MAX(first, offset) - offset, size),
                                   .end = (uint32_t)SS_MIN(SS_MAX(end, offset) - offset, size),
                                   .fired = {share->fired.spikes, 0, share->fired.capacity}};
        if (share->first == share->end)
            continue;
        copy_streams(member, share, false);
        if (!node->engine->windows->run(&node->cells, &member->window, share,
                                        &windows->errors[part]))
            return;
    }
}

/* Returns into how many parts the work was cut, or 0 after a failure. */
static unsigned run_members(struct ss_simulation *self, struct ss_error *error)
{
    struct ss_windows *windows = self->windows;
    double events = 0;
    for (size_t n = 0; n < windows->node_count; n++) {
        const struct ss_member *member = windows->nodes[n]->member;
        events +=
            (double)member->window.events + ss_private_rate(self, windows->nodes[n]) *
                                                fabs(member->window.end - member->window.start);
    }
    size_t nanoseconds =
        self->nodes->cells.is_eager ? SIZE_MAX : (size_t)events * EVENT_NANOSECONDS;
    unsigned parts =
        ss_team_share(self->team, windows->neurons, SS_SHARE_GRAIN, nanoseconds, run_part, windows);
    for (unsigned part = 0; part < parts; part++)
        if (windows->errors[part].status != SS_OK) {
            *error = windows->errors[part];
            memset(windows->errors, 0, sizeof windows->errors);
            return 0;
        }
    return parts;
}

static bool undo_members(struct ss_windows *windows, unsigned parts, struct ss_error *error)
{
    for (size_t n = 0; n < windows->node_count; n++)
        for (unsigned part = 0; part < parts; part++) {
            struct ss_node *node = windows->nodes[n];
            struct ss_share *share = &node->member->parts[part].share;
            if (share->first == share->end)
                continue;
            copy_streams(node->member, share, true);
            if (!node->engine->windows->undo(&node->cells, &node->member->window, share, error))
                return false;
            copy_streams(node->member, share, true);
        }
    return true;
}

static int compare_firings(const void *left, const void *right)
{
    const struct firing *a = left, *b = right;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    if (a->node != b->node)
        return a->node < b->node ? -1 : 1;
    return (a->neuron > b->neuron) - (a->neuron < b->neuron);
}

static bool list_firings(struct ss_simulation *self, unsigned parts, struct ss_error *error)
{
    struct ss_windows *windows = self->windows;
    windows->firing_count = windows->played = 0;
    for (size_t n = 0; n < windows->node_count; n++) {
        struct ss_node *node = windows->nodes[n];
        for (unsigned part = 0; part < parts; part++) {
            const struct ss_spike_train *fired = &node->member->parts[part].share.fired;
            if (!SS_RESERVE(windows->firings, windows->firing_capacity,
                            windows->firing_count + fired->count, error))
                return false;
            for (size_t i = 0; i < fired->count; i++)
                windows->firings[windows->firing_count++] =
                    (struct firing){fired->spikes[i].time, (uint32_t)(node - self->nodes),
                                    fired->spikes[i].neuron, false};
        }
    }
    if (windows->firing_count > 1)
        qsort(windows->firings, windows->firing_count, sizeof *windows->firings, compare_firings);
    return true;
}

/* Runs the other populations up to the instant of `time`, unless a listener stops them. */
static bool pass_time(struct ss_simulation *self, double time, struct ss_error *error)
{
    if (self->stopped || time < self->now + self->tolerance)
        return true;
    self->end = time;
    if (!ss_handle_events(self, error))
        return false;
    self->now = self->end;
    return true;
}

/* After a stop, only the spikes of that instant are left to play. */
static bool play(struct ss_simulation *self, struct ss_error *error)
{
    struct ss_windows *windows = self->windows;
    for (; windows->played < windows->firing_count; windows->played++) {
        struct firing *firing = &windows->firings[windows->played];
        if (!pass_time(self, firing->time, error))
            return false;
        ss_report_heard_sources(self, self->now);
        if (firing->time >= self->now + self->tolerance)
            break;
        firing->moved = firing->time != self->now;
        firing->time = self->now;
        struct ss_node *node = &self->nodes[firing->node];
        struct ss_spike_train *train = &node->cells.train;
        if (!SS_RESERVE(train->spikes, train->capacity, train->count + 1, error))
            return false;
        train->spikes[train->count++] = (struct ss_spike){self->now, firing->neuron};
        for (const struct ss_link *link = node->outgoing; link; link = link->next_outgoing)
            if (link->projection->synapses.row_start) /* the next window may want it */
                __builtin_prefetch(link->projection->synapses.row_start + firing->neuron);
        ss_report_next(self, node);
        ss_schedule_outgoing(self, node);
    }
    return true;
}

static void open_member(struct ss_simulation *self, struct ss_node *node)
{
    struct ss_member *member = node->member;
    member->window.start = self->now;
    node->engine->windows->open(&node->cells, &member->window);
    node->cells.wake_time = INFINITY;
    ss_schedule_node(self, node);
    for (size_t i = 0; i < member->window.inflow_count; i++) {
        member->links[i]->is_in_window = true;
        ss_schedule_link(self, member->links[i]);
    }
    ss_tidy_train(node);
}

static bool close_member(struct ss_simulation *self, struct ss_node *node, unsigned parts,
                         struct ss_error *error)
{
    struct ss_member *member = node->member;
    size_t events = member->window.events;
    for (unsigned part = 0; part < parts; part++)
        events += member->parts[part].share.private_events;
    self->synaptic_events += events;
    node->engine->windows->close(&node->cells, events, self->now);
    ss_schedule_node(self, node);
    for (size_t i = 0; i < member->window.inflow_count; i++)
        if (!ss_member_move_on(self, member, i, error))
            return false;
    return true;
}

static bool run_window(struct ss_simulation *self, double end, struct ss_error *error)
{
    struct ss_windows *windows = self->windows;
    if (!gather_all(self, end - self->tolerance, error))
        return false;
    for (size_t n = 0; n < windows->node_count; n++)
        open_member(self, windows->nodes[n]);
    unsigned parts = run_members(self, error);
    if (!parts || !list_firings(self, parts, error) || !play(self, error) ||
        !pass_time(self, end, error))
        return false;
    if (!self->stopped)
        self->now = end;
    else if (!undo_members(windows, parts, error) ||
             !gather_all(self, fmin(self->now + self->tolerance, end - self->tolerance), error) ||
             !(parts = run_members(self, error)))
        return false;
    for (size_t i = 0; i < windows->played; i++) {
        const struct firing *firing = &windows->firings[i];
        struct ss_node *node = &self->nodes[firing->node];
        if (firing->moved)
            node->engine->windows->move_spike(&node->cells, firing->neuron, firing->time);
    }
    for (size_t n = 0; n < windows->node_count; n++)
        if (!close_member(self, windows->nodes[n], parts, error))
            return false;
    return true;
}

bool ss_run_window(struct ss_simulation *self, struct ss_error *error)
{
    self->wants_window = false;
    double span = choose_members(self), end_of_run = self->end;
    if (self->windows->node_count == 0)
        return true;
    self->now = SS_MAX(self->now, ss_next_time(self));
    self->is_in_window = true;
    bool ok = run_window(self, fmin(self->now + span, fmin(end_of_run, SS_EPOCH_LENGTH)), error);
    self->is_in_window = false;
    self->end = self->stopped ? self->now : end_of_run;
    self->window_count++;
    return ok;
}
