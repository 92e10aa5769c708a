#include "models/classifier/scores.h"

#include "analysis/classes.h"
#include "base/memory.h"

#include <string.h>

/* The decision time is the first at which R_K has this share of its final value. */
static const double DECIDED = 0.9;

static size_t leader_count(const struct ss_scores *scores)
{
    return scores->repeats * scores->samples * SS_DECISION_TIMES;
}

bool ss_scores_create(struct ss_scores *scores, const struct ss_job *job, struct ss_error *error)
{
    size_t classes = job->schema.class_count;
    *scores =
        (struct ss_scores){.repeats = SS_MAX(job->folds.repeats, 1), .samples = job->test.count};
    return ss_memory_suffices(4.0 * (double)leader_count(scores), "the list of answers", error) &&
           SS_NEW(scores->leaders, leader_count(scores), error) &&
           SS_NEW(scores->predictions, scores->repeats * scores->samples, error) &&
           SS_NEW(scores->r_k, scores->repeats, error) &&
           SS_NEW(scores->confusion, classes * (classes + 1), error);
}

void ss_scores_free(struct ss_scores *scores)
{
    free(scores->leaders);
    free(scores->predictions);
    free(scores->r_k);
    free(scores->confusion);
    *scores = (struct ss_scores){0};
}

void ss_scores_serialize(struct ss_scores *scores, struct ss_snapshot *snapshot, size_t classes)
{
    ss_snapshot_array(snapshot, "leaders", scores->leaders, leader_count(scores));
    for (size_t i = 0; i < leader_count(scores); i++)
        ss_snapshot_require(snapshot, "leaders", (uint32_t)scores->leaders[i] + 1 <= classes);
}

static const int32_t *predict_at(struct ss_scores *scores, size_t repeat, size_t time)
{
    int32_t *predictions = scores->predictions + repeat * scores->samples;
    for (size_t i = 0; i < scores->samples; i++)
        predictions[i] = ss_scores_leaders(scores, repeat, i)[time];
    return predictions;
}

static int ascending(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

/* With linear interpolation, as NumPy has it. `share` is below 1. */
static double percentile(const double *sorted, size_t count, double share)
{
    double position = share * (double)(count - 1);
    size_t below = (size_t)position;
    return sorted[below] + (position - (double)below) * (sorted[below + 1] - sorted[below]);
}

static bool add_spread(const struct ss_scores *scores, struct ss_metrics *metrics,
                       struct ss_error *error)
{
    double *sorted;
    if (!SS_NEW(sorted, scores->repeats, error))
        return false;
    memcpy(sorted, scores->r_k, scores->repeats * sizeof *sorted);
    qsort(sorted, scores->repeats, sizeof *sorted, ascending);
    ss_metrics_set(metrics, "r_k_p20", percentile(sorted, scores->repeats, 0.2));
    ss_metrics_set(metrics, "r_k_p80", percentile(sorted, scores->repeats, 0.8));
    free(sorted);
    return true;
}

/* Scores one repeat, with `confusion` to work in. Returns its accuracy. */
static double score_repeat(struct ss_scores *scores, size_t repeat, const int32_t *labels,
                           size_t classes, int64_t *confusion)
{
    for (size_t time = 0; time < SS_DECISION_TIMES; time++) {
        ss_confusion_matrix(labels, predict_at(scores, repeat, time), scores->samples, classes,
                            confusion);
        scores->r_k[repeat] = ss_r_k(confusion, classes);
        scores->r_k_over_time[time] += scores->r_k[repeat] / (double)scores->repeats;
    }
    for (size_t i = 0; i < classes * (classes + 1); i++)
        scores->confusion[i] += confusion[i];
    return ss_accuracy(labels, scores->predictions + repeat * scores->samples, scores->samples);
}

bool ss_scores_finish(struct ss_scores *scores, struct ss_job *job, double stimulus,
                      struct ss_error *error)
{
    size_t classes = job->schema.class_count;
    memcpy(job->test.predictions, predict_at(scores, 0, SS_DECISION_TIMES - 1),
           scores->samples * sizeof(int32_t));
    int64_t *confusion;
    if (!job->test.labels)
        return true;
    if (!SS_NEW(confusion, classes * (classes + 1), error))
        return false;
    double accuracy = 0;
    for (size_t repeat = 0; repeat < scores->repeats; repeat++)
        accuracy += score_repeat(scores, repeat, job->test.labels, classes, confusion);
    free(confusion);

    double r_k = scores->r_k_over_time[SS_DECISION_TIMES - 1];
    ss_metrics_set(&job->metrics, "accuracy", accuracy / (double)scores->repeats);
    ss_metrics_set(&job->metrics, "r_k", r_k);
    if (scores->repeats > 1 && !add_spread(scores, &job->metrics, error))
        return false;
    size_t time = 0;
    while (r_k > 0 && scores->r_k_over_time[time] < DECIDED * r_k)
        time++;
    ss_metrics_set(&job->metrics, "decision_time",
                   r_k > 0 ? ss_decision_time(stimulus, time) : NAN);
    return true;
}

void ss_scores_write(const struct ss_scores *scores, const struct ss_job *job, double stimulus)
{
    struct ss_store *store = job->store;
    size_t classes = job->schema.class_count, repeats = scores->repeats;
    if (!job->test.labels)
        return;
    double times[SS_DECISION_TIMES];
    for (size_t i = 0; i < SS_DECISION_TIMES; i++)
        times[i] = ss_decision_time(stimulus, i);
    ss_store_array(store, "/test/decision/times", times, SS_EXTENT(SS_DECISION_TIMES), "time");
    ss_store_array(store, "/test/decision/r_k", scores->r_k_over_time, SS_EXTENT(SS_DECISION_TIMES),
                   "time");
    if (job->folds.count == 0)
        return;
    ss_store_array(store, "/validation/folds", job->folds.of_item,
                   SS_EXTENT(repeats, job->data.train->items), "repeat, item");
    ss_store_array(store, "/validation/predictions", scores->predictions,
                   SS_EXTENT(repeats, scores->samples), "repeat, sample");
    ss_store_array(store, "/validation/r_k", scores->r_k, SS_EXTENT(repeats), "repeat");
    ss_store_array(store, "/validation/confusion", scores->confusion,
                   SS_EXTENT(classes, classes + 1), "true class, predicted class");
}
