/* A trained model, read back from its result. */
#pragma once

#include "models/recipe.h"

/* Fills both. Also after a failure, free the model and then the experiment's config. */
bool ss_model_load(struct ss_model *model, struct ss_experiment *experiment, const char *path,
                   struct ss_error *error);

/* Builds an untrained model, and gives it the scaling and the learning of experiment.start_from. */
bool ss_model_build_on_earlier(struct ss_model *model, struct ss_experiment *experiment,
                               struct ss_training *training, struct ss_error *error);

bool ss_codeword_classes_are_sound(const struct ss_model *model);
