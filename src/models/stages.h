/* Maps in a row, each of which codes what the earlier ones left. The maps choose the winners, and
 * this is the host's part: reading out their codewords, subtracting them, and playing the rest. */
#pragma once

#include "models/training.h"
#include "models/trial.h"

/* Presents a sample to the first `stages` stages in turn, each at rest, from `onset` on. */
bool ss_trial_answer(struct ss_trial *trial, struct ss_sample sample, size_t stages, double onset,
                     struct ss_response *response, struct ss_error *error);

/* Turns training samples into those of a later stage, once the stages before it have learnt. */
struct ss_relay {
    struct ss_trial *trial;
    /* The winners of the first draws, so that no stage is asked twice. They follow from the
     * weights, so a checkpoint does without them. */
    int32_t *winners;
    uint64_t draws;
};

/* Release with ss_relay_free(), also after a failure. */
bool ss_relay_create(struct ss_relay *relay, struct ss_model *model, struct ss_error *error);
void ss_relay_free(struct ss_relay *relay);

/* Replaces training draw `draw` with what `stage` sees of it, which lasts until the next call. */
bool ss_relay_pass(struct ss_relay *relay, size_t stage, uint64_t draw, struct ss_sample *sample,
                   struct ss_error *error);

/* The span with which `stage` sees the whole of what is left of the first draws. */
bool ss_relay_find_span(struct ss_relay *relay, const struct ss_training *training, size_t stage,
                        double *span, struct ss_error *error);
enum { SS_SPAN_DRAWS = 2000 };
#define SS_LEAST_SPAN 1e-4

/* Turns a later stage's codewords from what its map sees into the remainders that they stand for.
 */
void ss_stage_unscale(const struct ss_model *model, size_t stage, const float *seen);

/* Both do nothing for a single stage. Reading takes the place of the first stage's codebook. */
void ss_store_stages(struct ss_store *store, const struct ss_model *model);
bool ss_read_stages(struct ss_model *model, struct ss_archive *result, struct ss_error *error);

bool ss_spans_are_sound(const struct ss_model *model);
