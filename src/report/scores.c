/* How well the model did, against the baselines. */
#include "report/figures.h"
#include "report/grid.h"
#include "report/plot.h"

#include <math.h>
#include <string.h>

static bool has_scores(const struct ss_metrics *metrics, const struct ss_baseline_name *baseline)
{
    for (size_t i = 0; i < metrics->count; i++)
        if (!isnan(ss_metrics_baseline(metrics, baseline, metrics->items[i].name)))
            return true;
    return false;
}

void ss_report_scores(struct ss_page *page, struct ss_contents *contents)
{
    const struct ss_metrics *metrics = &contents->metrics;
    const struct ss_baseline_name *baselines[SS_MOST_BASELINES];
    const char *cells[2 + SS_MOST_BASELINES] = {"metric", "spiking"};
    size_t count = 0;
    for (const struct ss_baseline_name *other = ss_baseline_names; other->prefix; other++)
        if (has_scores(metrics, other)) {
            cells[2 + count] = other->label;
            baselines[count++] = other;
        }
    if (count == 0)
        cells[1] = "value";
    if (metrics->count > 0 && strcmp(ss_contents_tested(contents), "training") == 0)
        ss_page_paragraph(page, "There is no test data, so these are scores on the training data.");
    if (metrics->count > 0)
        ss_page_row(page, SS_HEADINGS, cells, 2 + count);
    for (const struct ss_metric *metric = metrics->items; metric < metrics->items + metrics->count;
         metric++) {
        struct ss_word texts[1 + SS_MOST_BASELINES];
        cells[0] = ss_metric_label(metric->name);
        for (size_t i = 0; i <= count; i++) {
            double value =
                i ? ss_metrics_baseline(metrics, baselines[i - 1], metric->name) : metric->value;
            texts[i] = ss_metric_text(metric->name, value);
            cells[1 + i] = isnan(value) ? "" : texts[i].text;
        }
        if (!ss_metric_is_compared(metrics, metric->name))
            ss_page_row(page, SS_CELLS, cells, 2 + count);
    }
}

struct curve {
    const char *x_path, *y_path, *x_label, *metric;
    bool is_on_test; /* so that the baselines' levels are among the metrics */
};

/* Adds a level for each baseline that was scored on the curve's own samples. */
static size_t mark_levels(struct ss_contents *contents, struct curve curve, struct ss_marks *marks,
                          double *levels)
{
    size_t count = 0;
    for (size_t i = 0; ss_baseline_names[i].prefix; i++) {
        struct ss_phrase name = ss_phrase("%s%s", ss_baseline_names[i].prefix, curve.metric);
        double on_test = curve.is_on_test ? ss_metrics_get(&contents->metrics, name.text) : NAN;
        levels[count] = ss_contents_number(contents, curve.y_path, name.text, on_test);
        marks[count] = (struct ss_marks){ss_baseline_names[i].label, SS_LEVEL,       1 + i, 1,
                                         .y = &levels[count],        .dashes = 1 + i};
        count += !isnan(levels[count]);
    }
    return count;
}

static void draw_curve(struct ss_page *page, struct ss_contents *contents,
                       struct ss_caption caption, struct curve curve)
{
    struct ss_extent extent = SS_EXTENT(SS_ANY_SIZE);
    double *x, *y, levels[SS_MOST_BASELINES];
    if (!ss_contents_load(contents, curve.x_path, x, &extent) ||
        !ss_contents_load(contents, curve.y_path, y, &extent) || extent.size[0] == 0)
        return;
    unsigned style = extent.size[0] <= 48 ? SS_LINE | SS_POINTS : SS_LINE;
    struct ss_marks marks[1 + SS_MOST_BASELINES] = {
        {"spiking", style, .count = extent.size[0], .x = x, .y = y}};
    size_t count = 1 + mark_levels(contents, curve, marks + 1, levels);
    const char *unit = ss_word_index("rms|manhattan", curve.metric) >= 0 ? " (scaled units)"
                       : strcmp(curve.metric, "accuracy") == 0           ? " (0 to 1)"
                                                                         : "";
    struct ss_phrase label = ss_phrase("%s%s", ss_metric_label(curve.metric), unit);
    struct ss_plot plot = {{curve.x_label, .from_zero = true}, {.label = label.text}, marks, count};
    size_t last = extent.size[0] - 1;
    plot.x.logarithmic = !curve.is_on_test && last > 1 && x[0] == 0 && x[last] > 20 * x[1];
    ss_page_plot(page, caption, &plot, SS_NARROW, SS_PLOT_HEIGHT);
}

void ss_report_learning(struct ss_page *page, struct ss_contents *contents)
{
    struct ss_text_list names = ss_contents_names(contents, SS_PATH_TRAINING);
    for (size_t i = 0; i < names.count; i++)
        if (strcmp(names.items[i], "samples") != 0)
            draw_curve(
                page, contents,
                (struct ss_caption){
                    SS_PHRASE("learning-%s", names.items[i]), "Learning curve",
                    SS_PHRASE(
                        "Measured on training samples, as are the final levels "
                        "of any baselines.%s",
                        contents->stages > 1
                            ? " The stages learn in turn, and the last points are where each ends."
                            : "")},
                (struct curve){SS_PATH_TRAINING_SAMPLES,
                               SS_AT(SS_PATH_TRAINING_METRIC, names.items[i]),
                               "training samples presented", names.items[i], false});
}

void ss_report_decision(struct ss_page *page, struct ss_contents *contents)
{
    if (ss_contents_has(contents, SS_PATH_DECISION))
        draw_curve(
            page, contents,
            (struct ss_caption){"decision", "R_K against decision time",
                                "Gorodkin's correlation between the true classes and those "
                                "read from the spikes so far: 1 is perfect, and 0 is chance."},
            (struct curve){SS_PATH_DECISION_TIMES, SS_PATH_DECISION_R_K,
                           "time from the sample's onset (ms)", "r_k", true});
}

/* The last column counts samples with no prediction, and is left out where it is empty. */
void ss_report_confusion(struct ss_page *page, struct ss_contents *contents)
{
    if (!ss_contents_has(contents, SS_PATH_TEST_CONFUSION))
        return;
    size_t classes = ss_contents_extent(contents, SS_PATH_TEST_CONFUSION, 2).size[0];
    double *counts;
    if (!ss_contents_load(contents, SS_PATH_TEST_CONFUSION, counts,
                          &SS_EXTENT(classes, classes + 1)) ||
        classes == 0)
        return;
    size_t columns = classes;
    for (size_t row = 0; row < classes; row++)
        if (counts[row * (classes + 1) + classes] != 0)
            columns = classes + 1;
    for (size_t i = 0; i < classes * columns; i++)
        counts[i] = counts[i / columns * (classes + 1) + i % columns];
    const char **names = NULL;
    if (contents->schema.class_count == classes && ss_contents_new(contents, names, classes + 1)) {
        memcpy(names, contents->schema.classes, classes * sizeof *names);
        names[classes] = "none";
    }
    struct ss_phrase samples = ss_phrase("%s samples", ss_contents_tested(contents));
    struct ss_phrase text =
        ss_phrase("The %s by their true and predicted class.%s", samples.text,
                  columns > classes ? " The last column counts those with no prediction." : "");
    ss_page_grid(page, (struct ss_caption){"confusion", "Confusion matrix", text.text},
                 &(struct ss_grid){counts, classes, columns,
                                   .x = {"predicted class", .names = names, .name_count = columns},
                                   .y = {"true class", .names = names, .name_count = classes},
                                   .scale = {samples.text, .whole = true, .from_zero = true},
                                   .square = true, .numbered = true});
}
