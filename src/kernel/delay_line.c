#include "kernel/delay_line.h"

#include "base/memory.h"
#include "kernel/instant.h"

static bool make_room(struct ss_delay_line *line, size_t count, struct ss_error *error)
{
    return SS_RESERVE(line->flights, line->flight_capacity, count, error) &&
           SS_RESERVE(line->idle, line->idle_capacity, count, error) &&
           ss_queue_extend(&line->arrivals, count, error);
}

bool ss_delay_line_enter(struct ss_delay_line *line, const struct ss_synapses *synapses,
                         struct ss_flight flight, struct ss_error *error)
{
    if (flight.next == flight.end)
        return true;
    uint32_t number = (uint32_t)line->arrivals.count;
    if (line->idle_count > 0)
        number = line->idle[--line->idle_count];
    else if (!make_room(line, (size_t)number + 1, error))
        return false;
    line->flights[number] = flight;
    ss_queue_move(&line->arrivals, number,
                  ss_time_after(flight.start, synapses->delays[flight.next]));
    return true;
}

void ss_delay_line_pass(struct ss_delay_line *line, const struct ss_synapses *synapses,
                        uint32_t number, size_t count)
{
    struct ss_flight *flight = &line->flights[number];
    flight->next += count;
    bool landed = flight->next == flight->end;
    if (landed && line->idle_count < line->arrivals.count)
        line->idle[line->idle_count++] = number;
    ss_queue_move(&line->arrivals, number,
                  landed ? INFINITY : ss_time_after(flight->start, synapses->delays[flight->next]));
}

struct ss_row ss_delay_line_take(struct ss_delay_line *line, const struct ss_synapses *synapses)
{
    uint32_t number = ss_queue_first(&line->arrivals).number;
    const struct ss_flight *flight = &line->flights[number];
    size_t first = flight->next, end = first;
    while (end < flight->end && synapses->delays[end] == synapses->delays[first])
        end++;
    ss_delay_line_pass(line, synapses, number, end - first);
    return (struct ss_row){synapses->weights + first, synapses->target + first, end - first};
}

bool ss_delay_line_tidy(struct ss_delay_line *line, const struct ss_synapses *synapses,
                        struct ss_error *error)
{
    size_t count = line->arrivals.count;
    if (line->idle_count < 8 + count / 2)
        return true;
    line->arrivals.count = line->idle_count = 0;
    for (size_t i = 0; i < count; i++)
        if (!ss_delay_line_enter(line, synapses, line->flights[i], error))
            return false;
    return true;
}

void ss_delay_line_shift(struct ss_delay_line *line, double span)
{
    ss_queue_shift(&line->arrivals, span);
    for (size_t i = 0; i < line->arrivals.count; i++)
        line->flights[i].start -= span;
}

void ss_delay_line_serialize(struct ss_delay_line *line, const struct ss_synapses *synapses,
                             struct ss_snapshot *snapshot)
{
    size_t count = line->arrivals.count;
    ss_snapshot_size(snapshot, "flight_count", &count, SS_MOST_IN_FLIGHT);
    if (snapshot->restoring && !snapshot->failed) {
        ss_delay_line_free(line);
        snapshot->failed = !make_room(line, count, snapshot->error);
    }
    _Static_assert(sizeof *line->flights == 3 * sizeof(uint64_t), "stored as rows of three words");
    ss_snapshot_items(snapshot, "flights", SS_COUNTS, line->flights, 3 * count);
    ss_snapshot_queue(snapshot, "flight_times", &line->arrivals);
    ss_snapshot_size(snapshot, "idle_count", &line->idle_count, count);
    ss_snapshot_indices(snapshot, "idle", line->idle, line->idle_count, count);
    for (size_t i = 0; i < count && !snapshot->failed; i++)
        ss_snapshot_require(snapshot, "flights",
                            line->flights[i].next <= line->flights[i].end &&
                                line->flights[i].end <= synapses->weight_count);
}

void ss_delay_line_free(struct ss_delay_line *line)
{
    ss_queue_free(&line->arrivals);
    free(line->flights);
    free(line->idle);
    *line = (struct ss_delay_line){0};
}
