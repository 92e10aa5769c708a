#include "report/axes.h"

#include "base/memory.h"

#include <math.h>

enum { TICK = 4, GAP = 3, LINE = 18, X_SPACING = 80, Y_SPACING = 45 }; /* pixels */

/* Beyond this, differences of values could overflow. */
static const double LARGEST = 1e300;

bool ss_axis_takes(const struct ss_axis *axis, double value)
{
    return fabs(value) < LARGEST && (!axis->logarithmic || value + axis->from_zero > 1 / LARGEST);
}

static double stretched(const struct ss_axis *axis, double value)
{
    return axis->logarithmic ? log10(value + axis->from_zero) : value;
}

void ss_axis_fit(struct ss_axis *axis, double least, double most)
{
    if (axis->from != axis->to)
        return;
    if (axis->names) {
        axis->from = -0.5;
        axis->to = (double)axis->name_count - 0.5;
        return;
    }
    if (!(least <= most))
        least = most = 1;
    bool has_zero = axis->from_zero;
    double low = stretched(axis, has_zero ? fmin(least, 0) : least);
    double high = stretched(axis, has_zero ? fmax(most, 0) : most);
    double margin = high - low > 1e-9 * fabs(high) ? 0.05 * (high - low)
                    : low == 0 || axis->whole      ? 1
                                                   : 0.1 * fabs(low);
    low -= has_zero && low == 0 ? 0 : margin;
    high += margin;
    axis->from = axis->logarithmic ? pow(10, low) - has_zero : low;
    axis->to = axis->logarithmic ? pow(10, high) - has_zero : high;
}

static size_t linear_ticks(double low, double high, double wanted, bool whole, double *ticks)
{
    double rough = (high - low) / wanted, decade = pow(10, floor(log10(rough)));
    double step = decade * (rough > 7 * decade     ? 10
                            : rough > 3.2 * decade ? 5
                            : rough > 1.4 * decade ? 2
                                                   : 1);
    step = whole ? fmax(step, 1) : step;
    double first = ceil(low / step - 1e-9);
    size_t count = 0;
    for (; count < SS_MOST_TICKS && first + (double)count <= high / step + 1e-9; count++)
        ticks[count] = (first + (double)count) * step;
    return count;
}

/* Powers of ten, with 2 and 5 times those where there is room. */
static size_t logarithmic_ticks(double low, double high, double wanted, double *ticks)
{
    static const double multiples[] = {1, 2, 5};
    double decades = log10(high) - log10(low);
    int stride = (int)fmin(fmax(1, round(decades / wanted)), 1000);
    size_t count = 0, per_decade = 2 * decades <= wanted ? SS_COUNT(multiples) : 1;
    for (int power = -300 / stride * stride; power <= 300; power += stride)
        for (size_t i = 0; i < per_decade && count < SS_MOST_TICKS - 1; i++) {
            ticks[count] = multiples[i] * pow(10, power);
            count += ticks[count] >= low * (1 - 1e-9) && ticks[count] <= high * (1 + 1e-9);
        }
    return count;
}

size_t ss_axis_ticks(const struct ss_axis *axis, double wanted, double ticks[SS_MOST_TICKS])
{
    double low = fmin(axis->from, axis->to), high = fmax(axis->from, axis->to);
    if (!ss_axis_takes(axis, low) || !ss_axis_takes(axis, high) || low == high)
        return 0;
    wanted = fmax(wanted, 2);
    size_t count = 0;
    if (axis->logarithmic && axis->from_zero) { /* 1 would crowd the 0 */
        ticks[0] = 0;
        count = high > 10 ? 1 + logarithmic_ticks(10, high, wanted, ticks + 1) : 0;
    } else if (axis->logarithmic) {
        count = logarithmic_ticks(low, high, wanted, ticks);
    }
    return count >= 2 ? count : linear_ticks(low, high, wanted, axis->whole || axis->names, ticks);
}

static double name_room(const struct ss_axis *axis)
{
    return SS_NAME_ROOM + axis->more_room;
}

struct ticks {
    size_t count;
    double values[SS_MOST_TICKS];
    const char *texts[SS_MOST_TICKS];
    char numbers[SS_MOST_TICKS][32];
    double widest;
};

static const char *tick_text(const struct ss_axis *axis, double value, char number[32])
{
    if (axis->names)
        return value >= 0 && value < (double)axis->name_count ? axis->names[(size_t)value] : "";
    snprintf(number, 32, fabs(value) < 1e7 ? "%s%.10g" : "%s%.6g", value < 0 ? "\u2212" : "",
             fabs(value));
    return number;
}

/* Along `length` pixels, numbers stand about `spacing` apart, and names as close as they can. */
static void find_ticks(const struct ss_axis *axis, double length, double spacing,
                       struct ticks *ticks)
{
    double wanted = axis->names ? fmin(length / LINE, SS_MOST_TICKS / 2.0) : length / spacing;
    ticks->count = axis->label ? ss_axis_ticks(axis, wanted, ticks->values) : 0;
    ticks->widest = 0;
    for (size_t i = 0; i < ticks->count; i++) {
        ticks->texts[i] = tick_text(axis, ticks->values[i], ticks->numbers[i]);
        ticks->widest = fmax(ticks->widest, fmin(ss_text_width(ticks->texts[i]), name_room(axis)));
    }
}

/* Whether two neighbouring ticks' texts would touch. */
static bool must_slant(const struct ss_axes *axes, const struct ticks *ticks)
{
    for (size_t i = 1; i < ticks->count; i++) {
        double apart = ss_axes_x(axes, ticks->values[i]) - ss_axes_x(axes, ticks->values[i - 1]);
        double needed = (ss_text_width(ticks->texts[i]) + ss_text_width(ticks->texts[i - 1])) / 2;
        if (needed + GAP > fabs(apart))
            return true;
    }
    return false;
}

static double depth_of_x_ticks(const struct ss_axes *axes, const struct ticks *ticks)
{
    return TICK + LINE + (must_slant(axes, ticks) ? 0.7 * ticks->widest : 0);
}

void ss_axes_lay_out(struct ss_axes *axes, struct ss_box outer)
{
    struct ticks ticks;
    find_ticks(&axes->y, outer.height - 3 * LINE, Y_SPACING, &ticks);
    double left = fmax(fmax(62, outer.width / 12), ticks.widest + TICK + 3 * GAP + LINE);
    axes->box = (struct ss_box){outer.left + left, outer.top + LINE / 2.0,
                                outer.width - left - LINE - GAP, outer.height - LINE / 2.0};
    find_ticks(&axes->x, axes->box.width, X_SPACING, &ticks);
    axes->box.height -= axes->x.label ? depth_of_x_ticks(axes, &ticks) + LINE + GAP : TICK;
}

static double share_of(const struct ss_axis *axis, double value)
{
    double from = stretched(axis, axis->from), to = stretched(axis, axis->to);
    return fmin(fmax((stretched(axis, value) - from) / (to - from), 0), 1);
}

double ss_axes_x(const struct ss_axes *axes, double value)
{
    return axes->box.left + axes->box.width * share_of(&axes->x, value);
}

double ss_axes_y(const struct ss_axes *axes, double value)
{
    return axes->box.top + axes->box.height * (1 - share_of(&axes->y, value));
}

static void draw_x_axis(FILE *svg, const struct ss_axes *axes)
{
    struct ticks ticks;
    find_ticks(&axes->x, axes->box.width, X_SPACING, &ticks);
    struct ss_box box = axes->box;
    double bottom = box.top + box.height;
    bool slants = must_slant(axes, &ticks);
    struct ss_lettering lettering = {.anchor = slants ? SS_END : SS_MIDDLE,
                                     .angle = slants ? 45 : 0,
                                     .room = name_room(&axes->x)};
    for (size_t i = 0; i < ticks.count; i++) {
        double x = ss_axes_x(axes, ticks.values[i]);
        ss_svg_line(svg, x, bottom, x, bottom + TICK, SS_INK);
        ss_svg_text(svg, x, bottom + TICK + LINE / 2.0, lettering, ticks.texts[i]);
    }
    if (axes->x.label)
        ss_svg_text(svg, box.left + box.width / 2,
                    bottom + depth_of_x_ticks(axes, &ticks) + LINE / 2.0,
                    (struct ss_lettering){.anchor = SS_MIDDLE, .room = box.width + 2 * LINE},
                    axes->x.label);
}

/* `side` is -1 for the left of the box, and 1 for the right. */
static void draw_y_axis(FILE *svg, const struct ss_axes *axes, double side)
{
    struct ticks ticks;
    struct ss_box box = axes->box;
    find_ticks(&axes->y, box.height, Y_SPACING, &ticks);
    double edge = side < 0 ? box.left : box.left + box.width;
    struct ss_lettering lettering = {.anchor = side < 0 ? SS_END : SS_START,
                                     .room = name_room(&axes->y)};
    for (size_t i = 0; i < ticks.count; i++) {
        double y = ss_axes_y(axes, ticks.values[i]);
        if (axes->grid)
            ss_svg_line(svg, box.left, y, box.left + box.width, y, SS_FAINT);
        ss_svg_line(svg, edge, y, edge + side * TICK, y, SS_INK);
        ss_svg_text(svg, edge + side * (TICK + GAP), y, lettering, ticks.texts[i]);
    }
    double x = edge + side * (ticks.widest + TICK + 2 * GAP + LINE / 2.0);
    if (axes->y.label)
        ss_svg_text(
            svg, fmax(x, LINE / 2.0), box.top + box.height / 2,
            (struct ss_lettering){.anchor = SS_MIDDLE, .angle = 90, .room = box.height + 2 * LINE},
            axes->y.label);
}

void ss_axes_draw(FILE *svg, const struct ss_axes *axes)
{
    draw_y_axis(svg, axes, -1);
    draw_x_axis(svg, axes);
    ss_svg_box(svg, axes->box, "none", SS_INK);
}

void ss_colour_bar(FILE *svg, struct ss_box beside, const struct ss_axis *scale,
                   struct ss_error *error)
{
    enum { STEPS = 128 };
    float pixels[STEPS * 3];
    for (size_t i = 0; i < STEPS; i++)
        ss_shade(1 - (double)i / (STEPS - 1), pixels + 3 * i);
    struct ss_axes bar = {.box = {beside.left + beside.width + 10, beside.top, 12, beside.height},
                          .y = *scale};
    ss_svg_picture(svg, bar.box, (struct ss_bitmap){pixels, 1, STEPS, 3}, error);
    draw_y_axis(svg, &bar, 1);
    ss_svg_box(svg, bar.box, "none", SS_INK);
}
