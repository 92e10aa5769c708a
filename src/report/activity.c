/* Firing rates and membrane potentials over time. */
#include "report/figures.h"
#include "report/plot.h"

#include <math.h>

enum { MOST_POPULATIONS = 8, BINS = 100, CHUNK = 1 << 16 };
enum { MOST_TRACES = 4, MOST_FRAMES = 10000, MOST_VALUES = 4000000, TRACE_HEIGHT = 260 };

struct rates {
    double times[BINS], hertz[BINS];
};

/* Reads the spikes a chunk at a time, as a recording may be larger than memory. */
static void count_spikes(struct ss_contents *contents, const char *population,
                         struct ss_recording recording, struct rates *rates)
{
    double width = (recording.stop - recording.start) / BINS, *times;
    for (size_t bin = 0; bin < BINS; bin++) {
        rates->times[bin] = recording.start + ((double)bin + 0.5) * width;
        rates->hertz[bin] = 0;
    }
    if (!ss_contents_new(contents, times, CHUNK))
        return;
    for (size_t first = 0; first < recording.spikes; first += CHUNK) {
        size_t count = SS_MIN(recording.spikes - first, CHUNK);
        if (!ss_contents_rows(contents, SS_AT(SS_PATH_SPIKE_TIMES, population), times, first,
                              SS_EXTENT(count)))
            return;
        for (size_t i = 0; i < count; i++) {
            double bin = fmin(fmax((times[i] - recording.start) / width, 0), BINS - 1);
            rates->hertz[(size_t)bin] += 1000 / (width * recording.size);
        }
    }
}

/* Not for an excerpt of test samples, where rates would only show the gaps between them. */
void ss_report_rates(struct ss_page *page, struct ss_contents *contents)
{
    if (ss_contents_has(contents, SS_PATH_TEST))
        return;
    struct rates rates[MOST_POPULATIONS];
    struct ss_marks marks[MOST_POPULATIONS];
    struct ss_axis time = {"time (ms)", .from = INFINITY, .to = 0};
    double bin_width = 0;
    size_t count = 0;
    for (size_t i = 0; i < SS_MIN(contents->recorded.count, MOST_POPULATIONS); i++) {
        const char *name = contents->recorded.items[i];
        struct ss_recording recording = ss_contents_recording(contents, name);
        if (recording.size < 1 || !(recording.stop > recording.start))
            continue;
        count_spikes(contents, name, recording, &rates[i]);
        time.from = fmin(time.from, recording.start);
        time.to = fmax(time.to, recording.stop);
        bin_width = (recording.stop - recording.start) / BINS;
        marks[count++] =
            (struct ss_marks){name, SS_LINE, i, BINS, .x = rates[i].times, .y = rates[i].hertz};
    }
    struct ss_plot plot = {time, {"rate (Hz)", .from_zero = true}, marks, count};
    if (count > 0)
        ss_page_plot(page,
                     (struct ss_caption){
                         "rates", "Firing rates",
                         SS_PHRASE("The mean over each population's neurons, in bins of %.4g ms.",
                                   bin_width)},
                     &plot, SS_WIDE, TRACE_HEIGHT);
    if (count > 0)
        ss_page_shortfall(page, MOST_POPULATIONS, contents->recorded.count, "populations' rates");
}

static void draw_traces(struct ss_page *page, struct ss_contents *contents, const char *population)
{
    struct ss_stored_path path = ss_stored_path(SS_PATH_TRACE_DATA, population);
    struct ss_extent extent = ss_contents_extent(contents, path.text, 2);
    size_t width = extent.size[1], count = SS_MIN(width, MOST_TRACES);
    size_t frames =
        SS_MIN(SS_MIN(extent.size[0], MOST_FRAMES), SS_MAX(2, MOST_VALUES / SS_MAX(width, 1)));
    double *span, *times, *traces;
    uint32_t *neurons;
    float *data;
    if (frames * width == 0 ||
        !ss_contents_load(contents, SS_AT(SS_PATH_TRACE_TIME, population), span, &SS_EXTENT(3)) ||
        !ss_contents_head(contents, SS_AT(SS_PATH_TRACE_NEURONS, population), neurons,
                          SS_EXTENT(count)) ||
        !ss_contents_head(contents, path.text, data, SS_EXTENT(frames, width)) ||
        !ss_contents_new(contents, times, frames) ||
        !ss_contents_new(contents, traces, count * frames))
        return;
    for (size_t frame = 0; frame < frames; frame++) {
        times[frame] = span[0] + (double)frame * span[2];
        for (size_t i = 0; i < count; i++)
            traces[i * frames + frame] = data[frame * width + i];
    }
    struct ss_marks marks[MOST_TRACES];
    struct ss_phrase labels[MOST_TRACES];
    for (size_t i = 0; i < count; i++) {
        labels[i] = ss_phrase("neuron %u", neurons[i]);
        marks[i] = (struct ss_marks){labels[i].text, SS_LINE,    i,
                                     frames,         .x = times, .y = traces + i * frames};
    }
    struct ss_axis time = {"time (ms)", .from = times[0], .to = times[frames - 1]};
    struct ss_plot plot = {time, {.label = "potential (mV)"}, marks, count};
    ss_page_plot(
        page,
        (struct ss_caption){
            SS_PHRASE("potentials-%s", population),
            SS_PHRASE("Membrane potentials in %s", population),
            SS_PHRASE("The first %zu of %zu recorded neurons, in the first %zu of %zu frames.",
                      count, width, frames, extent.size[0])},
        &plot, SS_WIDE, TRACE_HEIGHT);
}

void ss_report_voltages(struct ss_page *page, struct ss_contents *contents)
{
    struct ss_text_list names = ss_contents_names(contents, SS_PATH_TRACES);
    for (size_t i = 0; i < SS_MIN(names.count, MOST_POPULATIONS); i++)
        draw_traces(page, contents, names.items[i]);
    ss_page_shortfall(page, MOST_POPULATIONS, names.count, "populations' potentials");
}
