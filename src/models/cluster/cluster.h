/* `model = cluster`: its state, and the parts of its recipe. */
#pragma once

#include "models/cluster/layers.h"
#include "models/receptors.h"
#include "models/recipe.h"

struct ss_cluster {
    struct ss_receptors receptors; /* none, unless method = neural_gas */

    /* The rest serves training alone. */
    struct ss_encoder encoder;
    bool *blank; /* per dimension: whether prototypes leave it out */
    double *teacher_rates;
    /* Per cluster neuron, the share of its input that adaptation leaves it; and its sum over the
     * presentations of the last epoch. */
    double *sensitivities, *sensitivity_sums;
    double stimulus_sum; /* ms */
};

static inline const struct ss_cluster_design *ss_cluster_design(const struct ss_model *model)
{
    return model->experiment->design;
}

/* Finds the mask and the drive from the first `plan.probe` training samples. */
bool ss_cluster_fit_inputs(struct ss_model *model, const struct ss_training *training,
                           struct ss_error *error);

/* Gives each group the class to which it has learnt most weight. That is the prediction where the
 * group wins, and the association layer stays silent. */
bool ss_cluster_name_groups(struct ss_model *model, struct ss_error *error);

/* Reads the weights as prototypes into the codebook, and names the groups. */
bool ss_cluster_decode(struct ss_model *model, struct ss_error *error);

bool ss_cluster_learn(struct ss_model *model, struct ss_training *training, struct ss_lesson lesson,
                      struct ss_error *error);
