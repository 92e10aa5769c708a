#include "neurons/types.h"

static const struct ss_parameter parameters[] = {SS_RATE_ROW, {0}};

const struct ss_neuron_type ss_poisson_type = {.name = "poisson",
                                               .parameters = parameters,
                                               .parameters_size = sizeof(struct ss_renewal),
                                               .engine = &ss_renewal_engine,
                                               .is_source = true};
