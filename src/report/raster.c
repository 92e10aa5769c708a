/* Spike rasters: a panel for each population, over one axis of time. */
#include "neurons/types.h"
#include "report/axes.h"
#include "report/figures.h"

#include <math.h>

enum { MOST_PANELS = 8, MOST_ONSETS = 250 };
enum { FEW_SPIKES = 300, MOST_VECTOR_SPIKES = 8000, MOST_SPIKES = 60000 }; /* in a panel */
/* Pixels. */
enum { TITLE = 16, SHORT_PANEL = 70, TALL_PANEL = 190, ALL_PANELS = 640, TIME_AXIS = 40 };

struct panel {
    const char *name, *colour;
    struct ss_recording recording;
    size_t count; /* of the spikes read */
    double *times;
    uint32_t *neurons;
};

struct raster {
    struct panel panels[MOST_PANELS];
    size_t panel_count;
    double start, stop; /* ms: as far as every panel is complete */
    size_t seen;        /* populations, with a panel or silent */
    bool is_cut;
    double *onsets;
    size_t onset_count;
    struct ss_phrase about_onsets;
};

static void read_panel(struct ss_contents *contents, struct panel *panel)
{
    panel->recording = ss_contents_recording(contents, panel->name);
    size_t count = SS_MIN(panel->recording.spikes, MOST_SPIKES);
    if (count == 0 ||
        !ss_contents_head(contents, SS_AT(SS_PATH_SPIKE_TIMES, panel->name), panel->times,
                          SS_EXTENT(count)) ||
        !ss_contents_head(contents, SS_AT(SS_PATH_SPIKE_NEURONS, panel->name), panel->neurons,
                          SS_EXTENT(count)))
        return;
    panel->count = count;
    for (size_t i = 0; i < count; i++)
        panel->recording.size = fmax(panel->recording.size, panel->neurons[i] + 1.0);
}

/* Those of the test samples, or else those of the first population that repeats a pattern. */
static void read_onsets(struct ss_contents *contents, struct raster *raster)
{
    struct ss_text_list patterns = ss_contents_names(contents, SS_PATH_PATTERNS);
    struct ss_stored_path path = {SS_PATH_TEST_ONSETS};
    if (patterns.count > 0)
        path = ss_stored_path(SS_PATH_PATTERN_ONSETS, patterns.items[0]);
    struct ss_phrase of = patterns.count > 1 ? ss_phrase("the pattern of %s", patterns.items[0])
                          : patterns.count   ? ss_phrase("the pattern")
                                           : ss_phrase("a %s sample", ss_contents_tested(contents));
    struct ss_extent extent = SS_EXTENT(SS_ANY_SIZE);
    if (!ss_contents_has(contents, path.text) ||
        !ss_contents_load(contents, path.text, raster->onsets, &extent))
        return;
    while (raster->onset_count < extent.size[0] &&
           raster->onsets[raster->onset_count] < raster->stop)
        raster->onset_count++;
    if (raster->onset_count > MOST_ONSETS) {
        raster->about_onsets =
            ss_phrase(" The %zu onsets of %s are too many to mark.", raster->onset_count, of.text);
        raster->onset_count = 0;
    } else if (raster->onset_count > 0) {
        raster->about_onsets = ss_phrase(" A grey line marks each onset of %s.", of.text);
    }
}

/* Only where the file says so. The silence of any other population is a finding. */
static bool is_source(struct ss_contents *contents, const char *population)
{
    struct ss_stored_path group = ss_stored_path(SS_PATH_POPULATION, population);
    if (!ss_contents_has(contents, group.text))
        return false;
    const struct ss_neuron_type *type =
        ss_neuron_type_named(ss_contents_text(contents, group.text, "type"));
    return type && type->is_source;
}

static void read_raster(struct ss_contents *contents, struct raster *raster)
{
    double complete = INFINITY;
    raster->start = INFINITY;
    size_t seen = 0;
    for (; seen < contents->recorded.count && raster->panel_count < MOST_PANELS; seen++) {
        struct panel *panel = &raster->panels[raster->panel_count++];
        *panel = (struct panel){contents->recorded.items[seen], .colour = ss_colour(seen)};
        read_panel(contents, panel);
        if (panel->count == 0 && is_source(contents, panel->name))
            raster->panel_count--;
        raster->start = fmin(raster->start, panel->recording.start);
        raster->stop = fmax(raster->stop, panel->recording.stop);
        if (panel->count > 0 && panel->count < panel->recording.spikes)
            complete = fmin(complete, panel->times[panel->count - 1]);
    }
    raster->seen = seen;
    raster->is_cut = complete < raster->stop;
    raster->stop = fmin(raster->stop, complete);
    if (!(raster->stop > raster->start))
        raster->stop = raster->start + 1;
    read_onsets(contents, raster);
}

static void draw_strokes(FILE *svg, const struct ss_axes *axes, const struct panel *panel)
{
    bool is_sparse = panel->count <= FEW_SPIKES;
    double height =
        fmin(fmax(0.8 * axes->box.height / (axes->y.to - axes->y.from), is_sparse ? 7 : 2), 14);
    fprintf(svg, "<path fill=\"none\" stroke=\"%s\" stroke-width=\"%g\" d=\"", panel->colour,
            is_sparse ? 2 : 1.2);
    for (size_t i = 0; i < panel->count; i++)
        fprintf(svg, "M%.1f %.1fv%.1f", ss_axes_x(axes, panel->times[i]),
                ss_axes_y(axes, panel->neurons[i]) - height / 2, height);
    fputs("\"/>\n", svg);
}

/* So many strokes would make the file large and slow, so they become a picture. */
static void draw_specks(FILE *svg, const struct ss_axes *axes, const struct panel *panel,
                        struct ss_error *error)
{
    /* Pixels of the picture: per pixel, and per side of a speck. */
    enum { FINENESS = 2, SPECK = 2 };
    struct ss_box box = axes->box;
    size_t width = (size_t)(FINENESS * box.width), height = (size_t)(FINENESS * box.height);
    size_t tall = (size_t)fmax(SPECK, fmin(0.8 * (double)height / (axes->y.to - axes->y.from), 20));
    unsigned long rgb = strtoul(panel->colour + 1, NULL, 16);
    float *pixels;
    if (!SS_NEW(pixels, 3 * width * height, error))
        return;
    for (size_t i = 0; i < 3 * width * height; i++)
        pixels[i] = 1;
    for (size_t i = 0; i < panel->count; i++) {
        double across = (ss_axes_x(axes, panel->times[i]) - box.left) / box.width;
        double down = (ss_axes_y(axes, panel->neurons[i]) - box.top) / box.height;
        size_t left = (size_t)(across * (double)(width - SPECK));
        size_t top = (size_t)fmin(fmax(down * (double)height - (double)tall / 2, 0),
                                  (double)(height - tall));
        for (size_t y = top; y < top + tall; y++)
            for (size_t k = 0; k < 3 * SPECK; k++)
                pixels[3 * (y * width + left) + k] = (float)(rgb >> (16 - 8 * (k % 3)) & 255) / 255;
    }
    ss_svg_picture(svg, box, (struct ss_bitmap){pixels, width, height, 3}, error);
    free(pixels);
}

/* Returns the panel's lower edge. */
static double draw_panel(FILE *svg, struct raster *raster, size_t index, double top,
                         struct ss_error *error)
{
    struct panel *panel = &raster->panels[index];
    while (panel->count > 0 && panel->times[panel->count - 1] > raster->stop)
        panel->count--;
    double size = fmax(panel->recording.size, 1);
    bool is_last = index + 1 == raster->panel_count;
    struct ss_axes axes = {
        .x = {.label = is_last ? "time (ms)" : NULL, .from = raster->start, .to = raster->stop},
        .y = {"neuron", -0.5 - size / 50, size - 0.5 + size / 50, .whole = true}};
    /* As wide as a wide plot's axes, so that times line up down the page. */
    ss_axes_lay_out(&axes, (struct ss_box){0, 0, SS_WIDE, TALL_PANEL});
    axes.box.top = top + TITLE + 4;
    axes.box.height =
        size <= 20 ? SHORT_PANEL : fmin(TALL_PANEL, ALL_PANELS / (double)raster->panel_count);
    ss_svg_text(svg, axes.box.left, top + TITLE / 2.0 + 2,
                (struct ss_lettering){.room = axes.box.width}, panel->name);
    if (panel->count > MOST_VECTOR_SPIKES)
        draw_specks(svg, &axes, panel, error);
    for (size_t i = 0; i < raster->onset_count; i++) {
        double x = ss_axes_x(&axes, raster->onsets[i]);
        ss_svg_line(svg, x, axes.box.top, x, axes.box.top + axes.box.height, "#c4c4c4");
    }
    if (panel->count <= MOST_VECTOR_SPIKES)
        draw_strokes(svg, &axes, panel);
    ss_axes_draw(svg, &axes);
    return axes.box.top + axes.box.height + (is_last ? TIME_AXIS + 4 : 6);
}

static void draw_raster(struct ss_page *page, struct raster *raster, struct ss_caption caption)
{
    FILE *svg = ss_page_canvas(page);
    double height = 0;
    for (size_t i = 0; i < raster->panel_count; i++)
        height = draw_panel(svg, raster, i, height, ss_page_error(page));
    ss_page_figure(page, caption, SS_WIDE, height);
}

/* Narrows the span to the spikes before `end`, and a margin. */
static void zoom_in(struct raster *raster, double end)
{
    double first = end, last = raster->start;
    for (const struct panel *panel = raster->panels; panel < raster->panels + raster->panel_count;
         panel++)
        for (size_t i = 0; i < panel->count && panel->times[i] < end; i++) {
            first = fmin(first, panel->times[i]);
            last = fmax(last, panel->times[i]);
        }
    double margin = first < last ? (last - first) / 20 : INFINITY;
    raster->start = fmax(raster->start, first - margin);
    raster->stop = fmin(end, last + margin);
    raster->onset_count = 0;
}

void ss_report_raster(struct ss_page *page, struct ss_contents *contents)
{
    struct raster *raster = &(struct raster){.panel_count = 0};
    read_raster(contents, raster);
    if (!ss_contents_ok(contents) || raster->panel_count == 0)
        return;
    struct ss_phrase text =
        ss_phrase("The %s, by population.%s",
                  raster->is_cut ? SS_PHRASE("start of the recording, until a panel has %d spikes",
                                             MOST_SPIKES)
                                 : "recorded spikes",
                  raster->about_onsets.text);
    if (ss_contents_has(contents, SS_PATH_TEST_EXCERPT))
        ss_phrase_join(&text, " ", "The samples come from all over the data.");
    draw_raster(page, raster, (struct ss_caption){"raster", "Spike raster", text.text});
    ss_page_shortfall(page, raster->seen, contents->recorded.count, "populations' spikes");
    if (!ss_contents_has(contents, SS_PATH_TEST_ONSETS) ||
        raster->onset_count < (contents->stages > 1 ? 2 : 4) ||
        !(raster->onsets[1] > raster->start))
        return;
    zoom_in(raster, raster->onsets[1]);
    draw_raster(
        page, raster,
        (struct ss_caption){"raster-first-sample", "Spikes of the first of those samples", NULL});
}
