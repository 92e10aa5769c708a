/* The means for a recipe's `inherit`: training on from a stored model. */
#pragma once

#include "models/model.h"

/* Whether samples of this schema are like those that a stored model learnt from. */
bool ss_has_same_schema(const struct ss_schema *now, const struct ss_schema *before,
                        struct ss_error *error);

/* Takes over the synapses of the earlier network's projection of that name. */
bool ss_inherit_synapses(struct ss_model *model, struct ss_model *earlier, const char *projection,
                         struct ss_error *error);

/* Requires the same classes, for a model whose weights stand for them. */
bool ss_inherit_classes(const struct ss_model *model, const struct ss_model *earlier,
                        struct ss_error *error);
