#include "base/printable.h"
#include "sweep/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char COUNT_HEADINGS[] = "runs,failed";

static void write_headings(FILE *out, const struct ss_run_table *table, struct ss_grid_axis seeds)
{
    for (size_t i = 0; i < table->factor_count; i++)
        if (!ss_factor_is_seed(&table->factors[i], seeds)) {
            ss_print_csv_field(out, table->factors[i].name);
            fputc(',', out);
        }
    fputs(COUNT_HEADINGS, out);
    for (size_t i = 0; i < 2 * table->measure_count; i++) {
        fputc(',', out);
        ss_print_csv_field(out, SS_AT("%s_%s", table->measures[i / 2].name, i % 2 ? "sd" : "mean"));
    }
    fputc('\n', out);
}

static void write_number(FILE *out, double value)
{
    fputc(',', out);
    if (!isnan(value))
        fprintf(out, "%.15g", value);
}

static void write_setting(FILE *out, const struct ss_run_table *table, struct ss_grid_axis seeds,
                          size_t first)
{
    for (size_t i = 0; i < table->factor_count; i++)
        if (!ss_factor_is_seed(&table->factors[i], seeds)) {
            ss_print_csv_field(out, ss_factor_text(&table->factors[i], first));
            fputc(',', out);
        }
    size_t failed = 0;
    for (size_t i = 0; i < seeds.count; i++)
        failed += table->errors[first + i * seeds.stride] != NULL;
    fprintf(out, "%zu,%zu", seeds.count - failed, failed);
    for (size_t i = 0; i < table->measure_count; i++) {
        struct ss_spread spread = ss_measure_spread(&table->measures[i], first, seeds);
        write_number(out, spread.mean);
        write_number(out, spread.deviation);
    }
    fputc('\n', out);
}

void ss_write_means(FILE *out, const struct ss_run_table *table)
{
    struct ss_grid_axis seeds = ss_run_table_seeds(table);
    write_headings(out, table, seeds);
    for (size_t setting = 0; setting < table->runs / seeds.count; setting++)
        write_setting(out, table, seeds, ss_setting_run(seeds, setting));
}

bool ss_means_may_replace(const char *path, struct ss_error *error)
{
    char line[8192];
    FILE *file = fopen(path, "r");
    if (!file)
        return true;
    bool is_ours = !fgets(line, sizeof line, file) || strstr(line, COUNT_HEADINGS);
    fclose(file);
    return is_ours || ss_reject(error,
                                "%s: the table of means would replace this file, which no sweep "
                                "wrote; name another output with -o",
                                path);
}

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
    if (line->count < SS_MOST_SUMMARY_COLUMNS)
        snprintf(line->cells[line->count++].text, room, "%s%s", length < room ? "" : "...",
                 length < room ? text : text + length - room + sizeof "...");
}

struct ss_summary_line ss_run_table_summary(const struct ss_run_table *table, size_t number)
{
    struct ss_grid_axis seeds = ss_run_table_seeds(table);
    size_t run = ss_setting_run(seeds, number ? number - 1 : 0);
    struct ss_summary_line line = {0};
    for (size_t i = 0; i < table->factor_count && line.count < SS_MOST_SUMMARY_COLUMNS / 2; i++) {
        const struct ss_factor *factor = &table->factors[i];
        if (!ss_factor_is_seed(factor, seeds))
            add_cell(&line, number ? ss_factor_text(factor, run) : factor->name);
    }
    for (size_t i = 0; i < table->measure_count; i++) {
        const struct ss_measure *own = &table->measures[i];
        if (i > 0 && strcmp(own->name, "accuracy") != 0)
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
