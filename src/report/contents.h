/* A result file, as a report reads it. The file may come from any model, from spikesom apply or
 * from an exported runner, so anything may be absent: NULL, or 0.
 *
 * The first failure sticks in `error`. After it nothing more is read, and the file seems empty.
 * All that is read or allocated here lasts until the contents are closed. */
#pragma once

#include "analysis/lattice.h"
#include "analysis/stages.h"
#include "data/scaling.h"
#include "store/runs.h"

struct ss_contents {
    struct ss_archive *archive;
    struct ss_error *error;
    struct ss_pool pool;
    struct ss_metrics metrics;
    size_t metrics_left_out;
    struct ss_schema schema;
    struct ss_scaling scaling;
    struct ss_points codebook;    /* scaled to 0..1 */
    size_t stages;                /* later ones follow the codebook: see analysis/stages.h */
    bool is_receptors;            /* the codebook is a classifier's receptors */
    struct ss_map_shape map;      /* the codebook fills it; no columns if there is no map */
    struct ss_text_list recorded; /* the populations whose spikes it has, in the network's order */
    struct ss_run_table study;
};

/* Close them after a failure too. */
bool ss_contents_open(struct ss_contents *contents, const char *path, struct ss_error *error);
void ss_contents_close(struct ss_contents *contents);

#define ss_contents_ok(contents) ((contents)->error->status == SS_OK)
#define ss_contents_has(contents, path)                                                            \
    (ss_contents_ok(contents) && ss_archive_has((contents)->archive, path))

/* Fails the contents: "FILE: PATH fault". */
void ss_contents_refuse(struct ss_contents *contents, const char *path, const char *fault);

/* Point `pointer` at zeroed items; at a dataset, as ss_archive_load() does; or at its first rows.
 */
#define ss_contents_new(contents, pointer, count)                                                  \
    (ss_contents_ok(contents) && SS_POOL_NEW(&(contents)->pool, pointer, count, (contents)->error))
#define ss_contents_load(contents, path, pointer, extent)                                          \
    (ss_contents_ok(contents) &&                                                                   \
     ss_archive_load((contents)->archive, path, pointer, extent, (contents)->error) &&             \
     ss_pool_add(&(contents)->pool, pointer, (contents)->error))
#define ss_contents_head(contents, path, pointer, part)                                            \
    (ss_contents_new(contents, pointer, ss_extent_count(part)) &&                                  \
     ss_contents_rows(contents, path, pointer, 0, part))

/* As ss_archive_rows(). */
#define ss_contents_rows(contents, path, values, first, part)                                      \
    (ss_contents_ok(contents) &&                                                                   \
     ss_archive_rows((contents)->archive, path, SS_STORED_TYPE(values), values, first, part,       \
                     (contents)->error))

/* The names in a group, in the network's order where they name its populations or projections.
 * None where the group is absent. */
struct ss_text_list ss_contents_names(struct ss_contents *contents, const char *group);

/* The extent of a dataset, which must have this rank. */
struct ss_extent ss_contents_extent(struct ss_contents *contents, const char *path, int rank);

/* An attribute, or `fallback` where there is none. */
double ss_contents_number(struct ss_contents *contents, const char *path, const char *name,
                          double fallback);

/* An attribute, or the dataset itself where `name` is NULL. It must be there. */
const char *ss_contents_text(struct ss_contents *contents, const char *path, const char *name);

/* How many samples the file has answers to. */
size_t ss_contents_test_samples(struct ss_contents *contents);

/* What they are called: "test", "held-out", or "training" where that data stood in. */
const char *ss_contents_tested(struct ss_contents *contents);

/* What a population's recorded spikes say of themselves. */
struct ss_recording {
    size_t spikes;
    double size;        /* neurons; 0 where the file does not say */
    double start, stop; /* ms; without a stated span, from 0 to the last spike */
};
struct ss_recording ss_contents_recording(struct ss_contents *contents, const char *population);

/* For the caption of a figure that leaves out any later stages. */
static inline const char *ss_contents_first_stage(const struct ss_contents *contents)
{
    return contents->stages > 1 ? " This is the first stage." : "";
}

static inline const char *ss_contents_codewords(const struct ss_contents *contents)
{
    return contents->is_receptors ? "receptors" : "codewords";
}
