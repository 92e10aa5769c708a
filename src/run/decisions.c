#include "run/decisions.h"

#include "analysis/classes.h"
#include "base/ranked.h"

#include <string.h>

/* The decision time is the first at which R_K has this share of its final value. */
static const double DECIDED = 0.9;

static size_t answer_count(const struct ss_decisions *self)
{
    return self->repeats * self->test->count;
}

bool ss_decisions_create(struct ss_decisions *self, struct ss_batch *test, struct ss_model *model,
                         struct ss_error *error)
{
    *self = (struct ss_decisions){test, SS_MAX(model->experiment->repeats, 1),
                                  model->schema->class_count,
                                  .stimulus = model->protocol.timing.stimulus};
    size_t count = answer_count(self);
    bool ok =
        ss_memory_suffices((double)count * sizeof *self->leaders, "the list of answers", error) &&
        SS_POOL_NEW(&model->pool, self->leaders, count, error) &&
        SS_POOL_NEW(&model->pool, self->predictions, count, error) &&
        SS_POOL_NEW(&model->pool, self->r_k, self->repeats, error) &&
        SS_POOL_NEW(&model->pool, self->confusion, self->classes * (self->classes + 1), error);
    test->leaders = self->leaders;
    return ok;
}

void ss_decisions_serialize(struct ss_decisions *self, struct ss_snapshot *snapshot)
{
    int32_t *leaders = (int32_t *)self->leaders;
    size_t count = answer_count(self) * SS_DECISION_TIMES;
    ss_snapshot_array(snapshot, "leaders", leaders, count);
    for (size_t i = 0; i < count; i++)
        ss_snapshot_require(snapshot, "leaders", (uint32_t)leaders[i] + 1 <= self->classes);
}

static const int32_t *predict_at(struct ss_decisions *self, size_t repeat, size_t time)
{
    int32_t *predictions = self->predictions + repeat * self->test->count;
    for (size_t i = 0; i < self->test->count; i++)
        predictions[i] = self->leaders[repeat * self->test->count + i][time];
    return predictions;
}

/* With linear interpolation, as NumPy has it. `share` is below 1. */
static double percentile(const struct ss_decisions *self, double share)
{
    double position = share * (double)(self->repeats - 1);
    size_t rank = (size_t)position;
    double below = ss_ranked(self->r_k, self->repeats, rank);
    return below +
           (position - (double)rank) * (ss_ranked(self->r_k, self->repeats, rank + 1) - below);
}

/* Scores one repeat, with `confusion` to work in. Returns its accuracy. */
static double score_repeat(struct ss_decisions *self, size_t repeat, const int32_t *labels,
                           size_t classes, int64_t *confusion)
{
    for (size_t time = 0; time < SS_DECISION_TIMES; time++) {
        ss_confusion_matrix(labels, predict_at(self, repeat, time), self->test->count, classes,
                            confusion);
        self->r_k[repeat] = ss_r_k(confusion, classes);
        self->r_k_over_time[time] += self->r_k[repeat] / (double)self->repeats;
    }
    for (size_t i = 0; i < classes * (classes + 1); i++)
        self->confusion[i] += confusion[i];
    return ss_accuracy(labels, self->predictions + repeat * self->test->count, self->test->count);
}

bool ss_decisions_score(struct ss_decisions *self, struct ss_metrics *metrics,
                        struct ss_error *error)
{
    size_t classes = self->classes;
    memcpy(self->test->predictions, predict_at(self, 0, SS_DECISION_TIMES - 1),
           self->test->count * sizeof(int32_t));
    int64_t *confusion;
    if (!self->test->labels)
        return true;
    if (!SS_NEW(confusion, classes * (classes + 1), error))
        return false;
    double accuracy = 0;
    for (size_t repeat = 0; repeat < self->repeats; repeat++)
        accuracy += score_repeat(self, repeat, self->test->labels, classes, confusion);
    free(confusion);

    double r_k = self->r_k_over_time[SS_DECISION_TIMES - 1];
    ss_metrics_set(metrics, "accuracy", accuracy / (double)self->repeats);
    ss_metrics_set(metrics, "r_k", r_k);
    ss_metrics_set(metrics, "r_k_p20", self->repeats > 1 ? percentile(self, 0.2) : NAN);
    ss_metrics_set(metrics, "r_k_p80", self->repeats > 1 ? percentile(self, 0.8) : NAN);
    size_t time = 0;
    while (r_k > 0 && self->r_k_over_time[time] < DECIDED * r_k)
        time++;
    ss_metrics_set(metrics, "decision_time",
                   r_k > 0 ? ss_decision_time(self->stimulus, time) : NAN);
    return true;
}

void ss_store_decisions(struct ss_store *store, const struct ss_decisions *self,
                        const uint32_t *fold_of)
{
    size_t classes = self->classes, repeats = self->repeats;
    if (!self->test->labels)
        return;
    double times[SS_DECISION_TIMES];
    for (size_t i = 0; i < SS_DECISION_TIMES; i++)
        times[i] = ss_decision_time(self->stimulus, i);
    ss_store_array(store, SS_PATH_DECISION_TIMES, times, SS_EXTENT(SS_DECISION_TIMES), "time");
    ss_store_array(store, SS_PATH_DECISION_R_K, self->r_k_over_time, SS_EXTENT(SS_DECISION_TIMES),
                   "time");
    if (!fold_of)
        return;
    ss_store_array(store, SS_PATH_VALIDATION_FOLDS, fold_of,
                   SS_EXTENT(repeats, self->test->dataset->items), "repeat, item");
    ss_store_array(store, SS_PATH_VALIDATION_PREDICTIONS, self->predictions,
                   SS_EXTENT(repeats, self->test->count), "repeat, sample");
    ss_store_array(store, SS_PATH_VALIDATION_R_K, self->r_k, SS_EXTENT(repeats), "repeat");
    ss_store_array(store, SS_PATH_VALIDATION_CONFUSION, self->confusion,
                   SS_EXTENT(classes, classes + 1), "true class, predicted class");
}
