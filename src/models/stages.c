#include "models/stages.h"

#include "base/memory.h"

enum { UNASKED = -2, MOST_KEPT_WINNERS = 1 << 25 };
static const double MOST_SPAN = 1e16;

/* What `stage` sees, once trial->redrawn has what the earlier ones gave. */
static struct ss_sample seen_by(struct ss_trial *trial, size_t stage, struct ss_sample sample)
{
    if (stage == 0)
        return sample;
    float gain = (float)(1 / trial->model->stages[stage].span);
    for (size_t d = 0; d < trial->encoder.dimensions; d++)
        trial->remainder[d] = 0.5F + gain * (sample.values[d] - trial->redrawn[d]);
    return (struct ss_sample){.values = trial->remainder};
}

static bool ask(struct ss_trial *trial, size_t stage, struct ss_sample sample, double onset,
                struct ss_response *response, struct ss_error *error)
{
    const struct ss_model *model = trial->model;
    struct ss_sample seen = seen_by(trial, stage, sample);
    trial->input = stage ? model->stages[stage].input : model->protocol.input;
    if (!ss_trial_present(trial, seen, ss_draw_for(trial, seen), onset, error))
        return false;
    *response = ss_trial_decide(trial);
    return true;
}

bool ss_trial_answer(struct ss_trial *trial, struct ss_sample sample, size_t stages, double onset,
                     struct ss_response *response, struct ss_error *error)
{
    const struct ss_model *model = trial->model;
    if (!ask(trial, 0, sample, onset, response, error))
        return false;
    for (size_t stage = 1; stage < stages; stage++) {
        ss_add_stage(ss_model_codebook(model), stage - 1,
                     stage > 1 ? response->later[stage - 2] : response->winner, trial->redrawn);
        struct ss_response own = {.winner = -1};
        onset = ss_next_onset(model, ss_simulation_time(trial->simulation));
        if (model->stages[stage].span > 0 && !ask(trial, stage, sample, onset, &own, error))
            return false;
        response->later[stage - 1] = own.winner;
    }
    return true;
}

bool ss_relay_create(struct ss_relay *self, struct ss_model *model, struct ss_error *error)
{
    size_t earlier = model->stage_count - 1;
    self->draws = SS_MIN((uint64_t)model->experiment->data.train_samples,
                         (uint64_t)MOST_KEPT_WINNERS / earlier);
    if (!SS_NEW(self->winners, self->draws * earlier, error))
        return false;
    for (size_t i = 0; i < self->draws * earlier; i++)
        self->winners[i] = UNASKED;
    return (self->trial = ss_trial_create(model, &model->network, error)) != NULL;
}

void ss_relay_free(struct ss_relay *self)
{
    ss_trial_destroy(self->trial);
    free(self->winners);
}

/* Leaves what the stages before `stage` give in trial->redrawn. */
static bool redraw(struct ss_relay *self, size_t stage, uint64_t draw, struct ss_sample sample,
                   struct ss_error *error)
{
    const struct ss_model *model = self->trial->model;
    int32_t *kept = draw < self->draws ? self->winners + draw * (model->stage_count - 1) : NULL;
    for (size_t earlier = 0; earlier < stage; earlier++) {
        struct ss_response response = {.winner = kept ? kept[earlier] : UNASKED};
        if (response.winner == UNASKED && !ask(self->trial, earlier, sample, 0, &response, error))
            return false;
        if (kept)
            kept[earlier] = response.winner;
        ss_add_stage(ss_model_codebook(model), earlier, response.winner, self->trial->redrawn);
    }
    return true;
}

bool ss_relay_pass(struct ss_relay *self, size_t stage, uint64_t draw, struct ss_sample *sample,
                   struct ss_error *error)
{
    if (!redraw(self, stage, draw, *sample, error))
        return false;
    *sample = seen_by(self->trial, stage, *sample);
    return true;
}

bool ss_relay_find_span(struct ss_relay *self, const struct ss_training *training, size_t stage,
                        double *span, struct ss_error *error)
{
    struct ss_trial *trial = self->trial;
    uint64_t draws = (uint64_t)trial->model->experiment->data.train_samples;
    *span = SS_LEAST_SPAN;
    for (uint64_t draw = 0; draw < SS_MIN(draws, SS_SPAN_DRAWS); draw++) {
        struct ss_place place = ss_place_drawn(training->dataset, training->order_seed, draw);
        struct ss_sample sample = ss_trial_read(trial, training->dataset, place);
        if (!redraw(self, stage, draw, sample, error))
            return false;
        for (size_t d = 0; d < trial->encoder.dimensions; d++)
            *span = fmax(*span, 2 * fabsf(sample.values[d] - trial->redrawn[d]));
    }
    return true;
}

void ss_stage_unscale(const struct ss_model *model, size_t stage, const float *seen)
{
    size_t size = model->codewords * model->schema->dimensions;
    for (size_t i = 0; i < size; i++)
        model->codebook[stage * size + i] = (float)((seen[i] - 0.5) * model->stages[stage].span);
}

void ss_store_stages(struct ss_store *store, const struct ss_model *model)
{
    size_t count = model->stage_count;
    if (count == 1)
        return;
    double spans[SS_MOST_STAGES] = {1};
    for (size_t stage = 1; stage < count; stage++)
        spans[stage] = model->stages[stage].span;
    ss_store_array(store, SS_PATH_STAGE_SPANS, spans, SS_EXTENT(count), "stage");
    ss_store_array(store, SS_PATH_STAGE_CODEBOOKS, model->codebook,
                   SS_EXTENT(count, model->codewords, model->schema->dimensions),
                   "stage, codeword, dimension");
}

bool ss_spans_are_sound(const struct ss_model *model)
{
    for (size_t stage = 1; stage < model->stage_count; stage++) {
        double span = model->stages[stage].span;
        if (span != 0 && !(span >= SS_LEAST_SPAN && span <= MOST_SPAN))
            return false;
    }
    return true;
}

bool ss_read_stages(struct ss_model *model, struct ss_archive *result, struct ss_error *error)
{
    size_t count = model->stage_count;
    if (count == 1)
        return true;
    struct ss_extent extent = SS_EXTENT(count, model->codewords, model->schema->dimensions);
    double spans[SS_MOST_STAGES];
    if (!ss_archive_array(result, SS_PATH_STAGE_SPANS, spans, SS_EXTENT(count), error) ||
        !ss_archive_load(result, SS_PATH_STAGE_CODEBOOKS, model->codebook, &extent, error) ||
        !ss_pool_add(&model->pool, model->codebook, error))
        return false;
    for (size_t stage = 1; stage < count; stage++)
        model->stages[stage].span = spans[stage];
    bool is_sound = ss_spans_are_sound(model);
    for (size_t i = 0; i < ss_extent_count(extent); i++)
        is_sound &= fabsf(model->codebook[i]) <= MOST_SPAN;
    return is_sound ||
           ss_reject(error, "%s: " SS_PATH_STAGES " is out of range", ss_archive_name(result));
}
