/* The first two principal components, for drawing samples and codewords in a plane. */
#pragma once

#include "analysis/points.h"

struct ss_pca {
    float *mean;
    /* Unit vectors whose largest entries are positive; zeros where no variance is left. */
    double *axes[2];
    double explained[2]; /* each axis's share of the variance */
};

/* Beyond a million values, it looks at a fixed random choice of the samples, 1,000 or more.
 * Where two components have nearly the same variance, the axes may be a blend of them. */
bool ss_pca_fit(struct ss_pca *pca, struct ss_points samples, struct ss_error *error);

/* Fills `plane` with x and y for each point. */
void ss_pca_project(const struct ss_pca *pca, struct ss_points points, float *plane);

void ss_pca_free(struct ss_pca *pca);
