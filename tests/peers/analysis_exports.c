/* The library hides its internal functions. This module hands their addresses to analysis.py. */
#include "analysis/bayes.h"
#include "analysis/classes.h"
#include "analysis/competitive.h"
#include "analysis/kmeans.h"
#include "analysis/pca.h"

#define EXPORT(name)                                                                               \
    __attribute__((visibility("default"))) void (*const name)(void) = (void (*)(void))ss_##name

EXPORT(accuracy);
EXPORT(confusion_matrix);
EXPORT(kmeans);
EXPORT(kmeans_converge);
EXPORT(kohonen);
EXPORT(kohonen_annealing);
EXPORT(mean_manhattan);
EXPORT(mean_rms);
EXPORT(naive_bayes);
EXPORT(nearest_codewords);
EXPORT(neural_gas);
EXPORT(neural_gas_annealing);
EXPORT(pca_fit);
EXPORT(pca_free);
EXPORT(pca_project);
EXPORT(r_k);
EXPORT(topographic_error);
