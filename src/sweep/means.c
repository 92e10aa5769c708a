#include "sweep/means.h"

#include "base/atomic_file.h"
#include "base/printable.h"

#include <math.h>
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

bool ss_write_means(const char *path, const struct ss_run_table *table, struct ss_error *error)
{
    struct ss_atomic_file *file = ss_atomic_file_create(path, error);
    if (!file)
        return false;
    FILE *out = ss_atomic_file_stream(file);
    struct ss_grid_axis seeds = ss_run_table_seeds(table);
    write_headings(out, table, seeds);
    for (size_t setting = 0; setting < table->runs / seeds.count; setting++)
        write_setting(out, table, seeds, ss_setting_run(seeds, setting));
    return ss_atomic_file_commit(file, error);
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
