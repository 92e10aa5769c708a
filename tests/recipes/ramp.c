/* A toy code: one input of a pair fires the sooner the greater the value, and the other the later.
 * It reads the weights of the toy rule, with its default span. */
#include "coding/code.h"
#include "kernel/rule.h"

struct ramp {
    double length;
};

static const struct ss_parameter parameters[] = {
    SS_REAL_ROW(struct ramp, length, "0.5", "ms", 0.01, 2, "from the first spike to the last"),
    {0}};

static size_t inputs(const void *values, size_t dimensions)
{
    (void)values;
    return 2 * dimensions;
}

static struct ss_timing timing(const void *values)
{
    double length = ((const struct ramp *)values)->length;
    return (struct ss_timing){.stimulus = length, .gap = 50, .last = length};
}

static struct ss_stimulus encode(struct ss_encoder *encoder, const float *sample)
{
    double length = timing(encoder->parameters).stimulus;
    size_t count = 2 * encoder->dimensions;
    for (uint32_t i = 0; i < count; i++) {
        double value = ss_bounded(sample[i / 2], 0, 1);
        encoder->spikes[i] = (struct ss_spike){length * (i % 2 ? value : 1 - value), i};
    }
    ss_sort_spikes(encoder->spikes, count);
    return (struct ss_stimulus){encoder->spikes, count, NULL};
}

static void decode(const void *values, const struct ss_network *network,
                   const struct ss_projection *afferent, float *codebook)
{
    (void)network;
    const struct ss_synapses *synapses = &afferent->synapses;
    size_t dimensions = synapses->sources / 2;
    for (size_t i = 0; i < synapses->targets * dimensions; i++) {
        const float *pair =
            synapses->weights + i % dimensions * 2 * synapses->stride + i / dimensions;
        double lead = 4 * (pair[0] - pair[synapses->stride]);
        codebook[i] = ss_bounded(0.5 + lead / timing(values).stimulus / 2, 0, 1);
    }
}

const struct ss_code ss_ramp_code = {.name = "ramp",
                                     .parameters = parameters,
                                     .parameters_size = sizeof(struct ramp),
                                     .inputs = inputs,
                                     .encode = encode,
                                     .timing = timing,
                                     .decode = decode};
