/* Codewords over the test samples, in a plane. */
#include "report/figures.h"
#include "report/plot.h"

#include <math.h>

enum { POINTS_PER_CELL = 3 * SS_MOST_NEIGHBOURS / 2 }; /* a line has two ends and a break */

struct points {
    double *x, *y;
    size_t count;
};

static bool make_points(struct ss_contents *contents, struct points *points, size_t room)
{
    points->count = 0;
    return ss_contents_new(contents, points->x, room) && ss_contents_new(contents, points->y, room);
}

static void add_point(struct points *points, double x, double y)
{
    points->x[points->count] = x;
    points->y[points->count++] = y;
}

static struct points read_points(struct ss_contents *contents, const char *path)
{
    struct ss_extent extent = SS_EXTENT(SS_ANY_SIZE, 2);
    struct points points = {0};
    double *pairs;
    if (ss_contents_load(contents, path, pairs, &extent) &&
        make_points(contents, &points, extent.size[0]))
        for (size_t i = 0; i < extent.size[0]; i++)
            add_point(&points, pairs[2 * i], pairs[2 * i + 1]);
    return points;
}

struct plane {
    struct ss_marks marks[SS_COLOURS + 3];
    size_t mark_count;
    struct ss_phrase samples; /* what they are called */
};

/* Adds marks for the points from `first` on. */
static void add_marks(struct plane *plane, struct ss_marks marks, struct points points,
                      size_t first)
{
    if (points.count == first)
        return;
    marks.count = points.count - first;
    marks.x = points.x + first;
    marks.y = points.y + first;
    plane->marks[plane->mark_count++] = marks;
}

/* Classes get colours of their own as long as there are enough. */
static void mark_samples(struct plane *plane, struct ss_contents *contents, struct points samples)
{
    const struct ss_schema *schema = &contents->schema;
    struct points by_class;
    int32_t *labels = NULL;
    bool coloured =
        schema->class_count <= SS_COLOURS && ss_contents_has(contents, SS_PATH_PLANE_LABELS) &&
        ss_contents_load(contents, SS_PATH_PLANE_LABELS, labels, &SS_EXTENT(samples.count));
    if (!make_points(contents, &by_class, samples.count))
        return;
    for (int32_t label = -1; label < (coloured ? (int32_t)schema->class_count : 0); label++) {
        size_t first = by_class.count;
        for (size_t i = 0; i < samples.count; i++)
            if (!coloured || labels[i] == label)
                add_point(&by_class, samples.x[i], samples.y[i]);
        struct ss_marks marks = {.label = coloured ? "other" : plane->samples.text,
                                 .style = SS_DOTS,
                                 .colour = coloured ? SS_GREY : 0};
        if (label >= 0)
            marks = (struct ss_marks){schema->classes[label], SS_DOTS, .colour = (size_t)label};
        add_marks(plane, marks, by_class, first);
    }
}

/* A line between each two neighbours, but none round the back of a torus. */
static void mark_lattice(struct plane *plane, struct ss_contents *contents, struct points cells)
{
    struct ss_map_shape map = contents->map;
    struct points lattice;
    if (!make_points(contents, &lattice, POINTS_PER_CELL * cells.count))
        return;
    map.torus = false;
    for (size_t cell = 0; cell < cells.count; cell++) {
        size_t neighbours[SS_MOST_NEIGHBOURS], count = ss_map_neighbours(map, cell, neighbours);
        for (size_t i = 0; i < count; i++)
            if (neighbours[i] > cell) {
                add_point(&lattice, cells.x[cell], cells.y[cell]);
                add_point(&lattice, cells.x[neighbours[i]], cells.y[neighbours[i]]);
                add_point(&lattice, NAN, NAN);
            }
    }
    add_marks(plane, (struct ss_marks){"neighbours", SS_LINE | SS_THIN, .colour = SS_BLACK},
              lattice, 0);
}

static struct ss_phrase axis_label(const struct ss_schema *schema, const double *explained,
                                   size_t axis)
{
    if (explained)
        return ss_phrase("component %zu (%.0f%% of variance)", axis + 1, 100 * explained[axis]);
    return schema->columns && axis < schema->dimensions ? ss_phrase("%s", schema->columns[axis])
                                                        : ss_phrase("column %zu", axis + 1);
}

void ss_report_plane(struct ss_page *page, struct ss_contents *contents)
{
    if (!ss_contents_has(contents, SS_PATH_PLANE))
        return;
    struct plane plane = {.samples = ss_phrase("%s samples", ss_contents_tested(contents))};
    struct points samples = read_points(contents, SS_PATH_PLANE_SAMPLES), codewords = {0};
    mark_samples(&plane, contents, samples);
    if (ss_contents_has(contents, SS_PATH_PLANE_CODEWORDS))
        codewords = read_points(contents, SS_PATH_PLANE_CODEWORDS);
    if (contents->map.columns && codewords.count == contents->codebook.count)
        mark_lattice(&plane, contents, codewords);
    struct ss_marks marks = {ss_contents_codewords(contents), SS_POINTS, .colour = SS_BLACK};
    add_marks(&plane, marks, codewords, 0);

    double *explained = NULL;
    if (ss_contents_has(contents, SS_PATH_PLANE_EXPLAINED) &&
        !ss_contents_load(contents, SS_PATH_PLANE_EXPLAINED, explained, &SS_EXTENT(2)))
        return;
    struct ss_phrase x = axis_label(&contents->schema, explained, 0),
                     y = axis_label(&contents->schema, explained, 1);
    struct ss_plot plot = {{.label = x.text}, {.label = y.text}, plane.marks, plane.mark_count};
    const char *title = codewords.count == 0     ? "The data"
                        : contents->is_receptors ? "Receptors over the data"
                                                 : "Codewords over the data";
    size_t tested = ss_contents_test_samples(contents);
    struct ss_phrase text = ss_phrase(
        "%zu%s %s, %s.%s", samples.count,
        tested > samples.count ? SS_PHRASE(" of the %zu", tested) : "", plane.samples.text,
        explained ? "on their first two principal components (PCA), in scaled units"
                  : "in their own units",
        ss_contents_first_stage(contents));
    if (contents->schema.class_count > SS_COLOURS)
        ss_phrase_join(&text, " ", "There are too many classes to give each a colour.");
    ss_page_plot(page, (struct ss_caption){"plane", title, text.text}, &plot, SS_NARROW, 380);
}
