/* Virtual receptors as a part of a model: placing them, and keeping them. */
#pragma once

#include "coding/receptors.h"
#include "models/training.h"
#include "store/store.h"

/* Places them by neural gas on the model's first draws, or at `codebook`, which is in the data's
 * own units, and fits their range. */
bool ss_receptors_place(struct ss_receptors *receptors, const struct ss_model *model,
                        const struct ss_training *training, const double *codebook,
                        struct ss_error *error);

/* Both have the same count. */
void ss_receptors_inherit(struct ss_receptors *fresh, const struct ss_receptors *placed);

void ss_receptors_serialize(struct ss_receptors *receptors, struct ss_snapshot *snapshot);

void ss_store_receptors(struct ss_store *store, const struct ss_receptors *receptors);
void ss_store_receptor_ranges(struct ss_store *store, const struct ss_receptors *receptors);

/* For receptors that have their positions. */
bool ss_archive_receptor_ranges(struct ss_archive *result, struct ss_receptors *receptors,
                                struct ss_error *error);
