/* Which stored number is white. Bytes say so themselves. 16-bit files may hold a sensor's 10 or 12
 * bits, and floats or wide integers may hold 8-bit levels, so there the brightest pixel decides. */
#pragma once

#include "data/scaling.h"

/* For training pictures: sets the schema's white from those of the first file's kind, and brings
 * any others to the same units. Tables are left alone. */
bool ss_find_white(struct ss_dataset *dataset, const struct ss_data_options *options,
                   struct ss_error *error);

/* Brings new pictures to the units of a model's training pictures. */
bool ss_match_white(struct ss_dataset *dataset, const struct ss_data_options *options,
                    const struct ss_schema *schema, const struct ss_scaling *scaling,
                    struct ss_error *error);
