/* Codewords over the test samples, in a plane. */
#include "base/memory.h"
#include "report/figures.h"
#include "report/plot.h"

#include <math.h>

enum { MOST_POINTS = 20000 };

struct points {
    double *x, *y; /* one allocation */
    size_t count;
};

static bool make_points(struct points *points, size_t room, struct ss_error *error)
{
    if (!SS_NEW(points->x, 2 * room, error))
        return false;
    points->y = points->x + room;
    return true;
}

static void add_point(struct points *points, double x, double y)
{
    points->x[points->count] = x;
    points->y[points->count++] = y;
}

static bool read_points(struct ss_archive *archive, const char *path, struct points *points,
                        struct ss_error *error)
{
    struct ss_extent extent = SS_EXTENT(SS_ANY_SIZE, 2);
    double *pairs = NULL;
    bool ok = ss_archive_load(archive, path, pairs, &extent, error) &&
              make_points(points, extent.size[0], error);
    for (size_t i = 0; ok && i < extent.size[0]; i++)
        add_point(points, pairs[2 * i], pairs[2 * i + 1]);
    free(pairs);
    return ok;
}

struct plane {
    struct points samples, codewords;
    struct points by_class, lattice;
    int32_t *labels;
    struct ss_marks marks[SS_COLOURS + 3];
    size_t mark_count;
};

/* Adds marks for the points from `first` on. */
static void add_marks(struct plane *plane, struct ss_marks marks, struct points points,
                      size_t first)
{
    marks.count = SS_MIN(points.count - first, MOST_POINTS);
    marks.x = points.x + first;
    marks.y = points.y + first;
    if (marks.count > 0)
        plane->marks[plane->mark_count++] = marks;
}

/* Classes get colours of their own as long as there are enough. */
static bool mark_samples(struct plane *plane, const struct ss_contents *contents,
                         struct ss_error *error)
{
    const struct ss_schema *schema = &contents->schema;
    struct points samples = plane->samples;
    bool coloured = schema->class_count <= SS_COLOURS &&
                    ss_archive_has(contents->archive, SS_PATH_PLANE_LABELS);
    if ((coloured && !ss_archive_load(contents->archive, SS_PATH_PLANE_LABELS, plane->labels,
                                      &SS_EXTENT(samples.count), error)) ||
        !make_points(&plane->by_class, samples.count, error))
        return false;
    for (int32_t class = -1; class < (coloured ? (int32_t)schema->class_count : 0); class ++) {
        size_t first = plane->by_class.count;
        for (size_t i = 0; i < samples.count; i++)
            if (!coloured || plane->labels[i] == class)
                add_point(&plane->by_class, samples.x[i], samples.y[i]);
        struct ss_marks marks = {.label = coloured ? "other" : "test samples",
                                 .style = SS_DOTS,
                                 .colour = coloured ? SS_GREY : 0};
        if (class >= 0)
            marks = (struct ss_marks){schema->classes[class], SS_DOTS, .colour = (size_t) class};
        add_marks(plane, marks, plane->by_class, first);
    }
    return true;
}

/* A line along each row of the map, and along each column. */
static bool mark_lattice(struct plane *plane, size_t columns, struct ss_error *error)
{
    struct points cells = plane->codewords, *lattice = &plane->lattice;
    size_t rows = cells.count / columns;
    if (!make_points(lattice, 2 * cells.count + rows + columns, error))
        return false;
    for (size_t line = 0; line < rows + columns; line++) {
        bool is_row = line < rows;
        for (size_t step = 0; step < (is_row ? columns : rows); step++) {
            size_t cell = is_row ? line * columns + step : step * columns + line - rows;
            add_point(lattice, cells.x[cell], cells.y[cell]);
        }
        add_point(lattice, NAN, NAN);
    }
    add_marks(plane, (struct ss_marks){"neighbours", SS_LINE | SS_THIN, .colour = SS_BLACK},
              *lattice, 0);
    return true;
}

static bool read_plane(struct plane *plane, const struct ss_contents *contents,
                       struct ss_error *error)
{
    struct ss_archive *archive = contents->archive;
    if (!read_points(archive, SS_PATH_PLANE_SAMPLES, &plane->samples, error) ||
        !mark_samples(plane, contents, error))
        return false;
    if (!ss_archive_has(archive, SS_PATH_PLANE_CODEWORDS))
        return true;
    if (!read_points(archive, SS_PATH_PLANE_CODEWORDS, &plane->codewords, error) ||
        (contents->map_columns && plane->codewords.count == contents->codebook.count &&
         !mark_lattice(plane, contents->map_columns, error)))
        return false;
    add_marks(plane,
              (struct ss_marks){ss_contents_codewords(contents), SS_POINTS, .colour = SS_BLACK},
              plane->codewords, 0);
    return true;
}

static void draw_plane(struct ss_page *page, const struct ss_contents *contents,
                       const struct plane *plane)
{
    double explained[2];
    bool is_pca = ss_archive_has(contents->archive, SS_PATH_PLANE_EXPLAINED);
    if (is_pca && !ss_archive_array(contents->archive, SS_PATH_PLANE_EXPLAINED, explained,
                                    SS_EXTENT(2), ss_page_error(page)))
        return;
    const char *title = plane->codewords.count == 0 ? "The data"
                        : contents->is_receptors    ? "Receptors over the data"
                                                    : "Codewords over the data";
    struct ss_stored_path labels[2];
    for (size_t i = 0; i < 2; i++)
        labels[i] =
            is_pca ? ss_stored_path("component %zu (%.0f%% of variance)", i + 1, 100 * explained[i])
            : contents->schema.columns && i < contents->schema.dimensions
                ? ss_stored_path("%.200s", contents->schema.columns[i])
                : ss_stored_path("column %zu", i + 1);
    struct ss_plot plot = {
        {.label = labels[0].text}, {.label = labels[1].text}, plane->marks, plane->mark_count};
    ss_page_plot(page,
                 (struct ss_caption){
                     "plane", title,
                     SS_AT("%zu test samples, %s.", plane->samples.count,
                           is_pca ? "on their first two principal components (PCA), in scaled units"
                                  : "in their own units")},
                 &plot, SS_NARROW, 380);
}

void ss_report_plane(struct ss_page *page, const struct ss_contents *contents)
{
    struct plane plane = {.mark_count = 0};
    if (ss_archive_has(contents->archive, SS_PATH_PLANE) &&
        read_plane(&plane, contents, ss_page_error(page)))
        draw_plane(page, contents, &plane);
    free(plane.samples.x);
    free(plane.codewords.x);
    free(plane.by_class.x);
    free(plane.lattice.x);
    free(plane.labels);
}
