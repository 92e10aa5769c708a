#include "report/grid.h"

#include "base/memory.h"
#include "base/phrase.h"

#include <math.h>

enum { MOST_VECTOR_CELLS = 2500, TALLEST = 400, LONGEST_NAME = 300 };

static void shade(const struct ss_axis *scale, double value, float rgb[3])
{
    if (isnan(value))
        rgb[0] = rgb[1] = rgb[2] = 0.8F;
    else
        ss_shade((value - scale->from) / (scale->to - scale->from), rgb);
}

void ss_grid_picture(FILE *svg, const struct ss_grid *grid, struct ss_box box,
                     struct ss_error *error)
{
    float *pixels;
    if (!SS_NEW(pixels, 3 * grid->rows * grid->columns, error))
        return;
    for (size_t i = 0; i < grid->rows * grid->columns; i++)
        shade(&grid->scale, grid->values[i], pixels + 3 * i);
    ss_svg_picture(svg, box, (struct ss_bitmap){pixels, grid->columns, grid->rows, 3}, error);
    free(pixels);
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

struct ss_axes ss_grid_axes(const struct ss_grid *grid, struct ss_box *outer)
{
    double rows = (double)grid->rows, columns = (double)grid->columns;
    struct ss_axes axes = {.x = grid->x, .y = grid->y};
    axes.x.more_room = more_room(&grid->x);
    axes.y.more_room = more_room(&grid->y);
    axes.x.whole = axes.y.whole = true;
    axes.x.from = axes.y.to = -0.5;
    axes.x.to = columns - 0.5;
    axes.y.from = rows - 0.5;
    ss_axes_lay_out(&axes, *outer);
    if (grid->square) {
        /* Not below what the labels need, even for a single row or column. */
        double side = fmin(axes.box.width / columns, axes.box.height / rows);
        double width = fmax(side * columns, 100), height = fmax(side * rows, 100);
        outer->width -= axes.box.width - width;
        outer->height -= axes.box.height - height;
        ss_axes_lay_out(&axes, *outer);
    }
    return axes;
}

struct ss_box ss_grid_cell(const struct ss_grid *grid, const struct ss_axes *axes, size_t index)
{
    double width = axes->box.width / (double)grid->columns;
    double height = axes->box.height / (double)grid->rows;
    size_t row = index / grid->columns, column = index % grid->columns;
    return (struct ss_box){axes->box.left + width * (double)column,
                           axes->box.top + height * (double)row, width, height};
}

static void draw_cells(FILE *svg, const struct ss_grid *grid, const struct ss_axes *axes)
{
    size_t count = grid->rows * grid->columns;
    struct ss_box cell = ss_grid_cell(grid, axes, 0);
    bool numbered = grid->numbered && cell.height > SS_FONT_SIZE;
    float rgb[3];
    for (size_t i = 0; i < count; i++) {
        numbered = numbered && ss_text_width(SS_PHRASE("%g", grid->values[i])) < cell.width;
        shade(&grid->scale, grid->values[i], rgb);
        struct ss_phrase colour = ss_phrase("#%02lx%02lx%02lx", lrintf(255 * rgb[0]),
                                            lrintf(255 * rgb[1]), lrintf(255 * rgb[2]));
        ss_svg_box(svg, ss_grid_cell(grid, axes, i), colour.text, colour.text);
    }
    for (size_t i = 0; numbered && i < count; i++) {
        cell = ss_grid_cell(grid, axes, i);
        shade(&grid->scale, grid->values[i], rgb);
        struct ss_lettering lettering = {SS_MIDDLE, .colour = rgb[1] < 0.56F ? "#fff" : NULL};
        if (grid->values[i] != 0)
            ss_svg_text(svg, cell.left + cell.width / 2, cell.top + cell.height / 2, lettering,
                        SS_PHRASE("%g", grid->values[i]));
    }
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
        draw_cells(svg, &fitted, &axes);
    else
        ss_grid_picture(svg, &fitted, axes.box, ss_page_error(page));
    ss_axes_draw(svg, &axes);
    ss_colour_bar(svg, axes.box, &fitted.scale, ss_page_error(page));
    ss_page_figure(page, caption, width, outer.height);
}
