/* One time per neuron, and the earliest of them: by time, then by number.
 *
 * Almost every input spike moves an alarm, and few alarms ever ring, so a heap would do needless
 * work. This is a tree in which each node is no later than its eight children. Setting an alarm
 * lowers its ancestors without a branch, and never raises them. Those left too early are put right
 * when the search for the first alarm runs into them. */
#pragma once

#include "kernel/queue.h"

#include <math.h>

enum { SS_ALARM_FAN = 8 /* children of a node: one cache line */ };

struct ss_alarms {
    double *levels[12]; /* the alarms themselves come first, and the root last */
    int height;         /* the root's level */
    size_t count;
    struct ss_event first; /* its time is NAN when it has to be searched for */
};

/* The times start at INFINITY. Free them even after a failure. */
bool ss_alarms_create(struct ss_alarms *alarms, size_t count, struct ss_error *error);
void ss_alarms_free(struct ss_alarms *alarms);

static inline void ss_alarms_set(struct ss_alarms *alarms, uint32_t number, double time)
{
    struct ss_event alarm = {time, number};
    if (ss_event_precedes(alarm, alarms->first))
        alarms->first = alarm;
    else if (number == alarms->first.number)
        alarms->first.time = NAN;
    alarms->levels[0][number] = time;
    for (int level = 1; level <= alarms->height; level++) {
        double *node = &alarms->levels[level][number /= SS_ALARM_FAN];
        *node = *node < time ? *node : time;
    }
}

/* The same, but it puts the ancestors right at once: quicker for the alarm that has just rung. */
void ss_alarms_reset(struct ss_alarms *alarms, uint32_t number, double time);

struct ss_event ss_alarms_search(struct ss_alarms *alarms);

static inline struct ss_event ss_alarms_first(struct ss_alarms *alarms)
{
    if (isnan(alarms->first.time))
        alarms->first = ss_alarms_search(alarms);
    return alarms->first;
}

/* Call this after writing to levels[0] directly. */
void ss_alarms_rebuild(struct ss_alarms *alarms);

/* Threads that own whole groups of SS_ALARM_GROUP alarms can keep up the lowest three levels with
 * these two. The rest must be rebuilt before the first alarm is asked for. */
enum { SS_ALARM_GROUP = SS_ALARM_FAN * SS_ALARM_FAN };

static inline void ss_alarms_note(struct ss_alarms *alarms, uint32_t number)
{
    double time = alarms->levels[0][number];
    for (int level = 1; level <= 2; level++) {
        double *node = &alarms->levels[level][number /= SS_ALARM_FAN];
        *node = *node < time ? *node : time;
    }
}

/* Lists the alarms among first .. end - 1 that ring before `time`, and returns how many there are.
 * Each must then be noted again. */
size_t ss_alarms_take_due(struct ss_alarms *alarms, uint32_t first, uint32_t end, double time,
                          uint32_t *due);
