#include "models/recipe.h"

extern const struct ss_recipe ss_som_recipe, ss_cluster_recipe, ss_classifier_recipe,
    ss_network_recipe;

/* In the order of SS_RECIPE_NAMES. */
const struct ss_recipe *const ss_recipes[] = {&ss_som_recipe, &ss_cluster_recipe,
                                              &ss_classifier_recipe, &ss_network_recipe, NULL};
