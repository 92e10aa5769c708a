#include "base/memory.h"
#include "report/grid.h"
#include "report/plot.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

static const char *ticks_of(struct ss_axis axis, double wanted)
{
    static char text[512];
    double ticks[SS_MOST_TICKS];
    size_t count = ss_axis_ticks(&axis, wanted, ticks), used = 0;
    *text = '\0';
    for (size_t i = 0; i < count; i++)
        used += (size_t)snprintf(text + used, sizeof text - used, i ? " %g" : "%g", ticks[i] + 0);
    return text;
}

Test(plot, ticks_are_round_and_within_the_axis)
{
    cr_expect_str_eq(ticks_of((struct ss_axis){.from = 0, .to = 1}, 5), "0 0.2 0.4 0.6 0.8 1");
    cr_expect_str_eq(ticks_of((struct ss_axis){.from = 12, .to = -7}, 4), "-5 0 5 10");
    cr_expect_str_eq(ticks_of((struct ss_axis){.from = -0.5, .to = 2.5, .whole = true}, 9),
                     "0 1 2");
    cr_expect_str_eq(ticks_of((struct ss_axis){.from = 1, .to = 30, .logarithmic = true}, 5),
                     "1 2 5 10 20");
    cr_expect_str_eq(ticks_of((struct ss_axis){.from = 1e-4, .to = 1e4, .logarithmic = true}, 4),
                     "0.0001 0.01 1 100 10000");
    cr_expect_str_eq(ticks_of((struct ss_axis){.from = 0, .to = INFINITY}, 5), "");
}

Test(plot, values_land_where_they_belong)
{
    struct ss_axes axes = {{100, 10, 200, 50},
                           {.from = 1, .to = 100, .logarithmic = true},
                           {.from = -1, .to = 3},
                           false};
    cr_assert_float_eq(ss_axes_x(&axes, 10), 200, 1e-9);
    cr_assert_float_eq(ss_axes_y(&axes, 0), 47.5, 1e-9);
    cr_assert_float_eq(ss_axes_y(&axes, 99), 10, 1e-9);
}

static struct ss_page *start_page(void)
{
    struct ss_error error;
    struct ss_page *page = ss_page_create(scratch_path("page.html"), "title", &error);
    cr_assert_not_null(page, "%s", error.message);
    return page;
}

static const char *finish_page(struct ss_page *page)
{
    struct ss_error error;
    cr_assert(ss_page_commit(page, &error), "%s", error.message);
    return slurp(scratch_path("page.html"), NULL);
}

Test(plot, axes_make_room_for_error_bars_and_levels)
{
    struct ss_page *page = start_page();
    const double x[] = {1, 2, 3}, y[] = {5, NAN, 6}, spread[] = {2, 0, 0}, level = 10;
    struct ss_marks marks[] = {{"line", SS_LINE, 0, 3, x, y, .error = spread},
                               {"level", SS_LEVEL, 1, 1, .y = &level}};
    FILE *svg = ss_page_canvas(page);
    struct ss_axes axes =
        ss_plot_draw(svg, &(struct ss_plot){{.label = "x"}, {.label = "y"}, marks, 2},
                     (struct ss_box){0, 0, 400, 300});
    cr_assert(axes.y.from < 3 && axes.y.from > 2 && axes.y.to > 10 && axes.y.to < 11);
    ss_page_figure(page, (struct ss_caption){"plot", "Plot", NULL}, 400, 300);
    char broken_line[64];
    snprintf(broken_line, sizeof broken_line, "M%.1f %.1fM%.1f %.1f", ss_axes_x(&axes, 1),
             ss_axes_y(&axes, 5), ss_axes_x(&axes, 3), ss_axes_y(&axes, 6));
    const char *html = finish_page(page);
    assert_contains(html, broken_line);
}

Test(plot, no_value_spoils_a_figure)
{
    const double values[][2] = {{0, 0},           {NAN, NAN},       {-1e299, 1e299},
                                {1e15, 1e15 + 1}, {5e-324, 1e-320}, {INFINITY, -3}};
    struct ss_page *page = start_page();
    struct ss_caption caption = {"same", "Same", NULL};
    for (size_t i = 0; i < SS_COUNT(values); i++) {
        struct ss_marks marks = {NULL,      SS_LINE | SS_POINTS, 0, 2, values[i],
                                 values[i], .error = values[i]};
        ss_page_plot(page, caption,
                     &(struct ss_plot){{.label = "x"}, {"y", .logarithmic = true}, &marks, 1},
                     SS_NARROW, SS_PLOT_HEIGHT);
        ss_page_grid(page, caption, &(struct ss_grid){values[i], 1, 2, .scale.label = "z"});
    }
    finish_page(page);
    for (size_t i = 2; i <= 2 * SS_COUNT(values); i++) { /* no name is used twice */
        char name[64];
        snprintf(name, sizeof name, "page-figures/same.%zu.svg", i);
        const char *svg = slurp(scratch_path(name), NULL);
        cr_assert(!strstr(svg, "nan ") && !strstr(svg, "nan\"") && !strstr(svg, "inf\""), "%s",
                  svg);
    }
}

Test(page, pictures_are_in_base64)
{
    static const char *const cases[][2] = {{"f", "Zg=="}, {"fo", "Zm8="}, {"foobar", "Zm9vYmFy"}};
    for (size_t i = 0; i < SS_COUNT(cases); i++) { /* from RFC 4648 */
        char text[64] = "";
        FILE *out = fmemopen(text, sizeof text, "w");
        ss_png_address(out, (const unsigned char *)cases[i][0], strlen(cases[i][0]));
        fclose(out);
        cr_assert_str_eq(strchr(text, ',') + 1, cases[i][1]);
    }
}

Test(page, a_failure_leaves_the_earlier_page)
{
    scratch_text("page.html", "earlier");
    scratch_text("page-figures", "a file in the folder's way");
    struct ss_page *page = start_page();
    ss_page_canvas(page);
    ss_page_figure(page, (struct ss_caption){"figure", "Figure", NULL}, 10, 10);
    struct ss_error error;
    cr_assert_not(ss_page_commit(page, &error));
    assert_contains(error.message, "page-figures");
    cr_assert_str_eq(slurp(scratch_path("page.html"), NULL), "earlier");
}

Test(page, file_names_keep_their_letters)
{
    struct ss_page *page = start_page();
    ss_page_canvas(page);
    ss_page_figure(page, (struct ss_caption){"of-\u00e9t\u00e9 <b>/\xff (2)", "Figure", NULL}, 9,
                   9);
    const char *html = finish_page(page);
    assert_contains(html, "<code>of-\u00e9t\u00e9-b-2.svg</code>");
}
