/* Firing rates and membrane potentials over time. */
#include "base/memory.h"
#include "report/figures.h"
#include "report/plot.h"

#include <math.h>

enum { MOST_POPULATIONS = 8, BINS = 100, CHUNK = 1 << 16 };
enum { MOST_TRACES = 4, MOST_FRAMES = 10000, MOST_VALUES = 4000000, TRACE_HEIGHT = 260 };

struct rates {
    double times[BINS], hertz[BINS];
};

/* Reads the spikes a chunk at a time, as a recording may be larger than memory. */
static bool count_spikes(struct ss_archive *archive, const char *population,
                         struct ss_recording recording, struct rates *rates, struct ss_error *error)
{
    double width = (recording.stop - recording.start) / BINS, *times;
    for (size_t bin = 0; bin < BINS; bin++) {
        rates->times[bin] = recording.start + ((double)bin + 0.5) * width;
        rates->hertz[bin] = 0;
    }
    bool ok = SS_NEW(times, CHUNK, error);
    for (size_t first = 0; ok && first < recording.spikes; first += CHUNK) {
        size_t count = SS_MIN(recording.spikes - first, CHUNK);
        ok = ss_archive_rows(archive, SS_AT(SS_PATH_SPIKE_TIMES, population), SS_STORED_DOUBLE,
                             times, first, SS_EXTENT(count), error);
        for (size_t i = 0; ok && i < count; i++) {
            double bin = fmin(fmax((times[i] - recording.start) / width, 0), BINS - 1);
            rates->hertz[(size_t)bin] += 1000 / (width * recording.size);
        }
    }
    free(times);
    return ok;
}

/* Not for an excerpt of test samples, where rates would only show the gaps between them. */
void ss_report_rates(struct ss_page *page, const struct ss_contents *contents)
{
    if (ss_archive_has(contents->archive, SS_PATH_TEST))
        return;
    struct rates rates[MOST_POPULATIONS];
    struct ss_marks marks[MOST_POPULATIONS];
    struct ss_axis time = {"time (ms)", .from = INFINITY, .to = 0};
    double bin_width = 0;
    size_t count = 0;
    for (size_t i = 0; i < SS_MIN(contents->recorded.count, MOST_POPULATIONS); i++) {
        const char *name = contents->recorded.items[i];
        struct ss_recording recording;
        if (!ss_contents_recording(contents, name, &recording, ss_page_error(page)))
            return;
        if (recording.size < 1 || !(recording.stop > recording.start))
            continue;
        if (!count_spikes(contents->archive, name, recording, &rates[i], ss_page_error(page)))
            return;
        time.from = fmin(time.from, recording.start);
        time.to = fmax(time.to, recording.stop);
        bin_width = (recording.stop - recording.start) / BINS;
        marks[count++] =
            (struct ss_marks){name, SS_LINE, i, BINS, .x = rates[i].times, .y = rates[i].hertz};
    }
    struct ss_plot plot = {time, {"rate (Hz)", .from_zero = true}, marks, count};
    if (count > 0)
        ss_page_plot(
            page,
            (struct ss_caption){
                "rates", "Firing rates",
                SS_AT("The mean over each population's neurons, in bins of %.4g ms.", bin_width)},
            &plot, SS_WIDE, TRACE_HEIGHT);
}

struct traces {
    size_t count, frames, all_frames;
    uint32_t neurons[MOST_TRACES];
    double *values; /* the times, then each trace */
};

static bool read_traces(const struct ss_contents *contents, const char *population,
                        struct traces *traces, struct ss_error *error)
{
    struct ss_archive *archive = contents->archive;
    struct ss_extent extent;
    if (!ss_contents_extent(contents, SS_AT(SS_PATH_TRACE_DATA, population), 2, &extent, error))
        return false;
    size_t width = extent.size[1];
    size_t frames = SS_MIN(SS_MIN(extent.size[0], MOST_FRAMES), MOST_VALUES / SS_MAX(width, 1));
    *traces = (struct traces){SS_MIN(width, MOST_TRACES), frames, .all_frames = extent.size[0]};
    if (frames * width == 0)
        return false;
    double span[3];
    float *data = NULL;
    bool ok = ss_archive_array(archive, SS_AT(SS_PATH_TRACE_TIME, population), span, SS_EXTENT(3),
                               error) &&
              ss_archive_rows(archive, SS_AT(SS_PATH_TRACE_NEURONS, population), SS_STORED_UINT32,
                              traces->neurons, 0, SS_EXTENT(traces->count), error) &&
              SS_NEW(data, frames * width, error) &&
              ss_archive_rows(archive, SS_AT(SS_PATH_TRACE_DATA, population), SS_STORED_FLOAT, data,
                              0, SS_EXTENT(frames, width), error) &&
              SS_NEW(traces->values, (1 + traces->count) * frames, error);
    for (size_t frame = 0; ok && frame < frames; frame++) {
        traces->values[frame] = span[0] + (double)frame * span[2];
        for (size_t i = 0; i < traces->count; i++)
            traces->values[(1 + i) * frames + frame] = data[frame * width + i];
    }
    free(data);
    return ok;
}

static void draw_traces(struct ss_page *page, const char *population, const struct traces *traces)
{
    struct ss_marks marks[MOST_TRACES];
    struct ss_word labels[MOST_TRACES];
    const double *times = traces->values;
    for (size_t i = 0; i < traces->count; i++) {
        snprintf(labels[i].text, sizeof labels[i].text, "neuron %u", traces->neurons[i]);
        marks[i] =
            (struct ss_marks){labels[i].text, SS_LINE,    i,
                              traces->frames, .x = times, .y = times + (1 + i) * traces->frames};
    }
    struct ss_plot plot = {{"time (ms)", .from = times[0], .to = times[traces->frames - 1]},
                           {.label = "potential (mV)"},
                           marks,
                           traces->count};
    ss_page_plot(page,
                 (struct ss_caption){SS_AT("potentials-%.200s", population),
                                     SS_AT("Membrane potentials in %.200s", population),
                                     SS_AT("The first recorded neurons, in %zu of %zu frames.",
                                           traces->frames, traces->all_frames)},
                 &plot, SS_WIDE, TRACE_HEIGHT);
}

void ss_report_voltages(struct ss_page *page, const struct ss_contents *contents)
{
    struct ss_text_list names;
    bool ok = ss_contents_names(contents, SS_PATH_TRACES, &names, ss_page_error(page));
    for (size_t i = 0; ok && i < SS_MIN(names.count, MOST_POPULATIONS); i++) {
        struct traces traces = {0};
        if (read_traces(contents, names.items[i], &traces, ss_page_error(page)))
            draw_traces(page, names.items[i], &traces);
        free(traces.values);
    }
    free(names.items);
}
