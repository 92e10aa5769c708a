/* What several parts of a report need from a result file. The file may come from any model, from
 * spikesom apply or from an exported runner, so anything may be absent: NULL, or 0. */
#pragma once

#include "analysis/points.h"
#include "data/scaling.h"
#include "store/archive.h"
#include "store/metrics.h"
#include "store/runs.h"

struct ss_contents {
    struct ss_archive *archive;
    char *model;
    struct ss_metrics metrics;
    struct ss_schema schema;
    struct ss_scaling scaling;
    struct ss_points codebook;    /* scaled to 0..1 */
    bool is_receptors;            /* the codebook is a classifier's receptors */
    size_t map_columns;           /* divides codebook.count */
    struct ss_text_list recorded; /* the populations under /spikes, in the network's order */
    struct ss_run_table study;
};

/* Close them after a failure too. */
bool ss_contents_open(struct ss_contents *contents, const char *path, struct ss_error *error);
void ss_contents_close(struct ss_contents *contents);

/* The names in a group, in the network's order where they name its populations or projections.
 * None where the group is absent. Release with free(names->items). */
bool ss_contents_names(const struct ss_contents *contents, const char *group,
                       struct ss_text_list *names, struct ss_error *error);

/* The extent of a dataset, which must have this rank. */
bool ss_contents_extent(const struct ss_contents *contents, const char *path, int rank,
                        struct ss_extent *extent, struct ss_error *error);

/* Leaves `value` alone where the attribute is absent. */
bool ss_contents_attribute(const struct ss_contents *contents, const char *path, const char *name,
                           double *value, struct ss_error *error);

/* What a population's group under /spikes says of itself. */
struct ss_recording {
    size_t spikes;
    double size;        /* neurons; 0 where the file does not say */
    double start, stop; /* ms; without a stated span, from 0 to the last spike */
};
bool ss_contents_recording(const struct ss_contents *contents, const char *population,
                           struct ss_recording *recording, struct ss_error *error);

static inline const char *ss_contents_codewords(const struct ss_contents *contents)
{
    return contents->is_receptors ? "receptors" : "codewords";
}
