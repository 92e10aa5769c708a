/* Training on from a stored model: the key start_from. */
#pragma once

#include "coding/receptors.h"
#include "models/job.h"

/* Opens the result that the job starts from, checks that its data has the same schema, and gives
 * the job that result's scaling. Call it once the data is loaded. */
struct ss_job *ss_job_open_earlier(struct ss_job *job, struct ss_error *error);

/* Whether samples of this schema are like those that a stored model learnt from. */
bool ss_has_same_schema(const struct ss_schema *now, const struct ss_schema *before,
                        struct ss_error *error);

/* For a model's `inherit` hook. */

/* Takes over the synapses of the earlier network's projection of that name. */
bool ss_inherit_synapses(struct ss_job *job, struct ss_job *earlier, const char *projection,
                         struct ss_error *error);

/* Exchanges the two, so that the job has the placed receptors. */
void ss_inherit_receptors(struct ss_receptors *fresh, struct ss_receptors *placed);

/* Requires the same classes, for a model whose weights stand for them. */
bool ss_inherit_classes(const struct ss_job *job, const struct ss_job *earlier,
                        struct ss_error *error);
