/* The scores of whole redrawn pictures: one by one, over all of them, and after each stage. */
#pragma once

#include "analysis/points.h"
#include "kernel/snapshot.h"
#include "store/metrics.h"

struct ss_run;

/* Zeroed unless pictures are scored. Its arrays are in the model's pool. */
struct ss_quality {
    size_t pictures, stages;
    uint32_t *items;
    /* The model's, and then each baseline's; NULL until it is scored. A row for each picture, and
     * after those a row over all pictures for each stage. */
    double (*scores[1 + SS_MOST_BASELINES])[SS_PICTURE_METRICS];
    struct ss_pool *pool;
};

/* Chooses the pictures: all of them, or those that data.test_samples has picked from. */
bool ss_quality_plan(struct ss_run *run, struct ss_error *error);

/* Scores a baseline's codebook, or the model's own where `baseline` is NULL. */
bool ss_score_pictures(struct ss_run *run, const struct ss_baseline_name *baseline,
                       struct ss_points codebook, struct ss_metrics *metrics,
                       struct ss_error *error);

/* The baselines' scores, as they are not worked out again. */
void ss_quality_serialize(struct ss_quality *quality, struct ss_snapshot *snapshot);

bool ss_store_quality(const struct ss_run *run, struct ss_error *error);
