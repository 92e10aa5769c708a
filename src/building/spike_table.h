/* A table with a row per spike, as people, NEST and Brian2 write them. */
#pragma once

#include "data/records.h"

enum ss_time_unit { SS_UNIT_AUTO, SS_MILLISECONDS, SS_SECONDS };
#define SS_TIME_UNIT_NAMES "auto|ms|s"

struct ss_spike_table {
    struct ss_records rows;            /* the neuron's number and the time, as the file has them */
    size_t neuron_column, time_column; /* in the file */
    bool has_other_columns;
    bool has_senders; /* NEST's numbers */
    int time_unit;    /* by the column's name; auto for a bare t */
};

/* The error starts with the path. Free the rows even after a failure. */
bool ss_spike_table_read(struct ss_spike_table *spikes, const char *path, struct ss_error *error);
