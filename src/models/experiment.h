/* What was asked: an experiment file, read and checked. */
#pragma once

#include "config/config.h"
#include "data/dataset.h"
#include "models/hardware.h"

struct ss_experiment {
    struct ss_config *config;
    const struct ss_recipe *recipe;
    void *design; /* what the recipe has read; all models of the experiment share it */

    int model; /* the recipe's place in the list */
    int64_t seed;
    const char *baselines;
    struct ss_paths start_from;
    double checkpoint_seconds;
    struct ss_data_options data;
    struct ss_hardware hardware;
    double duration;       /* ms, for a model that takes no data */
    size_t folds, repeats; /* of cross-validation, if the recipe asks for that; otherwise 0 */

    void (*notice)(void *context, const char *line); /* may be NULL */
    void *notice_context;
};

/* Tells the user of something that is no error. */
SS_PRINTF(2) void ss_notify(const struct ss_experiment *experiment, const char *format, ...);

/* Passes on a data set's notices, but for those that `told` has too. That may be NULL. */
void ss_notify_of_data(const struct ss_experiment *experiment, const struct ss_dataset *dataset,
                       const struct ss_dataset *told);

/* Gives data.train_samples this value, in the stored experiment too, unless it has one. */
bool ss_default_train_samples(struct ss_experiment *experiment, uint64_t count,
                              struct ss_error *error);

/* Whether it starts from a stored model. */
static inline bool ss_trains_on(const struct ss_experiment *experiment)
{
    return experiment->start_from.count > 0;
}
