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

void ss_data_free(struct ss_data *data);
