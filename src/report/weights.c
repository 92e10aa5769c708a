/* The weights of plastic projections: at the end, and over time. */
#include "base/memory.h"
#include "kernel/synapses.h"
#include "report/figures.h"
#include "report/plot.h"
#include "store/network.h"

#include <string.h>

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
                 (struct ss_caption){SS_AT("weights-%.200s", projection),
                                     SS_AT("Weights of %.200s", projection),
                                     "At the end of the run, before any gain."},
                 &plot, SS_NARROW, SS_PLOT_HEIGHT);
}

/* Not where there is a codebook, which shows the same weights to better effect. */
void ss_report_weights(struct ss_page *page, const struct ss_contents *contents)
{
    if (contents->codebook.values)
        return;
    struct ss_archive *archive = contents->archive;
    struct ss_error *error = ss_page_error(page);
    struct ss_text_list names;
    bool ok = ss_contents_names(contents, SS_PATH_PROJECTIONS, &names, error);
    for (size_t i = 0, drawn = 0; ok && i < names.count && drawn < MOST_FIGURES; i++) {
        const char *name = names.items[i];
        if (!ss_archive_has(archive, SS_AT(SS_PATH_PROJECTION_RULE, name)))
            continue;
        struct ss_stored_path path = ss_stored_path(SS_PATH_PROJECTION_WEIGHTS, name);
        struct ss_extent extent;
        float *weights = NULL;
        ok = ss_archive_describe(archive, path.text, NULL, &extent, error) &&
             ss_archive_load(archive, path.text, weights, &extent, error);
        if (ok)
            draw_histogram(page, name, weights, ss_extent_count(extent));
        free(weights);
        drawn++;
    }
    free(names.items);
}

/* Evenly spread frames, and in them evenly spread synapses. */
struct history {
    size_t frames, tracks, synapses;
    double times[MOST_FRAMES], means[MOST_FRAMES], weights[TRACKS][MOST_FRAMES];
};

static bool read_history(const struct ss_contents *contents, const char *projection,
                         struct history *history, struct ss_error *error)
{
    struct ss_stored_path data = ss_stored_path(SS_PATH_HISTORY_DATA, projection);
    struct ss_extent extent;
    if (!ss_contents_extent(contents, data.text, 2, &extent, error))
        return false;
    size_t synapses = history->synapses = extent.size[1];
    history->tracks = SS_MIN(synapses, TRACKS);
    history->frames =
        synapses ? SS_MIN(SS_MIN(extent.size[0], MOST_FRAMES), MOST_SYNAPSES / synapses) : 0;
    float *frame = NULL;
    bool ok = history->frames > 0 && SS_NEW(frame, synapses, error);
    for (size_t i = 0; ok && i < history->frames; i++) {
        size_t row = i * (extent.size[0] - 1) / SS_MAX(history->frames - 1, 1);
        ok = ss_archive_rows(contents->archive, SS_AT(SS_PATH_HISTORY_TIMES, projection),
                             SS_STORED_DOUBLE, &history->times[i], row, SS_EXTENT(1), error) &&
             ss_archive_rows(contents->archive, data.text, SS_STORED_FLOAT, frame, row,
                             SS_EXTENT(1, synapses), error);
        history->means[i] = 0;
        for (size_t k = 0; k < synapses; k++)
            history->means[i] += frame[k] / (double)synapses;
        for (size_t k = 0; k < history->tracks; k++)
            history->weights[k][i] = frame[k * synapses / history->tracks];
    }
    free(frame);
    return ok;
}

static void draw_history(struct ss_page *page, const char *projection,
                         const struct history *history)
{
    struct ss_marks marks[TRACKS + 1];
    for (size_t i = 0; i < history->tracks; i++)
        marks[i] = (struct ss_marks){
            i ? NULL : "single synapses", SS_LINE | SS_THIN,       0, history->frames,
            .x = history->times,          .y = history->weights[i]};
    marks[history->tracks] = (struct ss_marks){
        "mean", SS_LINE, 1, history->frames, .x = history->times, .y = history->means};
    struct ss_plot plot = {
        {"time (ms)", .from_zero = true}, {.label = "weight (mV)"}, marks, history->tracks + 1};
    ss_page_plot(page,
                 (struct ss_caption){SS_AT("weight-history-%.200s", projection),
                                     SS_AT("Weights of %.200s over time", projection),
                                     SS_AT("%zu of the %zu synapses, and the mean of all.",
                                           history->tracks, history->synapses)},
                 &plot, SS_NARROW, SS_PLOT_HEIGHT);
}

void ss_report_weight_history(struct ss_page *page, const struct ss_contents *contents)
{
    struct ss_error *error = ss_page_error(page);
    struct ss_text_list names;
    struct history *history = NULL;
    bool ok =
        ss_contents_names(contents, SS_PATH_HISTORIES, &names, error) && SS_NEW(history, 1, error);
    for (size_t i = 0; ok && i < SS_MIN(names.count, MOST_FIGURES); i++)
        if (read_history(contents, names.items[i], history, error))
            draw_history(page, names.items[i], history);
    free(history);
    free(names.items);
}
