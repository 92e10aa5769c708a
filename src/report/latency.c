/* How soon a detector answers each repeat of a hidden pattern. */
#include "report/figures.h"
#include "report/plot.h"

#include <math.h>

enum { CHUNK = 1 << 16, MOST_POINTS = 5000 };

struct repeats {
    size_t count;
    double length;
    double *onsets, *latencies; /* NAN for a repeat without a spike */
};

static void find_latencies(struct ss_contents *contents, const char *detector,
                           struct repeats *repeats)
{
    size_t spikes = ss_contents_recording(contents, detector).spikes, repeat = 0;
    double *times;
    if (!ss_contents_new(contents, times, CHUNK))
        return;
    for (size_t i = 0; i < repeats->count; i++)
        repeats->latencies[i] = NAN;
    for (size_t first = 0; first < spikes; first += CHUNK) {
        size_t count = SS_MIN(spikes - first, CHUNK);
        if (!ss_contents_rows(contents, SS_AT(SS_PATH_SPIKE_TIMES, detector), times, first,
                              SS_EXTENT(count)))
            return;
        for (size_t i = 0; i < count; i++) {
            while (repeat < repeats->count && repeats->onsets[repeat] + repeats->length <= times[i])
                repeat++;
            if (repeat < repeats->count && repeats->onsets[repeat] <= times[i]) {
                repeats->latencies[repeat] = times[i] - repeats->onsets[repeat];
                repeat++;
            }
        }
    }
}

static void draw_latencies(struct ss_page *page, struct ss_contents *contents, const char *detector,
                           const struct repeats *repeats)
{
    size_t step = (repeats->count - 1) / MOST_POINTS + 1, count = (repeats->count - 1) / step + 1;
    double *numbers, *hits, *misses;
    if (!ss_contents_new(contents, numbers, count) || !ss_contents_new(contents, hits, count) ||
        !ss_contents_new(contents, misses, count))
        return;
    for (size_t i = 0; i < count; i++) {
        numbers[i] = (double)(i * step + 1);
        hits[i] = repeats->latencies[i * step];
        misses[i] = isnan(hits[i]) ? repeats->length : NAN;
    }
    size_t missed = 0;
    for (size_t i = 0; i < repeats->count; i++)
        missed += isnan(repeats->latencies[i]) != 0;
    struct ss_marks marks[] = {{"first spike", SS_DOTS, 0, count, .x = numbers, .y = hits},
                               {"no spike", SS_POINTS, 1, count, .x = numbers, .y = misses}};
    struct ss_plot plot = {{"repeat of the pattern", .whole = true, .from_zero = true},
                           {ss_metric_label("latency"), .to = 1.05 * repeats->length},
                           marks,
                           missed ? 2 : 1};
    struct ss_phrase text = ss_phrase(
        "From each onset of the pattern to the first spike of %s within its %g ms. Of the %zu "
        "repeats, %zu had none%s.",
        detector, repeats->length, repeats->count, missed,
        missed ? ", and are marked at the top" : "");
    if (step > 1)
        ss_phrase_join(&text, " ", SS_PHRASE("One repeat in %zu is shown.", step));
    ss_page_plot(page, (struct ss_caption){"latency", "Latency against repeat", text.text}, &plot,
                 SS_WIDE, SS_PLOT_HEIGHT);
}

static void report_pattern(struct ss_page *page, struct ss_contents *contents, const char *source)
{
    struct ss_stored_path group = ss_stored_path(SS_PATH_PATTERN, source);
    if (!ss_contents_ok(contents) ||
        !ss_archive_has_attribute(contents->archive, group.text, "detector"))
        return;
    const char *detector = ss_contents_text(contents, group.text, "detector");
    struct ss_extent extent = SS_EXTENT(SS_ANY_SIZE);
    struct repeats repeats = {.length = ss_contents_number(contents, group.text, "length", 0)};
    if (!ss_contents_load(contents, SS_AT(SS_PATH_PATTERN_ONSETS, source), repeats.onsets,
                          &extent) ||
        (repeats.count = extent.size[0]) == 0 ||
        !ss_contents_new(contents, repeats.latencies, repeats.count))
        return;
    if (!ss_contents_has(contents, SS_AT(SS_PATH_SPIKE_TIMES, detector)) ||
        ss_contents_recording(contents, detector).spikes == 0) {
        ss_page_paragraph(
            page, SS_PHRASE("No latencies are drawn, as the file has no spike of %s.", detector));
        return;
    }
    find_latencies(contents, detector, &repeats);
    draw_latencies(page, contents, detector, &repeats);
}

void ss_report_latency(struct ss_page *page, struct ss_contents *contents)
{
    struct ss_text_list patterns = ss_contents_names(contents, SS_PATH_PATTERNS);
    for (size_t i = 0; i < patterns.count; i++)
        report_pattern(page, contents, patterns.items[i]);
}
