/* The settings of a study, for people to read. */
#include "store/runs.h"

#include <stdio.h>
#include <string.h>

static struct ss_word spread_text(const char *metric, struct ss_spread spread)
{
    struct ss_word word = {"-"};
    if (spread.count == 1)
        return ss_metric_text(metric, spread.mean);
    if (spread.count > 1) {
        snprintf(word.text, sizeof word.text, "%.2g", spread.deviation);
        double rounded = strtod(word.text, NULL);
        snprintf(word.text, sizeof word.text, "%.29s \u00b1 %.29s",
                 ss_metric_text(metric, spread.mean).text, ss_metric_text(metric, rounded).text);
    }
    return word;
}

const struct ss_baseline_name *ss_measure_baseline(const struct ss_run_table *table,
                                                   const struct ss_measure *measure)
{
    for (const struct ss_baseline_name *baseline = ss_baseline_names; baseline->prefix;
         baseline++) {
        size_t length = strlen(baseline->prefix);
        if (strncmp(measure->name, baseline->prefix, length) == 0 &&
            ss_run_table_measure(table, measure->name + length))
            return baseline;
    }
    return NULL;
}

/* Of a long text the end is kept, which is where paths differ. */
static void add_cell(struct ss_summary_line *line, const char *text)
{
    size_t length = strlen(text), room = sizeof line->cells->text;
    snprintf(line->cells[line->count++].text, room, "%s%s", length < room ? "" : "...",
             length < room ? text : text + length - room + sizeof "...");
}

struct ss_summary_line ss_run_table_summary(const struct ss_run_table *table, size_t number)
{
    struct ss_grid_axis seeds = ss_run_table_seeds(table);
    size_t run = ss_setting_run(seeds, number ? number - 1 : 0);
    struct ss_summary_line line = {0};
    size_t keys = 0;
    for (size_t i = 0; i < table->factor_count; i++) {
        const struct ss_factor *factor = &table->factors[i];
        if (!ss_factor_is_seed(factor, seeds) && ++keys <= SS_MOST_SUMMARY_KEYS)
            add_cell(&line, number ? ss_factor_text(factor, run) : factor->name);
    }
    if (keys > SS_MOST_SUMMARY_KEYS)
        add_cell(&line,
                 number ? "..." : SS_PHRASE("%zu more in the CSV", keys - SS_MOST_SUMMARY_KEYS));
    for (size_t i = 0; i < table->measure_count; i++) {
        const struct ss_measure *own = &table->measures[i];
        if (i > 0 && ss_word_index("psnr|accuracy", own->name) < 0)
            continue;
        add_cell(&line, number ? spread_text(own->name, ss_measure_spread(own, run, seeds)).text
                               : ss_metric_label(own->name));
        for (const struct ss_baseline_name *other = ss_baseline_names; other->prefix; other++) {
            const struct ss_measure *theirs =
                ss_run_table_measure(table, SS_AT("%s%s", other->prefix, own->name));
            if (theirs)
                add_cell(&line,
                         number ? spread_text(own->name, ss_measure_spread(theirs, run, seeds)).text
                                : SS_AT("%s %.200s", other->label, ss_metric_label(own->name)));
        }
    }
    return line;
}
