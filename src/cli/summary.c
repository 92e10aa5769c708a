#include "base/memory.h"
#include "cli/cli.h"

#include <jansson.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Metrics with no row here are shown under their own names. */
static const struct label {
    const char *name, *text;
    bool is_share;
} labels[] = {
    {"rms", "RMS error", false},
    {"manhattan", "Manhattan distance", false},
    {"silent", "silent samples", true},
    {"used", "neurons used", false},
    {"order", "map order (1: none)", false},
    {"topographic_error", "topographic error", true},
    {"accuracy", "accuracy", true},
    {"r_k", "R_K", false},
};

static const char *const baselines[][2] = {{"kmeans_", "k-means"},
                                           {"neural_gas_", "neural gas"},
                                           {"kohonen_", "Kohonen"},
                                           {"naive_bayes_", "naive Bayes"}};

void print_line(const char *label, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printf("%-21s ", label);
    vprintf(format, arguments);
    putchar('\n');
    va_end(arguments);
}

static struct label label_of(const char *name)
{
    for (size_t i = 0; i < SS_COUNT(labels); i++)
        if (strcmp(labels[i].name, name) == 0)
            return labels[i];
    return (struct label){name, name, false};
}

static void print_value(struct label label, double value)
{
    if (label.is_share)
        printf("%.1f%%", 100 * value);
    else
        printf(fabs(value) >= 1e4 ? "%.0f" : "%.4g", value);
}

/* Whether a metric is a baseline's, and is shown on the line of the model's own. */
static bool is_shown_beside(const struct ss_metrics *metrics, const char *name)
{
    for (size_t i = 0; i < SS_COUNT(baselines); i++) {
        size_t length = strlen(baselines[i][0]);
        if (strncmp(name, baselines[i][0], length) == 0)
            return !isnan(ss_metrics_get(metrics, name + length));
    }
    return false;
}

void print_metrics(const struct ss_metrics *metrics)
{
    for (const struct ss_metric *metric = metrics->items; metric < metrics->items + metrics->count;
         metric++) {
        if (is_shown_beside(metrics, metric->name))
            continue;
        struct label label = label_of(metric->name);
        printf("%-21s ", label.text);
        print_value(label, metric->value);
        for (size_t i = 0; i < SS_COUNT(baselines); i++) {
            double value = ss_metrics_get(metrics, SS_AT("%s%s", baselines[i][0], metric->name));
            if (!isnan(value)) {
                printf("   %s ", baselines[i][1]);
                print_value(label, value);
            }
        }
        putchar('\n');
    }
}

void print_files(const struct console *console)
{
    if (console->more_files > 0)
        print_line("wrote", "%s and %zu more", console->files, console->more_files);
    else
        print_line("wrote", "%s", console->files);
}

bool print_json(const struct ss_job *job, struct ss_error *error)
{
    json_t *metrics = json_object();
    for (size_t i = 0; i < job->metrics.count; i++)
        json_object_set_new(metrics, job->metrics.items[i].name,
                            json_real(job->metrics.items[i].value));
    json_t *object =
        json_pack("{s:s, s:o, s:{s:f, s:f, s:f}, s:s}", "model", job->model->name, "metrics",
                  metrics, "seconds", "train", job->seconds.train, "test", job->seconds.test,
                  "total", job->seconds.total, "vector_code", ss_simd_best()->name);
    bool ok = object && json_dumpf(object, stdout, 0) == 0 && putchar('\n') != EOF;
    json_decref(object);
    return ok || ss_fail(error, "cannot print the summary");
}
