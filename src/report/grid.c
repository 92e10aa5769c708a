#include "report/grid.h"

#include "base/memory.h"
#include "base/phrase.h"

#include <math.h>

enum { MOST_VECTOR_CELLS = 2500, FEW_HEXAGONS = 256, TALLEST = 400, LONGEST_NAME = 300 };

static void shade(const struct ss_axis *scale, double value, float rgb[3])
{
    if (isnan(value))
        rgb[0] = rgb[1] = rgb[2] = 0.8F;
    else
        ss_shade((value - scale->from) / (scale->to - scale->from), rgb);
}

static struct ss_axis fitted_scale(const struct ss_grid *grid)
{
    struct ss_axis scale = grid->scale;
    if (scale.from != scale.to)
        return scale;
    double least = scale.from_zero ? 0 : INFINITY, most = -INFINITY;
    for (size_t i = 0; i < grid->rows * grid->columns; i++)
        if (ss_axis_takes(&scale, grid->values[i])) {
            least = fmin(least, grid->values[i]);
            most = fmax(most, grid->values[i]);
        }
    if (least < most) {
        scale.from = least;
        scale.to = most;
    }
    ss_axis_fit(&scale, least, most);
    return scale;
}

/* What the longest name needs beyond the usual room. */
static double more_room(const struct ss_axis *axis)
{
    double widest = SS_NAME_ROOM;
    for (size_t i = 0; axis->names && i < axis->name_count; i++)
        widest = fmax(widest, ceil(ss_text_width(axis->names[i])));
    return fmin(widest, LONGEST_NAME) - SS_NAME_ROOM;
}

/* In cells: odd rows of hexagons jut out by a half, and their corners by a sixth at either end. */
static double width_of(const struct ss_grid *grid)
{
    return (double)grid->columns + (grid->hexagonal && grid->rows > 1 ? 0.5 : 0);
}

static double height_of(const struct ss_grid *grid)
{
    return (double)grid->rows + (grid->hexagonal ? 1.0 / 3 : 0);
}

struct ss_axes ss_grid_axes(const struct ss_grid *grid, struct ss_box *outer)
{
    double rows = height_of(grid), columns = width_of(grid);
    struct ss_axes axes = {.x = grid->x, .y = grid->y};
    axes.x.more_room = more_room(&grid->x);
    axes.y.more_room = more_room(&grid->y);
    axes.x.whole = axes.y.whole = true;
    axes.x.from = -0.5;
    axes.x.to = columns - (grid->hexagonal ? 0.501 : 0.5); /* no tick for a column too many */
    axes.y.to = grid->hexagonal ? -2.0 / 3 : -0.5;
    axes.y.from = axes.y.to + rows;
    ss_axes_lay_out(&axes, *outer);
    if (grid->square) {
        rows *= grid->hexagonal ? sqrt(3) / 2 : 1;
        /* Not below what the labels need, even for a single row or column. */
        double side = fmin(axes.box.width / columns, axes.box.height / rows);
        double width = fmax(side * columns, 100), height = fmax(side * rows, 100);
        outer->width -= axes.box.width - width;
        outer->height -= axes.box.height - height;
        ss_axes_lay_out(&axes, *outer);
    }
    return axes;
}

static struct ss_box cell_at(const struct ss_grid *grid, struct ss_box box, size_t index)
{
    double width = box.width / width_of(grid), pitch = box.height / height_of(grid);
    size_t row = index / grid->columns, column = index % grid->columns;
    double shift = grid->hexagonal && row % 2 ? 0.5 : 0;
    return (struct ss_box){box.left + width * ((double)column + shift),
                           box.top + pitch * (double)row, width,
                           grid->hexagonal ? pitch * 4 / 3 : pitch};
}

void ss_grid_cell(FILE *svg, const struct ss_grid *grid, struct ss_box box, size_t index,
                  const char *fill, const char *outline)
{
    (grid->hexagonal ? ss_svg_hexagon : ss_svg_box)(svg, cell_at(grid, box, index), fill, outline);
}

static void draw_cells(FILE *svg, const struct ss_grid *grid, struct ss_box box)
{
    size_t count = grid->rows * grid->columns;
    struct ss_box cell = cell_at(grid, box, 0);
    bool numbered = grid->numbered && cell.height > SS_FONT_SIZE;
    float rgb[3];
    for (size_t i = 0; i < count; i++) {
        numbered = numbered && ss_text_width(SS_PHRASE("%g", grid->values[i])) < cell.width;
        shade(&grid->scale, grid->values[i], rgb);
        struct ss_phrase colour = ss_phrase("#%02lx%02lx%02lx", lrintf(255 * rgb[0]),
                                            lrintf(255 * rgb[1]), lrintf(255 * rgb[2]));
        ss_grid_cell(svg, grid, box, i, colour.text, colour.text);
    }
    for (size_t i = 0; numbered && i < count; i++) {
        cell = cell_at(grid, box, i);
        shade(&grid->scale, grid->values[i], rgb);
        struct ss_lettering lettering = {SS_MIDDLE, .colour = rgb[1] < 0.56F ? "#fff" : NULL};
        if (grid->values[i] != 0)
            ss_svg_text(svg, cell.left + cell.width / 2, cell.top + cell.height / 2, lettering,
                        SS_PHRASE("%g", grid->values[i]));
    }
}

void ss_grid_picture(FILE *svg, const struct ss_grid *grid, struct ss_box box,
                     struct ss_error *error)
{
    if (grid->hexagonal && grid->rows * grid->columns <= FEW_HEXAGONS) {
        draw_cells(svg, grid, box);
        return;
    }
    size_t shift = grid->hexagonal && grid->rows > 1, cell_width = 1 + shift; /* pixels */
    size_t width = cell_width * grid->columns + shift;
    float *pixels;
    if (!SS_NEW(pixels, 3 * grid->rows * width, error))
        return;
    for (size_t row = 0; row < grid->rows; row++)
        for (size_t x = 0, start = row % 2 * shift; x < width; x++) {
            size_t column = x < start ? grid->columns : (x - start) / cell_width;
            double value =
                column < grid->columns ? grid->values[row * grid->columns + column] : NAN;
            shade(&grid->scale, value, pixels + 3 * (row * width + x));
        }
    ss_svg_picture(svg, box, (struct ss_bitmap){pixels, width, grid->rows, 3}, error);
    free(pixels);
}

void ss_page_grid(struct ss_page *page, struct ss_caption caption, const struct ss_grid *grid)
{
    if (grid->rows * grid->columns == 0)
        return;
    struct ss_grid fitted = *grid;
    fitted.scale = fitted_scale(grid);
    double width = SS_NARROW + 2 * more_room(&grid->y);
    struct ss_box outer = {0, 0, width - SS_COLOUR_BAR_ROOM + 20, TALLEST + more_room(&grid->x)};
    struct ss_axes axes = ss_grid_axes(grid, &outer);
    FILE *svg = ss_page_canvas(page);
    if (grid->rows * grid->columns <= MOST_VECTOR_CELLS)
        draw_cells(svg, &fitted, axes.box);
    else
        ss_grid_picture(svg, &fitted, axes.box, ss_page_error(page));
    ss_axes_draw(svg, &axes);
    ss_colour_bar(svg, axes.box, &fitted.scale, ss_page_error(page));
    ss_page_figure(page, caption, width, outer.height);
}
