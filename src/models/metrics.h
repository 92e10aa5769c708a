/* The named numbers that a job ends with. */
#pragma once

#include <stddef.h>

enum { SS_MOST_METRICS = 48 };

struct ss_metrics {
    size_t count;
    struct ss_metric {
        char name[40];
        double value;
    } items[SS_MOST_METRICS];
};

/* Adds or replaces a metric. One that could not be measured (NAN) is left out. */
void ss_metrics_set(struct ss_metrics *metrics, const char *name, double value);

/* NAN where there is none. */
double ss_metrics_get(const struct ss_metrics *metrics, const char *name);
