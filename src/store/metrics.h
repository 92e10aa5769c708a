/* The named numbers that a run ends with. */
#pragma once

#include "base/words.h"

#include <stdbool.h>
#include <stddef.h>

enum { SS_MOST_METRICS = 48, SS_MOST_BASELINES = 6 };

struct ss_metrics {
    size_t count;
    struct ss_metric {
        char name[40];
        double value;
    } items[SS_MOST_METRICS];
};

/* Adds or replaces a metric. One that could not be measured (NAN) is left out. False where there is
 * no room for it, or for its name. */
bool ss_metrics_set(struct ss_metrics *metrics, const char *name, double value);

/* NAN where there is none. */
double ss_metrics_get(const struct ss_metrics *metrics, const char *name);

/* Moves the metrics that have a label to the front, in the order that a summary gives them. */
void ss_metrics_sort(struct ss_metrics *metrics);

/* How a metric reads to people: "RMS error", and "0.0712" or "96.7%". */
const char *ss_metric_label(const char *name);
struct ss_word ss_metric_text(const char *name, double value);

/* Those that each redrawn picture has. */
enum { SS_POOLED_RMS, SS_PSNR, SS_SSIM, SS_PLAIN_BITS, SS_ENTROPY_BITS, SS_PICTURE_METRICS };
extern const char *const ss_picture_metric_names[SS_PICTURE_METRICS];

/* A baseline's metrics carry its prefix: kmeans_rms. The table ends with a NULL prefix. */
struct ss_baseline_name {
    const char *prefix, *label;
};
extern const struct ss_baseline_name ss_baseline_names[];

/* The baseline's counterpart of the metric `name`; NAN where there is none. */
double ss_metrics_baseline(const struct ss_metrics *metrics,
                           const struct ss_baseline_name *baseline, const char *name);

/* Whether `name` is a baseline's, and so is shown beside the model's own metric. */
bool ss_metric_is_compared(const struct ss_metrics *metrics, const char *name);
