#include "neurons/alarms.h"

#include "base/memory.h"

static size_t parents_of(size_t count)
{
    return (count + SS_ALARM_FAN - 1) / SS_ALARM_FAN;
}

bool ss_alarms_create(struct ss_alarms *alarms, size_t count, struct ss_error *error)
{
    *alarms = (struct ss_alarms){.count = count, .first.time = NAN};
    for (;; alarms->height++, count = parents_of(count)) {
        size_t padded = parents_of(count) * SS_ALARM_FAN;
        double *times = ss_allocate_aligned(padded, sizeof *times, error);
        if (!times)
            return false;
        for (size_t i = 0; i < padded; i++)
            times[i] = INFINITY;
        alarms->levels[alarms->height] = times;
        if (count == 1 && alarms->height >= 2)
            return true;
    }
}

void ss_alarms_free(struct ss_alarms *alarms)
{
    for (int level = 0; level <= alarms->height; level++)
        free(alarms->levels[level]);
}

static double earlier(double a, double b)
{
    return a < b ? a : b;
}

/* Makes a node exactly as early as the first of its children. */
static inline void refresh(struct ss_alarms *alarms, int level, size_t node)
{
    const double *child = alarms->levels[level - 1] + node * SS_ALARM_FAN;
    alarms->levels[level][node] =
        earlier(earlier(earlier(child[0], child[1]), earlier(child[2], child[3])),
                earlier(earlier(child[4], child[5]), earlier(child[6], child[7])));
}

static void refresh_upwards(struct ss_alarms *alarms, int level, size_t node)
{
    for (; level <= alarms->height; level++, node /= SS_ALARM_FAN)
        refresh(alarms, level, node);
}

void ss_alarms_reset(struct ss_alarms *alarms, uint32_t number, double time)
{
    alarms->first.time = NAN;
    alarms->levels[0][number] = time;
    refresh_upwards(alarms, 1, number / SS_ALARM_FAN);
}

void ss_alarms_rebuild(struct ss_alarms *alarms)
{
    size_t count = alarms->count;
    alarms->first.time = NAN;
    for (int level = 1; level <= alarms->height; level++) {
        count = parents_of(count);
        for (size_t node = 0; node < count; node++)
            refresh(alarms, level, node);
    }
}

/* A bit for each child that is due by `time`. */
static unsigned due_children(const double *children, double time)
{
    unsigned due = 0;
#pragma GCC unroll 8
    for (int i = SS_ALARM_FAN - 1; i >= 0; i--)
        due = 2 * due + (children[i] <= time);
    return due;
}

struct ss_event ss_alarms_search(struct ss_alarms *alarms)
{
    for (;;) {
        int level = alarms->height;
        double time = *alarms->levels[level];
        size_t node = 0;
        for (; level > 0; level--) {
            unsigned due = due_children(alarms->levels[level - 1] + node * SS_ALARM_FAN, time);
            if (!due)
                break;
            node = node * SS_ALARM_FAN + (size_t)__builtin_ctz(due);
        }
        if (level == 0)
            return (struct ss_event){time, (uint32_t)node};
        refresh_upwards(alarms, level, node);
    }
}

size_t ss_alarms_take_due(struct ss_alarms *alarms, uint32_t first, uint32_t end, double time,
                          uint32_t *due)
{
    const double *times = alarms->levels[0], latest = nextafter(time, -INFINITY);
    double *nodes = alarms->levels[1];
    size_t count = 0;
    for (uint32_t group = first / SS_ALARM_GROUP; group * SS_ALARM_GROUP < end; group++) {
        if (alarms->levels[2][group] > latest)
            continue;
        unsigned left = due_children(nodes + group * SS_ALARM_FAN, latest);
        for (; left; left &= left - 1) {
            uint32_t node = group * SS_ALARM_FAN + (uint32_t)__builtin_ctz(left);
            nodes[node] = INFINITY;
            for (uint32_t i = node * SS_ALARM_FAN; i < (node + 1) * SS_ALARM_FAN; i++) {
                due[count] = i;
                count += times[i] <= latest;
                nodes[node] = earlier(nodes[node], times[i] <= latest ? INFINITY : times[i]);
            }
        }
        refresh(alarms, 2, group);
    }
    return count;
}
