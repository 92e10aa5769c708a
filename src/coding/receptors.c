#include "coding/receptors.h"

#include "base/memory.h"
#include "base/ranked.h"

bool ss_receptors_allocate(struct ss_receptors *receptors, struct ss_error *error)
{
    size_t count = receptors->count, dimensions = receptors->dimensions;
    return ss_memory_suffices(4.0 * (double)count * (double)dimensions, "the table of receptors",
                              error) &&
           SS_NEW(receptors->positions, count * dimensions, error) &&
           SS_NEW(receptors->nearest, count, error) && SS_NEW(receptors->farthest, count, error);
}

void ss_receptors_free(struct ss_receptors *receptors)
{
    free(receptors->positions);
    free(receptors->nearest);
    free(receptors->farthest);
    *receptors = (struct ss_receptors){0};
}

static double distance(const struct ss_receptors *receptors, size_t receptor, const float *sample)
{
    const float *position = receptors->positions + receptor * receptors->dimensions;
    double sum = 0;
    for (size_t i = 0; i < receptors->dimensions; i++)
        sum += fabs((double)sample[i] - position[i]);
    return sum;
}

void ss_receptors_fit(struct ss_receptors *receptors, const float *samples, size_t count)
{
    if (receptors->range == SS_RANGE_OF_SAMPLE || count == 0)
        return;
    double *nearest = receptors->nearest, *farthest = receptors->farthest;
    double least = INFINITY, most = 0;
    for (size_t k = 0; k < receptors->count; k++) {
        nearest[k] = INFINITY;
        farthest[k] = 0;
        for (size_t i = 0; i < count; i++) {
            double d = distance(receptors, k, samples + i * receptors->dimensions);
            nearest[k] = SS_MIN(nearest[k], d);
            farthest[k] = SS_MAX(farthest[k], d);
        }
        least = SS_MIN(least, nearest[k]);
        most = SS_MAX(most, farthest[k]);
    }
    for (size_t k = 0; k < receptors->count && receptors->range == SS_RANGE_OF_ALL; k++) {
        nearest[k] = least;
        farthest[k] = most;
    }
}

static double cone(double d, double nearest, double farthest)
{
    return d <= nearest ? 1 : d < farthest ? (farthest - d) / (farthest - nearest) : 0;
}

void ss_receptors_respond(const struct ss_receptors *receptors, const float *sample,
                          double *responses)
{
    size_t count = receptors->count;
    double least = INFINITY;
    for (size_t k = 0; k < count; k++) {
        responses[k] = distance(receptors, k, sample);
        least = SS_MIN(least, responses[k]);
    }
    double median = ss_ranked(responses, count, count / 2);
    for (size_t k = 0; k < count; k++)
        responses[k] = receptors->range == SS_RANGE_OF_SAMPLE
                           ? cone(responses[k], least, median)
                           : cone(responses[k], receptors->nearest[k], receptors->farthest[k]);
}

static size_t group_size(const void *receptors)
{
    return ((const struct ss_receptors *)receptors)->group_size;
}

static size_t inputs(const void *receptors, size_t dimensions)
{
    (void)dimensions;
    return ((const struct ss_receptors *)receptors)->count * group_size(receptors);
}

static struct ss_stimulus encode(struct ss_encoder *encoder, const float *sample)
{
    const struct ss_receptors *self = encoder->parameters;
    double *rates = encoder->rates;
    ss_receptors_respond(self, sample, rates);
    for (size_t i = self->count * self->group_size; i-- > 0;) /* downwards: it is in place */
        rates[i] = self->min_rate + (self->max_rate - self->min_rate) * rates[i / self->group_size];
    return (struct ss_stimulus){.rates = rates};
}

const struct ss_code ss_receptor_code = {
    .name = "receptors", .inputs = inputs, .encode = encode, .group_size = group_size};
