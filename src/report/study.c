/* The result of a sweep: a table of the settings, and each metric against each parameter. */
#include "report/figures.h"
#include "report/plot.h"

#include <math.h>
#include <string.h>

enum { MOST_LINES = 6, MOST_MARKS = MOST_LINES * (1 + SS_MOST_BASELINES) };
enum { MOST_ROWS = 200, MOST_PLOTS = 120, MOST_POINTS = 1000, FEW_COLUMNS = 6 };

/* One parameter along x. Each setting of the others has a line, or else they are pooled in one. */
struct view {
    const struct ss_run_table *table;
    const struct ss_factor *factor;
    struct ss_grid_axis seeds;
    size_t lines, first_runs[MOST_LINES];
    bool is_pooled;
    struct ss_axis axis;
    size_t levels[MOST_POINTS]; /* from left to right */
    double x[MOST_POINTS];

    struct ss_marks marks[MOST_MARKS];
    struct ss_phrase labels[MOST_MARKS];
    double means[MOST_MARKS][MOST_POINTS], deviations[MOST_MARKS][MOST_POINTS];
    double places[MOST_MARKS][MOST_POINTS];
    size_t line_of[MOST_MARKS];
    size_t mark_count;
    double *pool; /* room for a value of each run */
};

void ss_report_settings(struct ss_page *page, struct ss_contents *contents)
{
    const struct ss_run_table *table = &contents->study;
    struct ss_grid_axis seeds = ss_run_table_seeds(table);
    size_t settings = table->runs / seeds.count;
    for (size_t number = 0; settings > 0 && number <= SS_MIN(settings, MOST_ROWS); number++) {
        struct ss_summary_line line = ss_run_table_summary(table, number);
        const char *cells[SS_COUNT(line.cells)];
        for (size_t i = 0; i < line.count; i++) {
            char *deviation = strstr(line.cells[i].text, " \u00b1");
            if (deviation && line.count > FEW_COLUMNS)
                *deviation = '\n';
            cells[i] = line.cells[i].text;
        }
        ss_page_row(page, number ? SS_CELLS : SS_HEADINGS, cells, line.count);
    }
    if (settings > MOST_ROWS)
        ss_page_paragraph(page,
                          SS_PHRASE("These are the first %d settings. The sweep's CSV has all %zu.",
                                    MOST_ROWS, settings));
}

static void find_lines(struct view *view)
{
    struct ss_grid_axis axis = view->factor->axis;
    view->lines = view->table->runs / axis.count / view->seeds.count;
    view->is_pooled = view->lines > MOST_LINES;
    if (view->is_pooled)
        view->lines = 1;
    for (size_t run = 0, found = 0; found < view->lines; run++)
        if (ss_level_at(axis, run) == 0 && ss_level_at(view->seeds, run) == 0)
            view->first_runs[found++] = run;
}

/* Numbers go in order, on a log scale where they crowd at the low end. The rest are categories. */
static void place_levels(struct view *view)
{
    const struct ss_factor *factor = view->factor;
    size_t count = factor->axis.count;
    bool is_numeric = factor->numbers;
    for (size_t i = 0; is_numeric && i < count; i++)
        is_numeric = isfinite(factor->numbers[i]);
    for (size_t level = 0; level < count; level++) {
        double value = is_numeric ? factor->numbers[level] : (double)level;
        size_t place = level;
        for (; place > 0 && view->x[place - 1] > value; place--) {
            view->x[place] = view->x[place - 1];
            view->levels[place] = view->levels[place - 1];
        }
        view->x[place] = value;
        view->levels[place] = level;
    }
    view->axis = (struct ss_axis){.logarithmic = is_numeric && count > 2 && view->x[0] > 0 &&
                                                 view->x[count - 1] > 3 * view->x[(count - 1) / 2],
                                  .whole = factor->kind == SS_STORED_INTEGERS,
                                  .names = is_numeric ? NULL : (const char *const *)factor->texts,
                                  .name_count = is_numeric ? 0 : count};
}

static struct ss_spread spread_at(const struct view *view, const struct ss_measure *measure,
                                  size_t line, size_t level)
{
    struct ss_grid_axis axis = view->factor->axis, pool = {1, view->table->runs / axis.count};
    if (!view->is_pooled)
        return ss_measure_spread(measure, view->first_runs[line] + level * axis.stride,
                                 view->seeds);
    for (size_t i = 0; i < pool.count; i++)
        view->pool[i] = measure->values[ss_setting_run(axis, i) + level * axis.stride];
    return ss_measure_spread(&(struct ss_measure){.values = view->pool}, 0, pool);
}

static bool depends_on(const struct ss_measure *measure, struct ss_grid_axis axis, size_t runs)
{
    for (size_t run = 0; run < runs; run++) {
        double value = measure->values[run];
        double first = measure->values[run - ss_level_at(axis, run) * axis.stride];
        if (value != first && !(isnan(value) && isnan(first)))
            return true;
    }
    return false;
}

/* Adds the values that set this line apart. False where an earlier line stands for this one, as
 * they differ only in parameters that leave the baseline as it is. `baseline` may be NULL. */
static bool label_line(const struct view *view, const struct ss_measure *baseline, size_t line,
                       struct ss_phrase *label)
{
    size_t run = view->first_runs[line];
    for (size_t i = 0; view->lines > 1 && i < view->table->factor_count; i++) {
        const struct ss_factor *other = &view->table->factors[i];
        if (other->axis.count == 1 || ss_move_together(other->axis, view->factor->axis) ||
            ss_factor_is_seed(other, view->seeds) ||
            (i > 0 && ss_move_together(other->axis, other[-1].axis)))
            continue;
        const char *dot = strrchr(other->name, '.');
        if (!baseline || depends_on(baseline, other->axis, view->table->runs))
            ss_phrase_join(
                label, ", ",
                SS_PHRASE("%s = %s", dot ? dot + 1 : other->name, ss_factor_text(other, run)));
        else if (ss_level_at(other->axis, run) > 0)
            return false;
    }
    return true;
}

/* `method` is 0 for the spiking model. Dashes tell the methods apart, and colours the settings. */
static void add_lines(struct view *view, const struct ss_measure *measure, size_t method)
{
    size_t first = view->mark_count, count = view->factor->axis.count;
    const char *name = method ? ss_baseline_names[method - 1].label : "spiking";
    for (size_t line = 0; line < view->lines; line++) {
        size_t mark = view->mark_count;
        struct ss_phrase *label = &view->labels[mark];
        *label = ss_phrase("%s", method || view->lines == 1 ? name : "");
        if (!label_line(view, method ? measure : NULL, line, label))
            continue;
        for (size_t i = 0; i < count; i++) {
            struct ss_spread spread = spread_at(view, measure, line, view->levels[i]);
            view->means[mark][i] = spread.mean;
            view->deviations[mark][i] = spread.deviation;
        }
        view->line_of[mark] = line;
        unsigned style = method ? SS_LINE : SS_LINE | SS_POINTS;
        view->marks[view->mark_count++] = (struct ss_marks){
            label->text, style, line, count, view->x, view->means[mark], view->deviations[mark],
            method};
    }
    if (method && view->mark_count == first + 1)
        view->marks[first].colour = view->lines - 1 + method;
}

/* The keys that share the first one's values are named with it. */
static struct ss_phrase label_axis(const struct view *view)
{
    const struct ss_factor *first = view->factor;
    const struct ss_factor *end = view->table->factors + view->table->factor_count;
    struct ss_phrase label = {""};
    for (const struct ss_factor *key = first; key < end && ss_move_together(key->axis, first->axis);
         key++) {
        bool is_same = true;
        for (size_t level = 0; level < first->axis.count; level++)
            is_same &= strcmp(key->texts[level], first->texts[level]) == 0;
        if (is_same)
            ss_phrase_join(&label, " and ",
                           key->unit ? SS_PHRASE("%s (%s)", key->name, key->unit) : key->name);
    }
    return label;
}

static const struct ss_measure *baseline_of(const struct ss_run_table *table, size_t baseline,
                                            const struct ss_measure *measure)
{
    return ss_run_table_measure(
        table, SS_PHRASE("%s%s", ss_baseline_names[baseline].prefix, measure->name));
}

/* Puts each point at its runs' mean of `along`, in place of the parameter's value. */
static void place_along(struct view *view, const struct ss_measure *along)
{
    for (size_t mark = 0; mark < view->mark_count; mark++) {
        for (size_t i = 0; i < view->factor->axis.count; i++)
            view->places[mark][i] =
                spread_at(view, along, view->line_of[mark], view->levels[i]).mean;
        view->marks[mark].x = view->places[mark];
    }
}

/* Against the view's parameter, or else against the `rate` that it gives. */
static void draw(struct ss_page *page, struct view *view, const struct ss_measure *measure,
                 const struct ss_measure *rate)
{
    view->mark_count = 0;
    add_lines(view, measure, 0);
    for (size_t i = 0; ss_baseline_names[i].prefix; i++) {
        const struct ss_measure *baseline = baseline_of(view->table, i, measure);
        if (baseline)
            add_lines(view, baseline, i + 1);
    }
    if (view->mark_count == 1)
        view->marks->label = NULL;
    const struct ss_factor *factor = view->factor;
    struct ss_phrase name = ss_phrase("%s-by-%s", measure->name, factor->name);
    struct ss_phrase along = label_axis(view);
    struct ss_plot plot = {
        view->axis, {.label = ss_metric_label(measure->name)}, view->marks, view->mark_count};
    plot.x.label = along.text;
    plot.y.from_zero = view->means[0][0] == 0;
    struct ss_phrase title = ss_phrase("%s against %s", plot.y.label, along.text);
    if (rate) {
        place_along(view, rate);
        plot.x = (struct ss_axis){ss_metric_label(rate->name), .from_zero = true};
        name = ss_phrase("rate-distortion-by-%s", factor->name);
        title = ss_phrase("%s against %s, as %s changes", plot.y.label, plot.x.label, along.text);
    }
    struct ss_phrase text = {"One run for each point."};
    if (view->is_pooled)
        text = ss_phrase("Mean and standard deviation over all runs with that value, whatever "
                         "their other parameters.");
    else if (view->seeds.count > 1)
        text = ss_phrase("Mean and standard deviation over %zu seeds.", view->seeds.count);
    ss_page_plot(page, (struct ss_caption){name.text, title.text, text.text}, &plot, SS_NARROW,
                 SS_PLOT_HEIGHT);
}

/* Keys that move together are shown by the first. Seeds are, where nothing else changes. */
static bool is_plotted(const struct ss_run_table *table, size_t index)
{
    const struct ss_factor *factor = &table->factors[index];
    struct ss_grid_axis seeds = ss_run_table_seeds(table);
    return factor->axis.count > 1 &&
           (index == 0 || !ss_move_together(factor->axis, factor[-1].axis)) &&
           (!ss_factor_is_seed(factor, seeds) || seeds.count == table->runs);
}

static bool is_constant(const struct ss_run_table *table, const struct ss_measure *measure,
                        double value)
{
    for (size_t run = 0; measure && run < table->runs; run++)
        if (!isnan(measure->values[run]) && measure->values[run] != value)
            return false;
    return true;
}

/* The one value that all runs have, and their baselines too; NAN where there is more to plot. */
static double only_value(const struct ss_run_table *table, const struct ss_measure *measure)
{
    double value = NAN;
    for (size_t run = 0; isnan(value) && run < table->runs; run++)
        value = measure->values[run];
    bool is_only = is_constant(table, measure, value);
    for (size_t i = 0; ss_baseline_names[i].prefix; i++)
        is_only &= is_constant(table, baseline_of(table, i, measure), value);
    return is_only ? value : NAN;
}

static bool look_along(struct view *view, size_t factor)
{
    view->factor = &view->table->factors[factor];
    if (!is_plotted(view->table, factor) || view->factor->axis.count > MOST_POINTS)
        return false;
    find_lines(view);
    place_levels(view);
    return true;
}

static void draw_rate_distortion(struct ss_page *page, struct view *view)
{
    const struct ss_run_table *table = view->table;
    const struct ss_measure *psnr = ss_run_table_measure(table, ss_picture_metric_names[SS_PSNR]);
    const struct ss_measure *rate =
        ss_run_table_measure(table, ss_picture_metric_names[SS_PLAIN_BITS]);
    for (size_t i = 0; psnr && rate && i < table->factor_count; i++)
        if (look_along(view, i) && !view->is_pooled &&
            depends_on(rate, view->factor->axis, table->runs))
            draw(page, view, psnr, rate);
}

void ss_report_study(struct ss_page *page, struct ss_contents *contents)
{
    const struct ss_run_table *table = &contents->study;
    struct view *view;
    if (table->runs == 0 || !ss_contents_new(contents, view, 1) ||
        !ss_contents_new(contents, view->pool, table->runs))
        return;
    view->table = table;
    view->seeds = ss_run_table_seeds(table);
    if (view->seeds.count == table->runs)
        view->seeds = (struct ss_grid_axis){1, 1};
    draw_rate_distortion(page, view);
    size_t plots = 0;
    struct ss_phrase constants = {""};
    for (size_t m = 0; m < table->measure_count; m++) {
        const struct ss_measure *measure = &table->measures[m];
        double value = only_value(table, measure);
        if (ss_measure_baseline(table, measure))
            continue;
        if (!isnan(value))
            ss_phrase_join(&constants, "; ",
                           SS_PHRASE("%s, %s", ss_metric_label(measure->name),
                                     ss_metric_text(measure->name, value).text));
        for (size_t i = 0; isnan(value) && i < table->factor_count; i++)
            if (look_along(view, i) && ++plots <= MOST_PLOTS)
                draw(page, view, measure, NULL);
    }
    if (*constants.text)
        ss_page_paragraph(
            page,
            SS_PHRASE("These are the same in every run, and are not plotted: %s.", constants.text));
    ss_page_shortfall(page, MOST_PLOTS, plots, "plots");
    for (size_t i = 0; i < table->factor_count; i++)
        if (is_plotted(table, i) && table->factors[i].axis.count > MOST_POINTS)
            ss_page_paragraph(page,
                              SS_PHRASE("Nothing is plotted against %s, which has over %d values.",
                                        table->factors[i].name, MOST_POINTS));
}
