#include "base/memory.h"
#include "data/schema.h"
#include "models/recipe.h"

bool ss_model_create(struct ss_model *model, const struct ss_experiment *experiment,
                     struct ss_error *error)
{
    *model = (struct ss_model){.experiment = experiment, .seed = (uint64_t)experiment->seed};
    model->schema = &model->stored_schema;
    model->stage_count = 1;
    model->state =
        ss_pool_add(&model->pool, ss_allocate(1, experiment->recipe->state_size, error), error);
    return model->state;
}

void ss_model_free(struct ss_model *model)
{
    if (model->state)
        model->experiment->recipe->release(model->state);
    ss_pool_free(&model->pool);
    free(model->codeword_classes);
    ss_stored_schema_free(&model->stored_schema);
    ss_scaling_free(&model->scaling);
    ss_network_free(&model->network);
    *model = (struct ss_model){0};
}

struct ss_timing ss_timing_with_flaws(const struct ss_model *model)
{
    struct ss_timing timing = model->protocol.timing;
    if (model->protocol.code->group_size) /* random sources stop with the stimulus */
        return timing;
    double reach = ss_flaws_reach(&model->network.populations[model->protocol.input].flaws);
    double overhang = fmin(reach, timing.gap);
    return (struct ss_timing){timing.stimulus + overhang, timing.gap - overhang,
                              fmax(timing.first - reach, 0),
                              fmin(timing.last + reach, timing.stimulus + timing.gap)};
}
