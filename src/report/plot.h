/* Plots of lines, points, error bars and levels, with a legend. A plot is described, then drawn:
 *
 *     struct ss_marks marks[] = {
 *         {.label = "spiking", .style = SS_LINE | SS_POINTS, .count = n, .x = x, .y = y},
 *         {.label = "k-means", .style = SS_LEVEL, .colour = 1, .count = 1, .y = &baseline}};
 *     struct ss_plot plot = {{.label = "samples"}, {.label = "RMS error"}, marks, 2};
 *     ss_page_plot(page, caption, &plot, SS_NARROW, SS_PLOT_HEIGHT); */
#pragma once

#include "report/axes.h"
#include "report/page.h"

enum { SS_PLOT_HEIGHT = 300 };

enum ss_style {
    SS_LINE = 1 << 0,
    SS_POINTS = 1 << 1,
    SS_DOTS = 1 << 2,  /* small and translucent, for clouds */
    SS_LEVEL = 1 << 3, /* a line across the plot at each y; needs no x */
    SS_THIN = 1 << 4,  /* with SS_LINE */
    SS_BARS = 1 << 5,  /* up from 0, at evenly spaced x */
};

/* Values that an axis cannot take, such as NAN, are left out, and break a line. */
struct ss_marks {
    const char *label; /* in the legend; NULL for no entry */
    unsigned style;
    size_t colour; /* for ss_colour(); it also picks the shape of the points */
    size_t count;
    const double *x, *y;
    const double *error; /* bars from y - error to y + error; may be NULL */
    size_t dashes;       /* which pattern; 0 for a solid line */
};

struct ss_plot {
    struct ss_axis x, y;
    const struct ss_marks *marks;
    size_t count;
};

/* Fills `outer`, with no legend. Returns the axes, for drawing more on them. */
struct ss_axes ss_plot_draw(FILE *svg, const struct ss_plot *plot, struct ss_box outer);

/* Along the top of `outer`, for the marks that have labels. Returns its height. */
double ss_legend_draw(FILE *svg, const struct ss_marks *marks, size_t count, struct ss_box outer);

/* A figure of one plot. Its legend adds to the height, and a long label makes it wide. */
void ss_page_plot(struct ss_page *page, struct ss_caption caption, const struct ss_plot *plot,
                  double width, double height);
