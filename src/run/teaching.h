/* Giving a model its lessons, and measuring the learning curve on the way. */
#pragma once

#include "run/run.h"

/* Gives lesson `number`, unless its sample is held out. `values` has room for a sample. */
bool ss_teach(struct ss_model *model, struct ss_training *training, uint64_t number, float *values,
              struct ss_error *error);

/* What comes before the first lesson. */
static inline bool ss_model_prepare(struct ss_model *model, struct ss_training *training,
                                    struct ss_error *error)
{
    const struct ss_recipe *recipe = model->experiment->recipe;
    return !recipe->prepare || recipe->prepare(model, training, error);
}

/* The first is for a model that takes data, and the second for one that does not. */
extern const struct ss_phase ss_training_phase, ss_running_phase;
