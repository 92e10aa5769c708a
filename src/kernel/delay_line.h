/* Spikes on their way along synapses that have delays of their own. A spike is one event, which
 * moves on from each delay in its source's row to the next. */
#pragma once

#include "kernel/queue.h"
#include "kernel/snapshot.h"
#include "kernel/synapses.h"

struct ss_flight {
    double start;       /* when it entered the line */
    uint64_t next, end; /* the synapses that it has yet to reach */
};

/* A zeroed line is an empty one. */
struct ss_delay_line {
    struct ss_queue arrivals; /* numbered as the flights are */
    struct ss_flight *flights;
    uint32_t *idle; /* flights that are free to use */
    size_t idle_count, flight_capacity, idle_capacity;
};

static inline struct ss_flight ss_flight_from(const struct ss_synapses *synapses, uint32_t source,
                                              double time)
{
    return (struct ss_flight){time, synapses->row_start[source], synapses->row_start[source + 1]};
}

bool ss_delay_line_enter(struct ss_delay_line *line, const struct ss_synapses *synapses,
                         struct ss_flight flight, struct ss_error *error);

/* Moves a flight on past `count` synapses. */
void ss_delay_line_pass(struct ss_delay_line *line, const struct ss_synapses *synapses,
                        uint32_t number, size_t count);

static inline double ss_delay_line_next_time(const struct ss_delay_line *line)
{
    return line->arrivals.count > 0 ? ss_queue_first(&line->arrivals).time : INFINITY;
}

/* Takes the next arrival: the synapses of one source that share a delay. */
struct ss_row ss_delay_line_take(struct ss_delay_line *line, const struct ss_synapses *synapses);

/* Numbers the flights anew, in their order, if most are idle, as they are after a burst. */
bool ss_delay_line_tidy(struct ss_delay_line *line, const struct ss_synapses *synapses,
                        struct ss_error *error);

void ss_delay_line_shift(struct ss_delay_line *line, double span);
void ss_delay_line_serialize(struct ss_delay_line *line, const struct ss_synapses *synapses,
                             struct ss_snapshot *snapshot);

/* Leaves it empty, and ready for use. */
void ss_delay_line_free(struct ss_delay_line *line);
