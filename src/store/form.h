/* What a model's samples look like and how they were scaled, under /input and /classes. */
#pragma once

#include "data/scaling.h"
#include "store/archive.h"
#include "store/store.h"

void ss_store_form(struct ss_store *store, const struct ss_form *form,
                   const struct ss_scaling *scaling);

/* Fills both, which start zeroed. Also after a failure, release them with ss_stored_form_free()
 * and ss_scaling_free(). */
bool ss_archive_form(struct ss_archive *archive, struct ss_form *form, struct ss_scaling *scaling,
                     struct ss_error *error);
void ss_stored_form_free(struct ss_form *form);
