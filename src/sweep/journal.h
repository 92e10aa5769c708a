/* The runs that a sweep has finished, in RESULT.h5.journal. Each is appended as it ends, with a
 * checksum, so a sweep that is killed loses only the runs that were under way. */
#pragma once

#include "store/runs.h"

struct ss_finished_run {
    struct ss_run_identity identity;
    struct ss_metrics metrics;
};

struct ss_journal {
    char *path;
    int descriptor;
    size_t length; /* whole entries; the next overwrites any part of one that follows them */
    double synced_at;
};

/* Makes the file if there is none. Refuses one that another sweep has open. */
struct ss_journal *ss_journal_open(const char *result_path, struct ss_error *error);

/* False for an entry that is damaged. */
bool ss_journal_read(const struct ss_journal *journal, size_t index, struct ss_finished_run *run);

bool ss_journal_append(struct ss_journal *journal, const struct ss_finished_run *run,
                       struct ss_error *error);

/* The file goes if it is empty or `spent`. Takes NULL. */
void ss_journal_close(struct ss_journal *journal, bool spent);
