#include "base/memory.h"
#include "data/schema.h"
#include "models/recipe.h"

bool ss_model_create(struct ss_model *model, const struct ss_experiment *experiment,
                     struct ss_error *error)
{
    *model = (struct ss_model){.experiment = experiment, .seed = (uint64_t)experiment->seed};
    model->schema = &model->stored_schema;
    model->state = ss_allocate(1, experiment->recipe->state_size, error);
    return model->state;
}

void ss_model_free(struct ss_model *model)
{
    if (model->state)
        model->experiment->recipe->release(model->state);
    free(model->state);
    free(model->codeword_classes);
    ss_stored_schema_free(&model->stored_schema);
    ss_scaling_free(&model->scaling);
    ss_network_free(&model->network);
    *model = (struct ss_model){0};
}

float *ss_model_read_codebook(struct ss_model *model, struct ss_archive *result,
                              struct ss_error *error)
{
    size_t codewords;
    float *codebook = ss_archive_codebook(result, &model->scaling, &codewords, error);
    if (codebook && (codewords == model->codewords || ss_reject_misfit(result, error)))
        return model->codebook = codebook;
    free(codebook);
    return NULL;
}
