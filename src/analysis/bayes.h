/* Gaussian naive Bayes. */
#pragma once

#include "analysis/points.h"

/* Learns from `train` and its labels (class indices; -1 is left out), and fills `predictions` for
 * `test`. As in scikit-learn, priors are the classes' shares of the training samples, and every
 * variance gains 1e-9 of the greatest variance of any dimension. */
bool ss_naive_bayes(struct ss_points train, const int32_t *labels, size_t classes,
                    struct ss_points test, int32_t *predictions, struct ss_error *error);
