/* A matrix as shaded cells, with a colour bar. */
#pragma once

#include "report/axes.h"
#include "report/page.h"

struct ss_grid {
    const double *values; /* row by row from the top; NAN for a cell that is left grey */
    size_t rows, columns;
    struct ss_axis x, y;  /* the labels and any names; the cells set the ends */
    struct ss_axis scale; /* fitted to the values, unless its ends are set */
    bool square;          /* cells */
    bool hexagonal;       /* cells, with odd rows half a cell to the right */
    bool numbered;        /* cells show their values, where there is room */
};

void ss_page_grid(struct ss_page *page, struct ss_caption caption, const struct ss_grid *grid);

/* Axes that put row 0 at the top, and fill `outer` or keep the cells square within it. */
struct ss_axes ss_grid_axes(const struct ss_grid *grid, struct ss_box *outer);

/* One cell of a grid that fills the box. */
void ss_grid_cell(FILE *svg, const struct ss_grid *grid, struct ss_box box, size_t index,
                  const char *fill, const char *outline);

/* Only the cells, as a picture that fills the box. The ends of the grid's scale must be set.
 * Many hexagons are drawn as bricks. */
void ss_grid_picture(FILE *svg, const struct ss_grid *grid, struct ss_box box,
                     struct ss_error *error);
