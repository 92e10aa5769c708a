#include "base/memory.h"
#include "base/random.h"
#include "coding/latency.h"
#include "kernel/fixture.h"
#include "plasticity/rules.h"

static struct ss_error error;
static const struct ss_latency_code ring = {10, 0.6, 0.05, 0.95, 10, 0.5, 12.5, .gap = 12.5};
static const struct ss_latency_code pair = {2, 1.2, 0.4, 0.6, 10, 0.5, 12.5, .gap = 37.5};

static double ring_distance(const struct ss_latency_code *code, double value, size_t encoder)
{
    double centre = ((double)(encoder % code->bank) + 0.5) / (double)code->bank;
    double apart = fabs(code->low + (code->high - code->low) * value - centre);
    return fmin(apart, 1 - apart);
}

static const struct ss_spike *encode(struct ss_encoder *encoder, const struct ss_latency_code *code,
                                     const float *values, size_t dimensions, size_t *count)
{
    assert_ok(ss_encoder_create(encoder, ss_code_named("fine"), code, dimensions, &error));
    struct ss_stimulus stimulus = ss_encode(encoder, (struct ss_sample){.values = values});
    *count = stimulus.spike_count;
    return stimulus.spikes;
}

static void decode(const struct ss_latency_code *code, const struct ss_rule *rule,
                   struct ss_synapses synapses, float *codebook)
{
    struct ss_population sheet = {.parameters = &(struct ss_lif){.tau_m = 1.3, .tau_exc = 2.8}};
    ss_latency_decode(code, &(struct ss_network){.populations = &sheet},
                      &(struct ss_projection){.synapses = synapses, .rule = rule}, codebook);
}

Test(latency, a_bank_fires_outwards_at_the_known_times)
{
    const double times[] = {6.9315, 7.0723, 7.5197, 8.3603, 9.7930, 12.2951};
    struct ss_encoder encoder;
    size_t count;
    const struct ss_spike *spikes = encode(&encoder, &ring, (float[]){0}, 1, &count);
    cr_assert_eq(count, 10);
    for (size_t i = 0; i < count; i++)
        cr_assert_float_eq(spikes[i].time, times[SS_MIN(spikes[i].neuron, 10 - spikes[i].neuron)],
                           1e-4);
    ss_encoder_free(&encoder);
}

/* When a real LIF neuron with the encoder's drive first fires. */
static double simulated_latency(const struct ss_latency_code *code, double distance)
{
    static struct spike_log log;
    struct ss_network network = {0};
    struct ss_lif lif = plain_lif();
    lif.tau_m = code->tau_m;
    lif.v_threshold = code->v_threshold;
    lif.drive = exp(-distance * distance / (2 * code->width * code->width));
    add_lif(&network, 1, lif);
    run_and_free(&network, code->stimulus, &log);
    return log.count > 0 ? log.spikes[0].time : INFINITY;
}

Test(latency, spikes_are_sorted_and_are_those_of_driven_neurons)
{
    enum { DIMENSIONS = 70 };
    const struct ss_latency_code narrow = {7, 0.2, 0, 1, 10, 0.5, 12.5, .gap = 0};
    const struct ss_latency_code *codes[] = {&ring, &pair, &narrow};
    struct ss_random random = ss_random_stream(1, "values", 0);
    for (size_t c = 0; c < 3; c++) {
        float sample[DIMENSIONS] = {0, 1, 0.5f, 0.5f};
        for (size_t i = 4; i < DIMENSIONS; i++)
            sample[i] = (float)ss_random_uniform(&random);
        struct ss_encoder encoder;
        size_t count, bank = codes[c]->bank;
        const struct ss_spike *spikes = encode(&encoder, codes[c], sample, DIMENSIONS, &count);
        double times[DIMENSIONS * 10] = {0};
        for (size_t i = 0; i < count; i++) {
            cr_assert(i == 0 || spikes[i].time >= spikes[i - 1].time);
            times[spikes[i].neuron] = spikes[i].time;
        }
        for (size_t i = 0; i < DIMENSIONS * bank; i++) {
            double time = simulated_latency(codes[c], ring_distance(codes[c], sample[i / bank], i));
            cr_assert_float_eq(times[i], isinf(time) ? 0 : time, 1e-9);
        }
        ss_encoder_free(&encoder);
    }
}

Test(latency, potentials_decode_to_the_value_whenever_the_neuron_fired)
{
    const struct ss_latency_code wide = {10, 0.6, 0.2, 0.8, 10, 0.5, 12.5, .gap = 0};
    const struct ss_latency_code *codes[] = {&pair, &wide};
    for (size_t c = 0; c < 2; c++) {
        struct ss_synapses synapses;
        assert_ok(ss_synapses_dense(&synapses, codes[c]->bank, 21, &error));
        for (size_t k = 0; k < synapses.sources; k++)
            for (size_t j = 0; j < 21; j++) {
                double arrival = ss_latency_at(codes[c], ring_distance(codes[c], j / 20.0, k));
                double lag = fmax(7.45 + 0.2 * (double)(j % 3) - arrival, 0);
                synapses.weights[k * synapses.stride + j] =
                    (float)(2.8 / 1.5 * (exp(-lag / 2.8) - exp(-lag / 1.3)));
            }
        float codebook[21];
        decode(codes[c], &ss_psp_rule, synapses, codebook);
        for (size_t j = 0; j < 21; j++)
            cr_assert_float_eq(codebook[j], j / 20.0, 1e-4, "%g at %zu", codebook[j], j);
        ss_synapses_free(&synapses);
    }
}

Test(latency, the_circular_mean_wraps_round_the_ring_and_is_clamped)
{
    struct ss_synapses synapses;
    assert_ok(ss_synapses_dense(&synapses, 10, 3, &error));
    float *weights = synapses.weights, codebook[3];
    size_t row = synapses.stride;
    weights[3 * row] = weights[4 * row] = 0.5f;
    weights[9 * row + 1] = weights[3 * row + 1] = 0.3f;
    weights[9 * row + 2] = 0.9f, weights[2] = 0.1f;
    decode(&ring, &ss_trace_rule, synapses, codebook);
    cr_assert_float_eq(codebook[0], (0.4 - 0.05) / 0.9, 1e-6);
    cr_assert_float_eq(codebook[1], (0.15 - 0.05) / 0.9, 1e-6);
    cr_assert_eq(codebook[2], 1);
    ss_synapses_free(&synapses);
}
