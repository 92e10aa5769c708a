/* Looks over a loaded data set for what would spoil a result in silence, and adds to its notices.
 */
#pragma once

#include "data/scaling.h"

/* Wild values, pictures that are all but black, and samples that are all alike. */
bool ss_review_training_data(struct ss_dataset *dataset, const struct ss_scaling *scaling,
                             struct ss_error *error);

/* Values far outside the range that the scaling was fitted on, or in a mere sliver of it. */
bool ss_review_new_data(struct ss_dataset *dataset, const struct ss_scaling *scaling,
                        struct ss_error *error);
