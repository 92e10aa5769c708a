#include "base/memory.h"
#include "coding/code.h"

bool ss_encoder_create(struct ss_encoder *self, const struct ss_code *code, const void *parameters,
                       size_t dimensions, struct ss_error *error)
{
    size_t inputs = code->inputs(parameters, dimensions);
    size_t bytes = code->workspace_size ? code->workspace_size(parameters, dimensions) : 0;
    *self = (struct ss_encoder){.code = code, .parameters = parameters, .dimensions = dimensions};
    return SS_NEW(self->spikes, inputs, error) && SS_NEW(self->rates, inputs, error) &&
           (self->workspace = ss_allocate(bytes, 1, error));
}

void ss_encoder_free(struct ss_encoder *self)
{
    free(self->spikes);
    free(self->rates);
    free(self->workspace);
    *self = (struct ss_encoder){0};
}
