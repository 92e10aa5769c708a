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
    bool numbered;        /* cells show their values, where there is room */
};

void ss_page_grid(struct ss_page *page, struct ss_caption caption, const struct ss_grid *grid);

/* Axes that put row 0 at the top, and fill `outer` or keep the cells square within it. */
struct ss_axes ss_grid_axes(const struct ss_grid *grid, struct ss_box *outer);
struct ss_box ss_grid_cell(const struct ss_grid *grid, const struct ss_axes *axes, size_t index);

/* Only the cells, as a picture that fills the box. The ends of the grid's scale must be set. */
void ss_grid_picture(FILE *svg, const struct ss_grid *grid, struct ss_box box,
                     struct ss_error *error);
