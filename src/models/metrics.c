#include "models/metrics.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static size_t find(const struct ss_metrics *metrics, const char *name)
{
    size_t index = 0;
    while (index < metrics->count && strcmp(metrics->items[index].name, name) != 0)
        index++;
    return index;
}

void ss_metrics_set(struct ss_metrics *metrics, const char *name, double value)
{
    size_t index = find(metrics, name);
    if (!isfinite(value) || index == SS_MOST_METRICS)
        return;
    struct ss_metric *metric = &metrics->items[index];
    snprintf(metric->name, sizeof metric->name, "%s", name);
    metric->value = value;
    metrics->count += index == metrics->count;
}

double ss_metrics_get(const struct ss_metrics *metrics, const char *name)
{
    size_t index = find(metrics, name);
    return index < metrics->count ? metrics->items[index].value : NAN;
}
