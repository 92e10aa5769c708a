/* An experiment file with a [sweep] section, checked before anything runs. */
#pragma once

#include "run/run.h"
#include "store/runs.h"

#define SS_NO_RUN SIZE_MAX

struct ss_study {
    struct ss_config *config; /* without [sweep] */
    struct ss_sweep_grid grid;
    /* Starts with its factors, the experiments' fingerprints, and an error for each combination
     * that the model refuses. */
    struct ss_run_table table;
    const struct ss_run_identity **sorted; /* the table's, by experiment */
    uint64_t *data_sections;               /* per run, a fingerprint of the text of [data] */
    const char *model;                     /* of the first sound run */
    char *resolved; /* the study as INI text, with all that its runs share spelt out */
};

/* Takes the config over. A value that no combination accepts is a mistake, and fails the study;
 * values that only clash with each other fail their runs. Free the study also after a failure. */
bool ss_study_read(struct ss_study *study, struct ss_config *config, struct ss_error *error);
void ss_study_free(struct ss_study *study);

/* Threads may call this at the same time. */
struct ss_run *ss_study_open_run(const struct ss_study *study, size_t run,
                                 struct ss_run_options options, struct ss_error *error);

/* The run whose experiment has this fingerprint, or SS_NO_RUN. */
size_t ss_study_find(const struct ss_study *study, uint64_t experiment);

/* Of all its runs together. */
uint64_t ss_study_fingerprint(const struct ss_study *study);

/* 0 for a job that has loaded no data. */
uint64_t ss_data_fingerprint(const struct ss_data *data);
