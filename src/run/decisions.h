/* The answers to the test samples, in every repeat and at every decision time, and their scores. */
#pragma once

#include "run/batch.h"
#include "store/metrics.h"
#include "store/store.h"

/* Zeroed unless the recipe decides over time. */
struct ss_decisions {
    struct ss_batch *test;
    size_t repeats, classes;
    double stimulus;
    int32_t (*leaders)[SS_DECISION_TIMES]; /* repeats x samples */
    /* What ss_decisions_score() finds. */
    int32_t *predictions;                    /* repeats x samples */
    double *r_k;                             /* per repeat */
    double r_k_over_time[SS_DECISION_TIMES]; /* the mean of the repeats */
    int64_t *confusion;                      /* their sum */
};

/* Answers to `test` then go to the first repeat. The arrays are in the model's pool. */
bool ss_decisions_create(struct ss_decisions *decisions, struct ss_batch *test,
                         struct ss_model *model, struct ss_error *error);

void ss_decisions_serialize(struct ss_decisions *decisions, struct ss_snapshot *snapshot);

/* Gives the batch the first repeat's predictions, and sets the metrics of all. */
bool ss_decisions_score(struct ss_decisions *decisions, struct ss_metrics *metrics,
                        struct ss_error *error);

/* `fold_of` is NULL without cross-validation. */
void ss_store_decisions(struct ss_store *store, const struct ss_decisions *decisions,
                        const uint32_t *fold_of);
