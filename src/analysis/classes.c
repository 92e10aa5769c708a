#include "analysis/classes.h"

#include "base/memory.h"
#include "base/random.h"

#include <math.h>
#include <string.h>

double ss_accuracy(const int32_t *labels, const int32_t *predictions, size_t count)
{
    size_t scored = 0, correct = 0;
    for (size_t i = 0; i < count; i++)
        if (labels[i] >= 0) {
            scored++;
            correct += predictions[i] == labels[i];
        }
    return scored ? (double)correct / (double)scored : NAN;
}

void ss_confusion_matrix(const int32_t *labels, const int32_t *predictions, size_t count,
                         size_t classes, int64_t *confusion)
{
    memset(confusion, 0, classes * (classes + 1) * sizeof *confusion);
    for (size_t i = 0; i < count; i++) {
        size_t column = predictions[i] < 0 ? classes : (size_t)predictions[i];
        if (labels[i] >= 0)
            confusion[labels[i] * (classes + 1) + column]++;
    }
}

static double sum_of(const int64_t *counts, size_t length, size_t stride)
{
    int64_t sum = 0;
    for (size_t i = 0; i < length; i++)
        sum += counts[i * stride];
    return (double)sum;
}

double ss_r_k(const int64_t *confusion, size_t classes)
{
    size_t columns = classes + 1;
    double total = sum_of(confusion, classes * columns, 1);
    double covariance = total * sum_of(confusion, classes, columns + 1);
    double label_variance = total * total, prediction_variance = total * total;
    for (size_t k = 0; k < columns; k++) {
        double labelled = k < classes ? sum_of(confusion + k * columns, columns, 1) : 0;
        double predicted = sum_of(confusion + k, classes, columns);
        covariance -= labelled * predicted;
        label_variance -= labelled * labelled;
        prediction_variance -= predicted * predicted;
    }
    double product = label_variance * prediction_variance;
    return product > 0 ? covariance / sqrt(product) : 0;
}

bool ss_label_codewords(const int32_t *winners, const int32_t *labels, size_t count, size_t classes,
                        size_t codewords, int32_t *codeword_labels, struct ss_error *error)
{
    size_t *votes;
    if (!SS_NEW(votes, codewords * classes, error))
        return false;
    for (size_t i = 0; i < count; i++)
        if (winners[i] >= 0 && labels[i] >= 0)
            votes[winners[i] * classes + labels[i]]++;
    for (size_t codeword = 0; codeword < codewords; codeword++) {
        codeword_labels[codeword] = -1;
        for (size_t k = 0, most = 0; k < classes; k++)
            if (votes[codeword * classes + k] > most) {
                most = votes[codeword * classes + k];
                codeword_labels[codeword] = (int32_t)k;
            }
    }
    free(votes);
    return true;
}

bool ss_complete_labels(struct ss_points codebook, int32_t *codeword_labels, struct ss_error *error)
{
    uint32_t *labelled;
    if (!SS_NEW(labelled, codebook.count, error))
        return false;
    size_t count = 0;
    for (uint32_t k = 0; k < codebook.count; k++)
        if (codeword_labels[k] >= 0)
            labelled[count++] = k;
    for (size_t k = 0; k < codebook.count; k++) {
        float least = INFINITY;
        for (size_t i = 0, rivals = codeword_labels[k] < 0 ? count : 0; i < rivals; i++) {
            float square = ss_distance(SS_SQUARED_EUCLIDEAN, ss_point(codebook, k),
                                       ss_point(codebook, labelled[i]), codebook.dimensions);
            if (square < least) {
                least = square;
                codeword_labels[k] = codeword_labels[labelled[i]];
            }
        }
    }
    free(labelled);
    return true;
}

void ss_predict_from_winners(const int32_t *winners, size_t count, const int32_t *codeword_labels,
                             int32_t *predictions)
{
    for (size_t i = 0; i < count; i++)
        predictions[i] = winners[i] < 0 ? -1 : codeword_labels[winners[i]];
}

bool ss_stratified_folds(const int32_t *labels, size_t count, size_t classes, size_t folds,
                         uint64_t seed, uint64_t repeat, uint32_t *fold_of, struct ss_error *error)
{
    if (folds < 2 || folds > count)
        return ss_reject(error, "cannot split %zu samples into %zu folds", count, folds);
    uint32_t *order;
    if (!SS_NEW(order, count, error))
        return false;
    for (size_t i = 0; i < count; i++)
        order[i] = (uint32_t)i;
    struct ss_random random = ss_random_stream(seed, "folds", repeat);
    ss_random_shuffle(&random, order, count);

    /* Deal the samples out like cards, one class after another. */
    size_t dealt = 0;
    for (int32_t label = -1; label < (int32_t)classes; label++)
        for (size_t i = 0; i < count; i++)
            if (labels[order[i]] == label)
                fold_of[order[i]] = (uint32_t)(dealt++ % folds);
    free(order);
    return true;
}
