/* Originals beside their reconstructions, with a map of the error. */
#include "report/figures.h"
#include "report/grid.h"

#include <math.h>

enum { MOST_SMALL = 20, MOST_LARGE = 4, SMALL_SIDE = 64 };
enum { TITLE = 20, GAP = 8, ROW_TITLES = 100, TALLEST = 420 }; /* pixels */
enum { ORIGINAL, REDRAWN, ERROR, VIEWS };

static const char *const view_titles[VIEWS] = {"original", "reconstruction", "error"};

struct picture {
    const char *name;
    size_t height, width, channels;
    double whole_height, whole_width;
    float *views[ERROR]; /* scaled */
    double *errors;      /* per pixel */
    double rms, largest_error;
    struct ss_phrase scores; /* of the whole picture; empty where the file has none */
};

static bool measure_errors(struct ss_contents *contents, struct picture *picture)
{
    const struct ss_scaling *scaling = &contents->scaling;
    size_t pixels = picture->height * picture->width, channels = picture->channels;
    if (!ss_contents_new(contents, picture->errors, pixels))
        return false;
    double total = 0;
    for (size_t pixel = 0; pixel < pixels; pixel++) {
        double squares = 0;
        for (size_t i = pixel * channels; i < (pixel + 1) * channels; i++) {
            float *original = &picture->views[ORIGINAL][i], *redrawn = &picture->views[REDRAWN][i];
            *original = (float)ss_scale(scaling, 0, *original);
            *redrawn = (float)ss_scale(scaling, 0, *redrawn);
            squares += (double)(*original - *redrawn) * (*original - *redrawn) / (double)channels;
        }
        picture->errors[pixel] = sqrt(squares);
        picture->largest_error = fmax(picture->largest_error, picture->errors[pixel]);
        total += squares;
    }
    picture->rms = sqrt(total / (double)pixels);
    return true;
}

/* The pictures that were scored are listed in order, so this one can only be among the first. */
static void read_scores(struct ss_contents *contents, size_t item, struct picture *picture)
{
    if (!ss_contents_has(contents, SS_PATH_TEST_PICTURE_ITEMS))
        return;
    size_t count = ss_contents_extent(contents, SS_PATH_TEST_PICTURE_ITEMS, 1).size[0], row = 0;
    uint32_t *items;
    count = SS_MIN(count, item + 1);
    if (count == 0 ||
        !ss_contents_head(contents, SS_PATH_TEST_PICTURE_ITEMS, items, SS_EXTENT(count)))
        return;
    while (row < count && items[row] != item)
        row++;
    for (size_t i = 0; row < count && i <= SS_PLAIN_BITS; i++) {
        const char *name = ss_picture_metric_names[i];
        double value;
        if (ss_contents_rows(contents, SS_AT(SS_PATH_TEST_PICTURE_METRIC, "", name), &value, row,
                             SS_EXTENT(1)) &&
            !isnan(value))
            ss_phrase_join(
                &picture->scores, ", ",
                SS_PHRASE("%s %s", ss_metric_label(name), ss_metric_text(name, value).text));
    }
}

static bool read_picture(struct ss_contents *contents, size_t index, struct picture *picture)
{
    struct ss_stored_path group = ss_stored_path(SS_PATH_PICTURE, index);
    picture->channels = contents->schema.channels;
    struct ss_extent extent = SS_EXTENT(SS_ANY_SIZE, SS_ANY_SIZE, picture->channels);
    extent.rank = picture->channels > 1 ? 3 : 2;
    if (!ss_contents_load(contents, SS_AT(SS_PATH_PICTURE_ORIGINAL, index),
                          picture->views[ORIGINAL], &extent) ||
        !ss_contents_load(contents, SS_AT(SS_PATH_PICTURE_RECONSTRUCTION, index),
                          picture->views[REDRAWN], &extent))
        return false;
    picture->height = extent.size[0];
    picture->width = extent.size[1];
    if (ss_extent_count(extent) == 0)
        ss_contents_refuse(contents, group.text, "is empty");
    picture->name = ss_contents_text(contents, group.text, "name");
    picture->whole_height = ss_contents_number(contents, group.text, "height", 0);
    picture->whole_width = ss_contents_number(contents, group.text, "width", 0);
    read_scores(contents, index, picture);
    return measure_errors(contents, picture);
}

static struct ss_axis error_scale(const struct picture *pictures, size_t count)
{
    double largest = 0.01;
    for (size_t i = 0; i < count; i++)
        largest = fmax(largest, pictures[i].largest_error);
    return (struct ss_axis){"error (scaled units)", .to = largest};
}

static const char *how_redrawn(const struct ss_contents *contents)
{
    return contents->stages > 1 ? "redrawn from the codewords of the spiking winners of all stages"
                                : "redrawn from the codewords of the spiking winners";
}

/* As large as fits the box, in its middle. */
static void draw_view(FILE *svg, struct picture *picture, size_t view, struct ss_box box,
                      const struct ss_axis *scale, struct ss_error *error)
{
    double zoom = fmin(box.width / (double)picture->width, box.height / (double)picture->height);
    double width = zoom * (double)picture->width, height = zoom * (double)picture->height;
    box = (struct ss_box){box.left + (box.width - width) / 2, box.top + (box.height - height) / 2,
                          width, height};
    if (view == ERROR)
        ss_grid_picture(
            svg,
            &(struct ss_grid){picture->errors, picture->height, picture->width, .scale = *scale},
            box, error);
    else
        ss_svg_picture(svg, box,
                       (struct ss_bitmap){picture->views[view], picture->width, picture->height,
                                          picture->channels},
                       error);
    ss_svg_box(svg, box, "none", "#999");
}

static void draw_large(struct ss_page *page, struct ss_contents *contents, struct picture *picture)
{
    FILE *svg = ss_page_canvas(page);
    struct ss_axis scale = error_scale(picture, 1);
    struct ss_box box = {1, TITLE, (SS_WIDE - SS_COLOUR_BAR_ROOM) / (double)VIEWS - GAP / 2.0, 0};
    box.height =
        fmin(fmax(box.width * (double)picture->height / (double)picture->width, 120), TALLEST);
    for (size_t view = 0; view < VIEWS; view++) {
        box.left = 1 + (double)view * (box.width + GAP);
        ss_svg_text(svg, box.left + box.width / 2, TITLE / 2.0,
                    (struct ss_lettering){.anchor = SS_MIDDLE}, view_titles[view]);
        draw_view(svg, picture, view, box, &scale, ss_page_error(page));
    }
    ss_colour_bar(svg, box, &scale, ss_page_error(page));
    struct ss_phrase part = {""};
    if (picture->whole_height * picture->whole_width > (double)(picture->height * picture->width))
        part = ss_phrase(", the middle of %.0f \u00d7 %.0f", picture->whole_width,
                         picture->whole_height);
    struct ss_phrase scores =
        *picture->scores.text
            ? ss_phrase("The whole picture has %s", picture->scores.text)
            : ss_phrase("These pixels have %s %.4f", ss_metric_label("pooled_rms"), picture->rms);
    ss_page_figure(
        page,
        (struct ss_caption){SS_PHRASE("reconstruction-%s", picture->name),
                            SS_PHRASE("Reconstruction of %s", picture->name),
                            SS_PHRASE("A %s picture of %zu \u00d7 %zu pixels%s, %s. %s.",
                                      ss_contents_tested(contents), picture->width, picture->height,
                                      part.text, how_redrawn(contents), scores.text)},
        SS_WIDE, TITLE + box.height + GAP);
}

static void draw_small(struct ss_page *page, struct ss_contents *contents, struct picture *pictures,
                       size_t count)
{
    FILE *svg = ss_page_canvas(page);
    struct ss_axis scale = error_scale(pictures, count);
    double step = fmin((SS_WIDE - SS_COLOUR_BAR_ROOM - ROW_TITLES) / (double)count, 128);
    for (size_t view = 0; view < VIEWS; view++) {
        double top = TITLE + (double)view * step;
        ss_svg_text(svg, ROW_TITLES - GAP, top + step / 2, (struct ss_lettering){.anchor = SS_END},
                    view_titles[view]);
        for (size_t i = 0; i < count; i++)
            draw_view(svg, &pictures[i], view,
                      (struct ss_box){ROW_TITLES + (double)i * step, top, step - 3, step - 3},
                      &scale, ss_page_error(page));
    }
    ss_colour_bar(svg, (struct ss_box){ROW_TITLES, TITLE, (double)count * step, VIEWS * step - 3},
                  &scale, ss_page_error(page));
    ss_page_figure(
        page,
        (struct ss_caption){"reconstructions", "Reconstructions",
                            SS_PHRASE("The first %s pictures, %s.", ss_contents_tested(contents),
                                      how_redrawn(contents))},
        SS_WIDE, 2 * TITLE + VIEWS * step);
}

/* A file that does not say has at least those that it keeps, and that of its last sample. */
static size_t picture_count(struct ss_contents *contents)
{
    size_t count = ss_contents_names(contents, SS_PATH_PICTURES).count;
    size_t samples = ss_contents_test_samples(contents);
    uint32_t place[3];
    if (samples > 0 && ss_contents_has(contents, SS_PATH_TEST_PLACES) &&
        ss_contents_rows(contents, SS_PATH_TEST_PLACES, place, samples - 1, SS_EXTENT(1, 3)))
        count = SS_MAX(count, (size_t)place[0] + 1);
    return (size_t)fmax(ss_contents_number(contents, SS_PATH_PICTURES, "count", 0), (double)count);
}

void ss_report_reconstructions(struct ss_page *page, struct ss_contents *contents)
{
    struct picture small[MOST_SMALL];
    size_t smalls = 0, larges = 0;
    while (contents->schema.channels > 0 && smalls < MOST_SMALL && larges < MOST_LARGE &&
           ss_contents_has(contents, SS_AT(SS_PATH_PICTURE, smalls + larges))) {
        struct picture picture = {0};
        if (!read_picture(contents, smalls + larges, &picture))
            return;
        if (SS_MAX(picture.height, picture.width) <= SMALL_SIDE) {
            small[smalls++] = picture;
        } else {
            draw_large(page, contents, &picture);
            larges++;
        }
    }
    if (smalls > 0)
        draw_small(page, contents, small, smalls);
    if (smalls + larges > 0)
        ss_page_shortfall(page, smalls + larges, picture_count(contents),
                          SS_PHRASE("%s pictures", ss_contents_tested(contents)));
}
