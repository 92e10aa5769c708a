/* A pair of axes round a box: scales, ticks and labels. */
#pragma once

#include "report/markup.h"

enum { SS_NAME_ROOM = 130 }; /* pixels */

struct ss_axis {
    const char *label; /* with its unit: "time (ms)"; NULL leaves the axis bare */
    /* The values at the left or bottom end and at the other. Where they are equal, a plot fits
     * the axis to its data. */
    double from, to;
    bool logarithmic;
    bool whole;     /* ticks at whole numbers only */
    bool from_zero; /* a fitted axis includes 0; a logarithmic one then goes by 1 + value */
    /* For categories, which lie at 0, 1, 2 and so on. */
    const char *const *names;
    size_t name_count;
    double more_room; /* for a name, beyond SS_NAME_ROOM */
};

struct ss_axes {
    struct ss_box box;
    struct ss_axis x, y;
    bool grid;
};

/* Whether the axis has a place for this value: it is finite, and positive on a log scale. */
bool ss_axis_takes(const struct ss_axis *axis, double value);

/* Sets the ends a little beyond the data, unless they are set. `least` > `most` is no data. */
void ss_axis_fit(struct ss_axis *axis, double least, double most);

/* Fills `ticks` with round values, about `wanted` of them, and returns how many. */
enum { SS_MOST_TICKS = 64 };
size_t ss_axis_ticks(const struct ss_axis *axis, double wanted, double ticks[SS_MOST_TICKS]);

/* Puts the box inside `outer`, leaving room for ticks and labels. */
void ss_axes_lay_out(struct ss_axes *axes, struct ss_box outer);

/* From values to pixels. What lies outside is moved to the edge. */
double ss_axes_x(const struct ss_axes *axes, double value);
double ss_axes_y(const struct ss_axes *axes, double value);

void ss_axes_draw(FILE *svg, const struct ss_axes *axes);

/* The scale of ss_shade(), to the right of `beside`. It takes SS_COLOUR_BAR_ROOM. */
enum { SS_COLOUR_BAR_ROOM = 88 };
void ss_colour_bar(FILE *svg, struct ss_box beside, const struct ss_axis *scale,
                   struct ss_error *error);
