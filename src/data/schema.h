/* What a model's samples look like and how they were scaled, in a result file. */
#pragma once

#include "data/scaling.h"
#include "store/archive.h"
#include "store/store.h"

void ss_store_schema(struct ss_store *store, const struct ss_schema *schema,
                     const struct ss_scaling *scaling);

/* Fills both, which start zeroed. Also after a failure, release them with ss_stored_schema_free()
 * and ss_scaling_free(). */
bool ss_archive_schema(struct ss_archive *archive, struct ss_schema *schema,
                       struct ss_scaling *scaling, struct ss_error *error);
void ss_stored_schema_free(struct ss_schema *schema);

/* A result's /codebook, scaled to 0..1. Release with free(). */
float *ss_archive_codebook(struct ss_archive *result, const struct ss_scaling *scaling,
                           size_t *codewords, struct ss_error *error);
