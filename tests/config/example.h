/* A small model that uses every type of parameter, for the tests and the fuzzer. */
#pragma once

#include "config/config.h"

#include <math.h>
#include <stdint.h>

struct example {
    int model;
    int64_t seed;
    struct ss_paths train;
    const char *label;
    int64_t rows;
    double tau_m, gain;
    bool torus;
};

static const struct ss_parameter experiment_table[] = {
    SS_CHOICE_ROW(struct example, model, NULL, "som|cluster|network", "What to run."),
    SS_INTEGER_ROW(struct example, seed, "1", 0, 0x1p63, "Seeds every random stream."),
    {0}};
static const struct ss_parameter data_table[] = {
    SS_PATHS_ROW(struct example, train, "", "Files, folders or globs such as *.png."),
    SS_TEXT_ROW(struct example, label, "", "The label column."),
    {0}};
static const struct ss_parameter map_table[] = {
    SS_INTEGER_ROW(struct example, rows, "10", 1, 1e6, "Rows of the map."),
    SS_SWITCH_ROW(struct example, torus, "no", "Whether the edges meet."),
    {0}};
static const struct ss_parameter cell_table[] = {
    SS_REAL_ROW(struct example, tau_m, "20", "ms", 0, INFINITY,
                "The time in which the membrane forgets all but 1/e of its potential."),
    SS_REAL_ROW(struct example, gain, "", "", -1, 1, "Worked out if absent."),
    {0}};

/* Reads as a model would, and finishes. */
static inline bool read_example(struct ss_config *config, struct example *values,
                                struct ss_error *error)
{
    const struct ss_config_part som[] = {{map_table, values}, {cell_table, values}};
    struct ss_config_sections populations;
    struct example cells;
    if (!ss_config_read(config, "experiment", experiment_table, values, error) ||
        !ss_config_read(config, "data", data_table, values, error) ||
        !ss_config_read_parts(config, "som", som, 2, error) ||
        !ss_config_sections(config, "population", &populations, error))
        return false;
    for (size_t i = 0; i < populations.count; i++)
        if (!ss_config_read(config, populations.sections[i], cell_table, &cells, error))
            return false;
    return ss_config_finish(config, error);
}
