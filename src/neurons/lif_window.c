/* The sparse engine in a window. It goes through the neurons in tiles that fit the cache:
 *
 *   1. all input takes its toll of the headroom;
 *   2. a neuron that has some left cannot fire, so its input is summed in any order;
 *   3. the input of the few others is set aside, sorted, and followed instant by instant. */
#include "base/memory.h"
#include "base/vectorised.h"
#include "kernel/instant.h"
#include "neurons/lif_sparse.h"

enum {
    TILE_EVENTS = 12000,
    SHORTEST_PIECE = 32, /* of the average row, that tiles may cut it into */
};

/* What is left of an arrival's row. */
struct piece {
    size_t first, end; /* in the tile at hand */
    struct effect effect;
};

/* Input that has a time of its own for each neuron, through one inflow. */
struct singles {
    struct ss_spike_train list; /* targets, and times of arrival */
    double *weights, *to_v, *to_other;
    size_t capacities[3];
};

struct input {
    double time, weight;
    uint32_t inflow;
    uint32_t previous; /* one past this neuron's input before, or 0 */
};

/* A neuron that is followed, as it was at the start. */
struct suspect {
    uint32_t index;
    uint8_t alarm;
    double alarm_time, doubt;
    struct ss_lif_state state;
};

/* What one thread needs. */
struct workspace {
    _Alignas(64) struct piece *pieces; /* of all inflows in a row */
    struct singles *singles;           /* one for each inflow */
    struct input *inputs, *sorted;
    uint32_t *listed; /* the suspects of the tile */
    struct suspect *suspects;
    size_t input_count, listed_count, suspect_count, singles_count;
    size_t piece_capacity, input_capacity, sorted_capacity, listed_capacity, suspect_capacity;
};

/* In `last_inputs`, a neuron that is no suspect has 0. Others have one past their latest input. */
static const uint32_t NO_INPUT = UINT32_MAX;

_Static_assert((int)SS_SHARE_GRAIN % (int)SS_ALARM_GROUP == 0, "each thread has alarms of its own");

struct job {
    struct ss_cells *cells;
    struct sparse *self;
    const struct ss_window *window;
    struct ss_share *share;
    struct workspace *space;
    struct ss_error *error;
    uint32_t first, end; /* the tile */
    size_t events;       /* in the tile */
};

static bool has_own_delays(const struct ss_inflow *inflow)
{
    return inflow->projection->synapses.delays;
}

static size_t rows_in(const struct ss_inflow *inflow)
{
    return has_own_delays(inflow) ? 0 : inflow->count;
}

static bool reserve_singles(struct singles *singles, size_t count, struct ss_error *error)
{
    return SS_RESERVE(singles->weights, singles->capacities[0], count, error) &&
           SS_RESERVE(singles->to_v, singles->capacities[1], ss_padded(count), error) &&
           SS_RESERVE(singles->to_other, singles->capacities[2], ss_padded(count), error);
}

/* Works out the effects of `count` inputs, whose times are in `to_v`. An effect is what a unit at
 * the start of the frame would be after a span that runs backwards. */
static void find_effects(const struct job *job, const struct ss_projection *projection,
                         struct singles *singles, size_t count)
{
    const struct ss_lif_flow *flow = &job->self->flow;
    double *to_v = singles->to_v, frame = job->self->frame;
    for (size_t i = 0; i < count; i++)
        to_v[i] = frame - to_v[i];
    for (size_t i = count; i < ss_padded(count); i++)
        to_v[i] = 0;
    if (projection->receptor == SS_JUMP)
        job->cells->simd->decay(to_v, count, flow->rate, to_v);
    else
        ss_respond_to_spikes(job->cells->simd, flow->rate,
                             projection->receptor == SS_EXC ? flow->exc.rate : flow->inh.rate, to_v,
                             count, to_v, singles->to_other);
}

SS_INLINED struct effect effect_of(const struct singles *singles, size_t i,
                                   enum ss_receptor receptor, double precision)
{
    double v = singles->to_v[i];
    return (struct effect){receptor == SS_INH ? -v : v,
                           receptor == SS_JUMP ? v * precision : singles->to_other[i], 0};
}

/* The first of a row's targets that is not below `target`. They are usually spread evenly. */
static size_t place_in(struct ss_row row, uint32_t target, uint32_t size)
{
    size_t place = (size_t)((double)row.count * target / size);
    while (place > 0 && row.targets[place - 1] >= target)
        place--;
    while (place < row.count && row.targets[place] < target)
        place++;
    return place;
}

static bool prepare_rows(struct job *job)
{
    const struct ss_window *window = job->window;
    struct workspace *space = job->space;
    if (!space->singles && !SS_NEW(space->singles, window->inflow_count, job->error))
        return false;
    space->singles_count = window->inflow_count;
    for (size_t n = 0, before = 0; n < window->inflow_count; n++) {
        const struct ss_inflow *inflow = &window->inflows[n];
        const struct ss_projection *projection = inflow->projection;
        struct singles *scratch = &space->singles[n];
        size_t count = rows_in(inflow);
        if (count == 0)
            continue;
        if (!SS_RESERVE(space->pieces, space->piece_capacity, before + count, job->error) ||
            !reserve_singles(scratch, count, job->error))
            return false;
        for (size_t i = 0; i < count; i++) {
            const struct ss_delivery *arrival = &inflow->arrivals[i];
            size_t guess =
                (size_t)((double)arrival->row.count * job->share->first / job->self->size);
            for (size_t k = guess; k < SS_MIN(guess + 80, arrival->row.count); k += 16) {
                __builtin_prefetch(arrival->row.targets + k);
                __builtin_prefetch(arrival->row.weights + k);
            }
            scratch->to_v[i] = arrival->time;
        }
        find_effects(job, projection, scratch, count);
        double precision = precision_of(job->cells, projection);
        for (size_t i = 0; i < count; i++) {
            const struct ss_delivery *arrival = &inflow->arrivals[i];
            struct piece *piece = &space->pieces[before++];
            piece->end = place_in(arrival->row, job->share->first, job->self->size);
            piece->effect = effect_of(scratch, i, projection->receptor, precision);
            piece->effect.lift = lift_of(job->self, projection->receptor, arrival->time, precision);
        }
    }
    return true;
}

static bool draw_private(struct job *job, const struct ss_inflow *inflow, struct singles *singles)
{
    const struct ss_projection *projection = inflow->projection;
    struct ss_spike_train *list = &singles->list;
    if (!ss_streams_draw(inflow->streams, job->first, job->end, inflow->drawn_until, list,
                         job->error) ||
        !reserve_singles(singles, list->count, job->error))
        return false;
    const float *weights = projection->synapses.weights, *target_gains = projection->target_gains;
    const double gain = projection->gain, delay = projection->delay;
    for (size_t i = 0; i < list->count; i++) {
        uint32_t index = list->spikes[i].neuron;
        singles->to_v[i] = list->spikes[i].time += delay;
        singles->weights[i] = weight_of(target_gains, gain, weights[index], index);
    }
    job->share->private_events += list->count;
    return true;
}

static bool spell_out_delays(struct job *job, const struct ss_inflow *inflow,
                             struct singles *singles)
{
    const struct ss_projection *projection = inflow->projection;
    struct ss_spike_train *list = &singles->list;
    size_t most = 0, count = 0;
    for (size_t n = 0; n < inflow->count; n++)
        most += inflow->arrivals[n].row.count;
    if (!SS_RESERVE(list->spikes, list->capacity, most, job->error) ||
        !reserve_singles(singles, most, job->error))
        return false;
    const float *target_gains = projection->target_gains;
    const double gain = projection->gain;
    const bool jumps = projection->receptor == SS_JUMP;
    const uint32_t first = job->first, width = job->end - first;
    for (size_t n = 0; n < inflow->count; n++) {
        const struct ss_delivery arrival = inflow->arrivals[n];
        const struct ss_row *coming = &inflow->arrivals[SS_MIN(n + 8, inflow->count - 1)].row;
        __builtin_prefetch(coming->targets);
        __builtin_prefetch(coming->weights);
        for (size_t i = 0; i < arrival.row.count; i++) {
            uint32_t index = arrival.row.targets[i];
            double time = jumps ? ss_time_after(arrival.time, arrival.delays[i])
                                : arrival.time + arrival.delays[i];
            list->spikes[count] = (struct ss_spike){time, index};
            singles->to_v[count] = time;
            singles->weights[count] = weight_of(target_gains, gain, arrival.row.weights[i], index);
            count += index - first < width;
        }
    }
    list->count = count;
    return true;
}

static bool list_singles(struct job *job, const struct ss_inflow *inflow, struct singles *singles)
{
    singles->list.count = 0;
    if (inflow->streams ? !draw_private(job, inflow, singles)
                        : has_own_delays(inflow) && !spell_out_delays(job, inflow, singles))
        return false;
    if (singles->list.count > 0)
        find_effects(job, inflow->projection, singles, singles->list.count);
    job->events += singles->list.count;
    return true;
}

/* Returns where the row leaves the tile. */
SS_INLINED size_t take_toll(struct neuron *neurons, struct ss_row row, size_t i, uint32_t end,
                            const float *target_gains, double lift)
{
    for (uint32_t index; i < row.count && (index = row.targets[i]) < end; i++)
        neurons[index].headroom -=
            toll_of(weight_of(target_gains, 1, row.weights[i], index) * lift);
    return i;
}

static void use_headroom(struct job *job, const struct ss_inflow *inflow, struct piece *pieces,
                         const struct singles *singles, double toll)
{
    const struct ss_projection *projection = inflow->projection;
    const float *target_gains = projection->target_gains;
    const double precision = precision_of(job->cells, projection);
    struct neuron *neurons = job->self->neurons;
    for (size_t n = 0; n < rows_in(inflow); n++) {
        const struct ss_row row = inflow->arrivals[n].row;
        const double lift = toll * projection->gain * pieces[n].effect.lift;
        size_t first = pieces[n].first = pieces[n].end;
        pieces[n].end = target_gains ? take_toll(neurons, row, first, job->end, target_gains, lift)
                                     : take_toll(neurons, row, first, job->end, NULL, lift);
        job->events += pieces[n].end - first;
    }
    const double lift = toll * lift_of(job->self, projection->receptor,
                                       job->window->start - job->cells->tolerance, precision);
    for (size_t i = 0; i < singles->list.count; i++)
        neurons[singles->list.spikes[i].neuron].headroom -= toll_of(singles->weights[i] * lift);
}

static inline void set_aside(struct job *job, uint32_t index, struct input input)
{
    struct workspace *space = job->space;
    uint32_t *last = &job->self->last_inputs[index];
    space->listed[space->listed_count] = index;
    space->listed_count += *last == 0;
    input.previous = *last == NO_INPUT ? 0 : *last;
    space->inputs[space->input_count++] = input;
    *last = (uint32_t)space->input_count;
}

/* Asks for as much of a row again, which the next tile will want. */
static inline void fetch_next_piece(struct ss_row row, struct piece piece)
{
    enum { PER_LINE = 16 };
    size_t end = SS_MIN(2 * piece.end - piece.first + PER_LINE, row.count);
    for (size_t i = piece.end + PER_LINE; i < end; i += PER_LINE) {
        __builtin_prefetch(row.targets + i, 0, 2);
        __builtin_prefetch(row.weights + i, 0, 2);
    }
}

/* With a sign of -1, these take the sums back, and set nothing aside. */
SS_INLINED void sum_piece(struct job *job, uint32_t number, const struct ss_delivery *arrival,
                          struct piece piece, const float *target_gains, enum ss_receptor receptor,
                          double sign)
{
    const struct ss_row row = arrival->row;
    const double gain = job->window->inflows[number].projection->gain;
    const struct effect effect = {
        sign * gain * piece.effect.v,
        sign * (receptor == SS_JUMP ? fabs(gain) : gain) * piece.effect.other, 0};
    struct neuron *neurons = job->self->neurons;
    double *doubts = job->self->doubts;
    for (size_t i = piece.first; i < piece.end; i++) {
        uint32_t index = row.targets[i];
        double weight = weight_of(target_gains, 1, row.weights[i], index);
        if (__builtin_expect(neurons[index].headroom >= 0, true))
            add_input(&neurons[index], &doubts[index], receptor, effect, weight);
        else if (sign > 0)
            set_aside(job, index, (struct input){arrival->time, gain * weight, number, 0});
    }
}

SS_INLINED void sum_inflow(struct job *job, uint32_t number, const struct piece *pieces,
                           enum ss_receptor receptor, double sign)
{
    const struct ss_inflow *inflow = &job->window->inflows[number];
    const struct singles *singles = &job->space->singles[number];
    const float *target_gains = inflow->projection->target_gains;
    const double precision = precision_of(job->cells, inflow->projection);
    struct neuron *neurons = job->self->neurons;
    double *doubts = job->self->doubts;
    for (size_t n = 0; n < rows_in(inflow); n++) {
        const struct ss_delivery *arrival = &inflow->arrivals[n];
        if (job->end < job->share->end)
            fetch_next_piece(arrival->row, pieces[n]);
        if (target_gains)
            sum_piece(job, number, arrival, pieces[n], target_gains, receptor, sign);
        else
            sum_piece(job, number, arrival, pieces[n], NULL, receptor, sign);
    }
    for (size_t i = 0; i < singles->list.count; i++) {
        struct ss_spike spike = singles->list.spikes[i];
        struct effect effect = effect_of(singles, i, receptor, precision);
        if (neurons[spike.neuron].headroom >= 0)
            add_input(&neurons[spike.neuron], &doubts[spike.neuron], receptor,
                      (struct effect){sign * effect.v, sign * effect.other, 0},
                      singles->weights[i]);
        else if (sign > 0)
            set_aside(job, spike.neuron,
                      (struct input){spike.time, singles->weights[i], number, 0});
    }
}

static void sum_input(struct job *job, double sign)
{
    const struct piece *pieces = job->space->pieces;
    for (uint32_t n = 0; n < job->window->inflow_count; n++) {
        const struct ss_inflow *inflow = &job->window->inflows[n];
        if (inflow->projection->receptor == SS_JUMP)
            sum_inflow(job, n, pieces, SS_JUMP, sign);
        else if (inflow->projection->receptor == SS_EXC)
            sum_inflow(job, n, pieces, SS_EXC, sign);
        else
            sum_inflow(job, n, pieces, SS_INH, sign);
        if (rows_in(inflow) > 0)
            pieces += rows_in(inflow);
    }
}

/* Lists the tile's input, and takes `toll` times its lift off the headroom. */
static bool screen(struct job *job, double toll)
{
    struct piece *pieces = job->space->pieces;
    job->events = 0;
    for (size_t n = 0; n < job->window->inflow_count; n++) {
        const struct ss_inflow *inflow = &job->window->inflows[n];
        if (!list_singles(job, inflow, &job->space->singles[n]))
            return false;
        use_headroom(job, inflow, pieces, &job->space->singles[n], toll);
        if (rows_in(inflow) > 0)
            pieces += rows_in(inflow);
    }
    return true;
}

/* Ties keep the order in which they were set aside, which is the same for any tiles. */
static int compare_inputs(const void *left, const void *right)
{
    const struct input *a = left, *b = right;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return (a->previous > b->previous) - (a->previous < b->previous);
}

/* Moves a suspect's input to `sorted`, and returns how much there is. */
static size_t sort_input(struct job *job, uint32_t index)
{
    struct input *sorted = job->space->sorted;
    uint32_t *last = &job->self->last_inputs[index];
    size_t count = 0;
    for (uint32_t link = *last == NO_INPUT ? 0 : *last; link; link = sorted[count++].previous)
        sorted[count] = job->space->inputs[link - 1];
    *last = 0;
    if (count > 32) {
        qsort(sorted, count, sizeof *sorted, compare_inputs);
        return count;
    }
    for (size_t i = 1, place; i < count; i++) {
        struct input input = sorted[i];
        for (place = i; place > 0 && sorted[place - 1].time >= input.time; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = input;
    }
    return count;
}

static void fire(struct job *job, uint32_t index, double time)
{
    struct ss_spike_train *fired = &job->share->fired;
    fired->spikes[fired->count++] = (struct ss_spike){time, index};
    start_refractory(job->self, index, time);
    job->self->neurons[index].state.v = job->self->flow.reset; /* so that it is no suspect */
}

/* Acts on a neuron's alarms before `end`. A spike is fired no later than `instant`. */
static void ring(struct job *job, uint32_t index, double end, double instant)
{
    struct sparse *self = job->self;
    for (double time; (time = *alarm_time(self, index)) < end;) {
        if (self->alarm[index] == FIRE) {
            fire(job, index, SS_MIN(time, instant));
        } else {
            struct moment moment = moment_at(self, time);
            ss_sparse_look_ahead(self, index, &moment);
        }
    }
}

/* The three stages of each instant in which the neuron has input; see simulation.h. */
static void follow(struct job *job, uint32_t index)
{
    struct sparse *self = job->self;
    const struct input *input = job->space->sorted, *end = input + sort_input(job, index);
    while (input < end) {
        double instant = input->time, instant_end = instant + job->cells->tolerance;
        ring(job, index, instant_end, instant);
        const struct moment first = moment_at(self, instant);
        for (; input < end && input->time <= instant_end; input++) {
            const struct ss_projection *projection = job->window->inflows[input->inflow].projection;
            enum ss_receptor receptor = projection->receptor;
            struct moment moment = receptor == SS_JUMP || input->time == instant
                                       ? first
                                       : moment_at(self, input->time);
            struct effect effect =
                effect_at(self, &moment, receptor, precision_of(job->cells, projection));
            add_input(&self->neurons[index], &self->doubts[index], receptor, effect, input->weight);
            if (input->weight != 0)
                reconsider(self, index, &moment, input->weight * effect.lift > 0,
                           receptor == SS_JUMP);
        }
        if (self->alarm[index] == KICKED && jumped_to_threshold(self, index, &first))
            fire(job, index, instant);
        else if (self->alarm[index] == KICKED)
            ss_sparse_look_ahead(self, index, &first);
    }
    ring(job, index, job->window->end, INFINITY);
    ss_alarms_note(&self->alarms, index);
}

static bool list_due(struct job *job)
{
    struct sparse *self = job->self;
    struct workspace *space = job->space;
    if (!SS_RESERVE(space->listed, space->listed_capacity,
                    (size_t)(job->end - job->first) + SS_ALARM_FAN, job->error))
        return false;
    space->listed_count =
        ss_alarms_take_due(&self->alarms, job->first, job->end, job->window->end, space->listed);
    for (size_t i = 0; i < space->listed_count; i++) {
        self->neurons[space->listed[i]].headroom = -1;
        self->last_inputs[space->listed[i]] = NO_INPUT;
    }
    return true;
}

static bool run_tile(struct job *job)
{
    struct sparse *self = job->self;
    struct workspace *space = job->space;
    struct ss_spike_train *fired = &job->share->fired;
    if (self->sweeps_in_window)
        ss_sparse_sweep(self, job->first, job->end);
    if (!list_due(job) || !screen(job, 1))
        return false;
    if (job->events >= NO_INPUT)
        return ss_fail(job->error, "population %s gets too much input at once",
                       job->cells->population->name);
    if (!SS_RESERVE(space->inputs, space->input_capacity, job->events + 1, job->error) ||
        !SS_RESERVE(space->sorted, space->sorted_capacity, job->events + 1, job->error))
        return false;
    space->input_count = 0;
    sum_input(job, 1);
    if (!SS_RESERVE(fired->spikes, fired->capacity, fired->count + space->listed_count,
                    job->error) ||
        !SS_RESERVE(space->suspects, space->suspect_capacity,
                    space->suspect_count + space->listed_count, job->error))
        return false;
    for (size_t i = 0; i < space->listed_count; i++) {
        uint32_t index = space->listed[i];
        space->suspects[space->suspect_count++] =
            (struct suspect){index, self->alarm[index], *alarm_time(self, index),
                             self->doubts[index], self->neurons[index].state};
        follow(job, index);
    }
    return true;
}

static bool undo_tile(struct job *job)
{
    if (!screen(job, 0))
        return false;
    sum_input(job, -1);
    return true;
}

static uint32_t tile_size(const struct job *job)
{
    const struct ss_window *window = job->window;
    size_t size = job->self->size, rows = 0, events = window->events;
    for (size_t n = 0; n < window->inflow_count; n++) {
        if (has_own_delays(&window->inflows[n])) /* its targets are in no order */
            return job->self->size;
        rows += window->inflows[n].count;
        events += window->inflows[n].streams ? 2 * size : 0;
    }
    size_t tiles = events / TILE_EVENTS;
    if (rows > 0)
        tiles = SS_MIN(tiles, events / rows / SHORTEST_PIECE);
    if (job->cells->is_eager)
        tiles = size;
    return (uint32_t)((size / SS_MAX(tiles, 1) + SS_SHARE_GRAIN) / SS_SHARE_GRAIN * SS_SHARE_GRAIN);
}

static bool for_each_tile(struct ss_cells *cells, const struct ss_window *window,
                          struct ss_share *share, bool (*work)(struct job *job),
                          struct ss_error *error)
{
    struct sparse *self = cells->state;
    struct job job = {cells, self, window, share, &self->workspaces[share->part], error, 0, 0, 0};
    bool ok = prepare_rows(&job);
    uint32_t size = tile_size(&job);
    for (job.first = share->first; ok && job.first < share->end; job.first = job.end) {
        job.end = SS_MIN(job.first + size, share->end);
        ok = work(&job);
    }
    return ok;
}

static bool run(struct ss_cells *cells, const struct ss_window *window, struct ss_share *share,
                struct ss_error *error)
{
    ((struct sparse *)cells->state)->workspaces[share->part].suspect_count = 0;
    return for_each_tile(cells, window, share, run_tile, error);
}

/* Suspects get their very bits back, and so fire as before. The sweep and the tolls stay. */
static bool undo(struct ss_cells *cells, const struct ss_window *window, struct ss_share *share,
                 struct ss_error *error)
{
    struct sparse *self = cells->state;
    const struct workspace *space = &self->workspaces[share->part];
    self->sweeps_in_window = false;
    for (size_t i = 0; i < space->suspect_count; i++) {
        const struct suspect *suspect = &space->suspects[i];
        self->neurons[suspect->index].state = suspect->state;
        self->doubts[suspect->index] = suspect->doubt;
        self->alarm[suspect->index] = suspect->alarm;
        *alarm_time(self, suspect->index) = suspect->alarm_time;
        ss_alarms_note(&self->alarms, suspect->index);
    }
    return for_each_tile(cells, window, share, undo_tile, error);
}

static double refractory(const struct ss_population *population)
{
    return ((const struct ss_lif *)population->parameters)->refractory;
}

static void open_window(struct ss_cells *cells, const struct ss_window *window)
{
    struct sparse *self = cells->state;
    double end = window->end + cells->tolerance;
    self->sweeps_in_window = !is_busy(self) || self->next_sweep < end;
    if (self->sweeps_in_window)
        ss_sparse_plan_sweep(self, window->start, fmax(window->start + cells->best_window, end));
}

static void move_spike(struct ss_cells *cells, uint32_t index, double time)
{
    struct sparse *self = cells->state;
    start_refractory(self, index, time);
    ss_alarms_note(&self->alarms, index);
}

static void close_window(struct ss_cells *cells, size_t events, double time)
{
    struct sparse *self = cells->state;
    ss_sparse_count(cells, events, time);
    self->has_stale_alarms = true;
    cells->wake_time = time;
}

const struct ss_window_engine ss_sparse_windows = {.refractory = refractory,
                                                   .open = open_window,
                                                   .run = run,
                                                   .undo = undo,
                                                   .move_spike = move_spike,
                                                   .close = close_window};

bool ss_sparse_create_workspaces(struct sparse *self, struct ss_error *error)
{
    self->workspaces = ss_allocate_aligned(SS_MOST_MEMBERS, sizeof *self->workspaces, error);
    return self->workspaces && SS_NEW(self->last_inputs, self->size, error);
}

void ss_sparse_free_workspaces(struct sparse *self)
{
    for (size_t part = 0; self->workspaces && part < SS_MOST_MEMBERS; part++) {
        struct workspace *space = &self->workspaces[part];
        for (size_t i = 0; i < space->singles_count; i++) {
            free(space->singles[i].list.spikes);
            free(space->singles[i].weights);
            free(space->singles[i].to_v);
            free(space->singles[i].to_other);
        }
        free(space->pieces);
        free(space->singles);
        free(space->inputs);
        free(space->sorted);
        free(space->listed);
        free(space->suspects);
    }
    free(self->workspaces);
    free(self->last_inputs);
}
