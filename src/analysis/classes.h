/* Scoring and splitting labelled samples. A label is a class's index. A prediction is one too,
 * or -1 for none, which counts as wrong. Samples labelled -1 are not scored and do not vote. */
#pragma once

#include "analysis/points.h"

#include <stddef.h>
#include <stdint.h>

/* From 0 to 1; NAN without samples. */
double ss_accuracy(const int32_t *labels, const int32_t *predictions, size_t count);

/* Fills `confusion`, which has a row for each true class and `classes + 1` columns: one for each
 * predicted class, and a last for no prediction. */
void ss_confusion_matrix(const int32_t *labels, const int32_t *predictions, size_t count,
                         size_t classes, int64_t *confusion);

/* Gorodkin's (2004) correlation coefficient of such a matrix: 1 is perfect and 0 is chance.
 * It is 0 too where all the labels, or all the predictions, are the same. */
double ss_r_k(const int64_t *confusion, size_t classes);

/* Gives each codeword the class that it won most often (of equals, the first), or -1 if it never
 * won. A winner of -1 is a silent sample. */
bool ss_label_codewords(const int32_t *winners, const int32_t *labels, size_t count, size_t classes,
                        size_t codewords, int32_t *codeword_labels, struct ss_error *error);

/* Gives each codeword that has no class that of the nearest one that has. */
bool ss_complete_labels(struct ss_points codebook, int32_t *codeword_labels,
                        struct ss_error *error);

/* Predicts for each sample the label of its winner. */
void ss_predict_from_winners(const int32_t *winners, size_t count, const int32_t *codeword_labels,
                             int32_t *predictions);

/* Fills `fold_of` with the fold in which each sample is tested. The folds' sizes differ by one at
 * most, and so do their shares of each class. Each `repeat` gives another split. */
bool ss_stratified_folds(const int32_t *labels, size_t count, size_t classes, size_t folds,
                         uint64_t seed, uint64_t repeat, uint32_t *fold_of, struct ss_error *error);
