/* The answers to the test samples, in every repeat and at every decision time, and their scores. */
#pragma once

#include "models/classifier/circuit.h"
#include "models/job.h"

struct ss_scores {
    size_t repeats, samples;
    int32_t *leaders; /* repeats x samples x SS_DECISION_TIMES */
    /* What ss_scores_finish() finds. */
    int32_t *predictions;                    /* repeats x samples */
    double *r_k;                             /* per repeat */
    double r_k_over_time[SS_DECISION_TIMES]; /* the mean of the repeats */
    int64_t *confusion;                      /* their sum */
};

/* Room for the answers to job->test. Release with ss_scores_free(), also after a failure. */
bool ss_scores_create(struct ss_scores *scores, const struct ss_job *job, struct ss_error *error);
void ss_scores_free(struct ss_scores *scores);

static inline int32_t *ss_scores_leaders(const struct ss_scores *scores, size_t repeat,
                                         size_t sample)
{
    return scores->leaders + (repeat * scores->samples + sample) * SS_DECISION_TIMES;
}

void ss_scores_serialize(struct ss_scores *scores, struct ss_snapshot *snapshot, size_t classes);

/* Gives job->test the first repeat's predictions, and the job the metrics of all. */
bool ss_scores_finish(struct ss_scores *scores, struct ss_job *job, double stimulus,
                      struct ss_error *error);

/* /test/decision and /validation. */
void ss_scores_write(const struct ss_scores *scores, const struct ss_job *job, double stimulus);
