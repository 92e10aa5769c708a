/* The weights of plastic projections: at the end, and over time. */
#include "kernel/synapses.h"
#include "report/figures.h"
#include "report/plot.h"

#include <math.h>

enum { MOST_FIGURES = 6, BINS = 40, TRACKS = 60, MOST_FRAMES = 200, MOST_SYNAPSES = 50000000 };

static void draw_histogram(struct ss_page *page, const char *projection, const float *weights,
                           size_t count)
{
    double least = INFINITY, most = -INFINITY, middles[BINS], counts[BINS] = {0};
    for (size_t i = 0; i < count; i++)
        if (ss_is_synapse(weights[i]) && isfinite(weights[i])) {
            least = fmin(least, weights[i]);
            most = fmax(most, weights[i]);
        }
    if (least > most)
        return;
    double width = most > least ? (most - least) / BINS : fmax(fabs(least), 1) / BINS;
    for (size_t bin = 0; bin < BINS; bin++)
        middles[bin] = least + ((double)bin + 0.5) * width;
    for (size_t i = 0; i < count; i++)
        if (ss_is_synapse(weights[i]) && isfinite(weights[i]))
            counts[(size_t)fmin((weights[i] - least) / width, BINS - 1)]++;
    struct ss_marks bars = {.style = SS_BARS, .count = BINS, .x = middles, .y = counts};
    struct ss_plot plot = {
        {.label = "weight (mV)"}, {"synapses", .whole = true, .from_zero = true}, &bars, 1};
    ss_page_plot(page,
                 (struct ss_caption){SS_PHRASE("weights-%s", projection),
                                     SS_PHRASE("Weights of %s", projection),
                                     "At the end of the run, before any gain."},
                 &plot, SS_NARROW, SS_PLOT_HEIGHT);
}

/* Not where there is a codebook, which shows the same weights to better effect. */
void ss_report_weights(struct ss_page *page, struct ss_contents *contents)
{
    if (contents->codebook.values)
        return;
    struct ss_text_list names = ss_contents_names(contents, SS_PATH_PROJECTIONS);
    size_t plastic = 0;
    for (size_t i = 0; i < names.count; i++) {
        if (!ss_contents_has(contents, SS_AT(SS_PATH_PROJECTION_RULE, names.items[i])) ||
            ++plastic > MOST_FIGURES)
            continue;
        struct ss_stored_path path = ss_stored_path(SS_PATH_PROJECTION_WEIGHTS, names.items[i]);
        struct ss_extent extent;
        float *weights = NULL; /* too large to keep */
        if (ss_archive_describe(contents->archive, path.text, NULL, &extent, contents->error) &&
            ss_archive_load(contents->archive, path.text, weights, &extent, contents->error))
            draw_histogram(page, names.items[i], weights, ss_extent_count(extent));
        free(weights);
    }
    ss_page_shortfall(page, MOST_FIGURES, plastic, "plastic projections");
}

/* Evenly spread frames, and in them evenly spread synapses. */
static void draw_history(struct ss_page *page, struct ss_contents *contents, const char *projection)
{
    struct ss_stored_path data = ss_stored_path(SS_PATH_HISTORY_DATA, projection);
    struct ss_extent extent = ss_contents_extent(contents, data.text, 2);
    size_t synapses = extent.size[1], tracks = SS_MIN(synapses, TRACKS);
    size_t frames =
        synapses ? SS_MIN(SS_MIN(extent.size[0], MOST_FRAMES), SS_MAX(2, MOST_SYNAPSES / synapses))
                 : 0;
    double times[MOST_FRAMES], means[MOST_FRAMES] = {0}, (*weights)[MOST_FRAMES];
    float *frame;
    if (frames == 0 || !ss_contents_new(contents, frame, synapses) ||
        !ss_contents_new(contents, weights, tracks))
        return;
    for (size_t i = 0; i < frames; i++) {
        size_t row = i * (extent.size[0] - 1) / SS_MAX(frames - 1, 1);
        if (!ss_contents_rows(contents, SS_AT(SS_PATH_HISTORY_TIMES, projection), &times[i], row,
                              SS_EXTENT(1)) ||
            !ss_contents_rows(contents, data.text, frame, row, SS_EXTENT(1, synapses)))
            return;
        for (size_t k = 0; k < synapses; k++)
            means[i] += frame[k] / (double)synapses;
        for (size_t k = 0; k < tracks; k++)
            weights[k][i] = frame[k * synapses / tracks];
    }
    struct ss_marks marks[TRACKS + 1];
    for (size_t i = 0; i < tracks; i++)
        marks[i] = (struct ss_marks){i ? NULL : "single synapses",
                                     SS_LINE | SS_THIN,
                                     0,
                                     frames,
                                     .x = times,
                                     .y = weights[i]};
    marks[tracks] = (struct ss_marks){"mean", SS_LINE, 1, frames, .x = times, .y = means};
    struct ss_plot plot = {
        {"time (ms)", .from_zero = true}, {.label = "weight (mV)"}, marks, tracks + 1};
    ss_page_plot(
        page,
        (struct ss_caption){
            SS_PHRASE("weight-history-%s", projection),
            SS_PHRASE("Weights of %s over time", projection),
            SS_PHRASE("%zu of the %zu synapses, and the mean of all, in %zu of the %zu snapshots.",
                      tracks, synapses, frames, extent.size[0])},
        &plot, SS_NARROW, SS_PLOT_HEIGHT);
}

void ss_report_weight_history(struct ss_page *page, struct ss_contents *contents)
{
    struct ss_text_list names = ss_contents_names(contents, SS_PATH_HISTORIES);
    for (size_t i = 0; i < SS_MIN(names.count, MOST_FIGURES); i++)
        draw_history(page, contents, names.items[i]);
    ss_page_shortfall(page, MOST_FIGURES, names.count, "histories of weights");
}
