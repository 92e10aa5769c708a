/* All that a [data] section names, ready for a model. */
#pragma once

#include "data/dataset.h"
#include "data/sampling.h"
#include "data/scaling.h"

struct ss_data {
    struct ss_dataset *train;
    struct ss_dataset *test;   /* NULL where the experiment names none */
    struct ss_scaling scaling; /* fitted on `train` */
};

/* Each set has at least one sample. After a failure there is nothing to free. */
bool ss_data_load(struct ss_data *data, const struct ss_data_options *options,
                  struct ss_error *error);

/* The same where training goes on from a result, whose categories, white and scaling then hold.
 * `start_from` may be empty. One that cannot be read or does not fit is the caller's to refuse. */
bool ss_data_load_after(struct ss_data *data, const struct ss_data_options *options,
                        struct ss_paths start_from, struct ss_error *error);

/* Data for a trained model, in the units of its training data. Its
 * notices say where it lies far outside the training range. */
struct ss_dataset *ss_data_load_new(struct ss_paths paths, struct ss_paths label_paths,
                                    const struct ss_data_options *options,
                                    const struct ss_schema *schema,
                                    const struct ss_scaling *scaling, struct ss_error *error);

void ss_data_free(struct ss_data *data);
