#include "coding/poisson.h"

#include "base/memory.h"
#include "kernel/rule.h"

const struct ss_parameter ss_poisson_group_parameters[] = {
    SS_INTEGER_ROW(struct ss_poisson_groups, group_size, "", 1, 1e6,
                   "sources per dimension; absent: 10, or as many more as make 7,840 in all"),
    SS_REAL_ROW(struct ss_poisson_groups, max_rate, "40", "Hz", 1e-3, 1e4,
                "their rate at the top value"),
    SS_INTEGER_ROW(struct ss_poisson_groups, order, "1", 1, 1000,
                   "1 for Poisson trains; more for gamma trains, which are more regular"),
    SS_SWITCH_ROW(struct ss_poisson_groups, off, "no",
                  "add as many sources again, which fire the faster the lower the value; for "
                  "tables and patches, the default is yes"),
    {0}};

static size_t group_size(const void *code)
{
    return (size_t)((const struct ss_poisson_groups *)code)->group_size;
}

static size_t inputs(const void *code, size_t dimensions)
{
    return dimensions * group_size(code) * (((const struct ss_poisson_groups *)code)->off ? 2 : 1);
}

static struct ss_stimulus encode(struct ss_encoder *encoder, const float *sample)
{
    const struct ss_poisson_groups *code = encoder->parameters;
    size_t size = group_size(code), dimensions = encoder->dimensions;
    double *rates = encoder->rates, *off_rates = rates + dimensions * size;
    for (size_t dimension = 0; dimension < dimensions; dimension++) {
        double rate = code->max_rate * ss_bounded(sample[dimension], 0, 1);
        for (size_t i = 0; i < size; i++)
            rates[dimension * size + i] = rate;
        for (size_t i = 0; code->off && i < size; i++)
            off_rates[dimension * size + i] = code->max_rate - rate;
    }
    return (struct ss_stimulus){.rates = rates};
}

const struct ss_code ss_poisson_code = {
    .name = "poisson", .inputs = inputs, .encode = encode, .group_size = group_size};

/* Per target: the sum of the values that its synapses stand for, and their number. */
struct tally {
    float *sums, *counts;
};

SS_VECTORISED static void add_rows(struct tally tally, const struct ss_synapses *synapses,
                                   size_t first, size_t count, float zero, float scale)
{
    const size_t targets = synapses->targets;
    for (size_t source = first; source < first + count; source++) {
        const float *weights = synapses->weights + source * synapses->stride;
        SS_EACH_PADDED (i, targets) {
            float exists = ss_is_synapse(weights[i]) ? 1.0f : 0.0f;
            tally.sums[i] += exists * (weights[i] - zero) * scale;
            tally.counts[i] += exists;
        }
    }
}

static float mean_of(struct tally tally, size_t first, size_t count)
{
    double sum = 0, synapses = 0;
    for (size_t i = first; i < first + count; i++) {
        sum += tally.sums[i];
        synapses += tally.counts[i];
    }
    return synapses > 0 ? ss_bounded(sum / synapses, 0, 1) : 0;
}

bool ss_poisson_decode(const struct ss_poisson_groups *code, const struct ss_synapses *synapses,
                       size_t group, double w_min, double w_max, float *codebook,
                       struct ss_error *error)
{
    size_t size = (size_t)code->group_size, stride = synapses->stride;
    size_t dimensions = synapses->sources / inputs(code, 1);
    float scale = (float)(1 / (w_max - w_min));
    struct tally tally;
    if (!SS_NEW(tally.sums, 2 * stride, error))
        return false;
    tally.counts = tally.sums + stride;
    for (size_t dimension = 0; dimension < dimensions; dimension++) {
        memset(tally.sums, 0, 2 * stride * sizeof *tally.sums);
        add_rows(tally, synapses, dimension * size, size, (float)w_min, scale);
        if (code->off)
            add_rows(tally, synapses, (dimensions + dimension) * size, size, (float)w_max, -scale);
        for (size_t i = 0; i < synapses->targets / group; i++)
            codebook[i * dimensions + dimension] = mean_of(tally, i * group, group);
    }
    free(tally.sums);
    return true;
}
