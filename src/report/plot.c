#include "report/plot.h"

#include "base/memory.h"

#include <math.h>

enum { KEY_WIDTH = 22, LEGEND_LINE = 17, LEGEND_INDENT = 62 }; /* pixels */

struct range {
    double least, most;
};

static void widen(struct range *range, const struct ss_axis *axis, double value)
{
    if (ss_axis_takes(axis, value))
        *range = (struct range){fmin(range->least, value), fmax(range->most, value)};
}

static void fit(struct ss_axes *axes, const struct ss_plot *plot)
{
    struct range x = {INFINITY, -INFINITY}, y = x;
    for (const struct ss_marks *marks = plot->marks; marks < plot->marks + plot->count; marks++)
        for (size_t i = 0; i < marks->count; i++) {
            if (marks->x)
                widen(&x, &axes->x, marks->x[i]);
            widen(&y, &axes->y, marks->y[i]);
            if (marks->error) {
                widen(&y, &axes->y, marks->y[i] - marks->error[i]);
                widen(&y, &axes->y, marks->y[i] + marks->error[i]);
            }
        }
    ss_axis_fit(&axes->x, x.least, x.most);
    ss_axis_fit(&axes->y, y.least, y.most);
}

/* Shapes and dashes differ too, so that a plot survives printing in grey. */
static void draw_point(FILE *svg, double x, double y, const struct ss_marks *marks)
{
    static const char *const shapes[] = {"m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
                                         "m-2.8-2.8h5.6v5.6h-5.6z", "m0-4l3.8 6.6h-7.6z",
                                         "m0-4l4 4-4 4-4-4z"};
    const char *colour = ss_colour(marks->colour);
    if (marks->style & SS_POINTS)
        fprintf(svg, "<path d=\"M%.1f %.1f%s\" fill=\"%s\" stroke=\"#fff\" stroke-width=\".5\"/>\n",
                x, y, shapes[marks->colour % SS_COUNT(shapes)], colour);
    else if (marks->style & SS_DOTS)
        fprintf(svg,
                "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"2.3\" fill=\"%s\" fill-opacity=\".65\"/>\n", x,
                y, colour);
}

/* The path's steps and a closing `"/>` follow. */
static void open_line(FILE *svg, const struct ss_marks *marks)
{
    static const char *const dashes[] = {"9 3", "6 3", "2 3", "7 3 2 3"};
    fprintf(svg, "<path fill=\"none\" stroke=\"%s\" stroke-width=\"%g\" stroke-linejoin=\"round\"",
            ss_colour(marks->colour), marks->style & SS_THIN ? 0.4 : 1.5);
    if (marks->dashes)
        fprintf(svg, " stroke-dasharray=\"%s\"", dashes[marks->dashes % SS_COUNT(dashes)]);
    fputs(" d=\"", svg);
}

static bool has_place(const struct ss_axes *axes, const struct ss_marks *marks, size_t i)
{
    return ss_axis_takes(&axes->y, marks->y[i]) &&
           (marks->x ? ss_axis_takes(&axes->x, marks->x[i]) : marks->style == SS_LEVEL);
}

static void draw_line(FILE *svg, const struct ss_axes *axes, const struct ss_marks *marks)
{
    open_line(svg, marks);
    for (size_t i = 0; i < marks->count; i++) {
        if (!has_place(axes, marks, i))
            continue;
        double y = ss_axes_y(axes, marks->y[i]);
        if (marks->style & SS_LEVEL)
            fprintf(svg, "M%.1f %.1fh%.1f", axes->box.left, y, axes->box.width);
        else
            fprintf(svg, "%c%.1f %.1f", i > 0 && has_place(axes, marks, i - 1) ? 'L' : 'M',
                    ss_axes_x(axes, marks->x[i]), y);
    }
    fputs("\"/>\n", svg);
}

static void draw_bar(FILE *svg, const struct ss_axes *axes, const struct ss_marks *marks, size_t i)
{
    double half = 0.43 * (marks->count > 1 ? marks->x[1] - marks->x[0] : 1);
    double left = ss_axes_x(axes, marks->x[i] - half), top = ss_axes_y(axes, marks->y[i]);
    struct ss_box bar = {left, top, fmax(ss_axes_x(axes, marks->x[i] + half) - left, 0.5),
                         ss_axes_y(axes, 0) - top};
    if (bar.height > 0)
        ss_svg_box(svg, bar, ss_colour(marks->colour), "none");
}

static void draw_marks(FILE *svg, const struct ss_axes *axes, const struct ss_marks *marks)
{
    if (marks->style & (SS_LINE | SS_LEVEL))
        draw_line(svg, axes, marks);
    for (size_t i = 0; marks->x && i < marks->count; i++) {
        if (!has_place(axes, marks, i))
            continue;
        double x = ss_axes_x(axes, marks->x[i]), y = marks->y[i];
        if (marks->error && marks->error[i] > 0)
            fprintf(svg,
                    "<path d=\"M%.1f %.1fh6m-3 0V%.1fm-3 0h6\" fill=\"none\" stroke=\"%s\"/>\n",
                    x - 3, ss_axes_y(axes, y - marks->error[i]),
                    ss_axes_y(axes, y + marks->error[i]), ss_colour(marks->colour));
        if (marks->style & SS_BARS)
            draw_bar(svg, axes, marks, i);
        draw_point(svg, x, ss_axes_y(axes, y), marks);
    }
}

static void draw_key(FILE *svg, double x, double y, double width, const struct ss_marks *marks)
{
    if (marks->style & (SS_LINE | SS_LEVEL)) {
        open_line(svg, marks);
        fprintf(svg, "M%.1f %.1fh%.0f\"/>\n", x, y, width);
    }
    if (marks->style & SS_BARS)
        ss_svg_box(svg, (struct ss_box){x - 2, y - 5, 10, 10}, ss_colour(marks->colour), "none");
    draw_point(svg, x + width / 2, y, marks);
}

static double label_room(double figure_width)
{
    return figure_width - LEGEND_INDENT - KEY_WIDTH - 5;
}

double ss_legend_draw(FILE *svg, const struct ss_marks *marks, size_t count, struct ss_box outer)
{
    double x = INFINITY, y = outer.top - LEGEND_LINE / 2.0;
    int lines = 0;
    for (const struct ss_marks *end = marks + count; marks < end; marks++) {
        if (!marks->label)
            continue;
        double key = marks->style & (SS_LINE | SS_LEVEL) ? KEY_WIDTH : 6;
        double width = key + 5 + ss_text_width(marks->label);
        if (x + width > outer.left + outer.width - SS_FONT_SIZE) {
            lines++;
            x = outer.left + LEGEND_INDENT;
            y += LEGEND_LINE;
        }
        draw_key(svg, x, y, key, marks);
        ss_svg_text(svg, x + key + 5, y, (struct ss_lettering){.room = label_room(outer.width)},
                    marks->label);
        x += width + 12;
    }
    return lines * LEGEND_LINE;
}

struct ss_axes ss_plot_draw(FILE *svg, const struct ss_plot *plot, struct ss_box outer)
{
    struct ss_axes axes = {.x = plot->x, .y = plot->y, .grid = true};
    fit(&axes, plot);
    ss_axes_lay_out(&axes, outer);
    ss_axes_draw(svg, &axes);
    for (size_t i = 0; i < plot->count; i++)
        draw_marks(svg, &axes, &plot->marks[i]);
    return axes;
}

void ss_page_plot(struct ss_page *page, struct ss_caption caption, const struct ss_plot *plot,
                  double width, double height)
{
    for (size_t i = 0; i < plot->count; i++)
        if (plot->marks[i].label && ss_text_width(plot->marks[i].label) > label_room(width))
            width = SS_WIDE;
    FILE *svg = ss_page_canvas(page);
    struct ss_box outer = {0, 0, width, height};
    outer.top = ss_legend_draw(svg, plot->marks, plot->count, outer);
    ss_plot_draw(svg, plot, outer);
    ss_page_figure(page, caption, width, outer.top + height);
}
