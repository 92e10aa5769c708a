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

/* A picture of the values on this scale. Release its pixels with free(). */
float *ss_shade_values(const double *values, size_t count, const struct ss_axis *scale,
                       struct ss_error *error);
