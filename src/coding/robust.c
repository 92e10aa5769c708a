/* The latency code with narrow encoders along a line, of which the nearest few fire. Values that
 * differ then drive different synapses, so the winner leads by a margin that a chip can keep. */
#include "base/memory.h"
#include "coding/latency.h"
#include "coding/line.h"
#include "kernel/rule.h"

#define INTEGER(...) SS_INTEGER_ROW(struct ss_latency_code, __VA_ARGS__)
#define ROW(...) SS_REAL_ROW(struct ss_latency_code, __VA_ARGS__)

static const struct ss_parameter parameters[] = {
    INTEGER(spikes, "", 2, SS_MOST_IN_BANK,
            "how many encoders fire for a value; absent: 3, or 3 in 8 of a larger bank"),
    INTEGER(bank, "", 2, SS_MOST_IN_BANK, "encoders per dimension; absent: 8 for every 3 spikes"),
    ROW(width, "", NULL, 1e-3, 100,
        "the distance at which an encoder's drive has halved, on a line of length 1; absent: "
        "0.44, or what suits the keys above and v_threshold"),
    ROW(v_threshold, "0.5", NULL, 1e-3, 0.99, "an encoder's threshold; its greatest drive is 1"),
    ROW(tau_m, "", "ms", 1e-3, 1e4,
        "time constant of an encoder; absent: 10, or what fits a given stimulus or a short gap"),
    ROW(stimulus, "", "ms", 1e-3, 1e5,
        "how long a sample drives the encoders; absent: until the last spike, about 12.5"),
    SS_LINE_ROWS(struct ss_latency_code, "0.22", "0.78"),
    {0}};

static const double USUAL_TAU = 10; /* ms */
/* The share of the way from v_threshold to 1 that threshold / drive goes. Further on, latency
 * grows too steeply with distance. */
static const double USUAL_CLIMB = 0.427, MOST_CLIMB = 0.95;

static struct ss_line line_of(const struct ss_latency_code *code)
{
    return (struct ss_line){code->bank,     code->spikes, code->low,       code->high,
                            code->stimulus, code->gap,    .slowness = 1.72};
}

/* No encoder that fires is further than this from the value. */
static double reach(const struct ss_latency_code *code)
{
    return (double)code->spikes / 2 / (double)code->bank;
}

static double window(const struct ss_latency_code *code)
{
    struct ss_timing timing = ss_latency_timing(code);
    return timing.last - timing.first;
}

/* Where the encoders' time constant is 1. */
static double natural_stimulus(const struct ss_latency_code *code)
{
    double threshold = code->v_threshold, share = threshold * (1 + reach(code) / code->width);
    return -log1p(-fmin(share, threshold + MOST_CLIMB * (1 - threshold)));
}

static double natural_gap(struct ss_latency_code code, double tau_m)
{
    code.tau_m = tau_m;
    ss_fill(&code.stimulus, tau_m * natural_stimulus(&code));
    struct ss_line line = line_of(&code);
    return ss_line_gap(&line, window(&code));
}

static void suit(void *values, const struct ss_listener *asked)
{
    (void)asked;
    struct ss_latency_code *code = values;
    code->is_on_line = true;
    if (!code->spikes)
        code->spikes = code->bank == 2 ? 2 : SS_MAX(3, (3 * code->bank + 4) / 8);
    if (!code->bank)
        code->bank = SS_MIN((8 * code->spikes + 1) / 3, SS_MOST_IN_BANK);
    ss_fill(&code->width, reach(code) / (USUAL_CLIMB * (1 / code->v_threshold - 1)));
    if (!isnan(code->stimulus))
        ss_fill(&code->tau_m, code->stimulus / natural_stimulus(code));
    double hurry = code->gap / natural_gap(*code, USUAL_TAU);
    ss_fill(&code->tau_m, USUAL_TAU * (hurry < 1 && hurry > 0.01 ? hurry : 1));
    ss_fill(&code->stimulus, code->tau_m * natural_stimulus(code));
    ss_fill(&code->gap, natural_gap(*code, code->tau_m));
}

static const char *fault(const void *values, const struct ss_rule *rule, struct ss_error *error)
{
    const struct ss_latency_code *code = values;
    struct ss_line line = line_of(code);
    const char *key = ss_line_fault(&line, rule, error);
    if (key)
        return key;
    double half = 0.5 / (double)code->bank;
    if (code->low < 0.85 * half || code->high > 1 - 0.85 * half)
        return ss_blame(code->low < 1 - code->high ? "low" : "high", error,
                        "a bank of %d tells values apart only from %.3g to %.3g", (int)code->bank,
                        half, 1 - half);
    return ss_latency_shortfall(code, 1.98 * half, error);
}

/* The threshold is the most that any value can reach by the end of the volley, so that no neuron
 * fires before it has heard every spike. */
static bool suit_listener(const void *values, struct ss_listener *listener, struct ss_error *error)
{
    enum { OFFSETS = 16 };
    const struct ss_latency_code *code = values;
    struct ss_line line = line_of(code);
    if (!ss_line_suit_times(&line, window(code), listener, error))
        return false;
    double last = ss_latency_timing(code).last, match = 0;
    for (int i = 0; i < OFFSETS; i++) {
        double squares = 0, first = (double)i / OFFSETS - (double)code->spikes / 2;
        for (int k = 0; k < code->spikes; k++) {
            double time = ss_latency_at(code, (first + k) / (double)code->bank);
            squares += pow(ss_listener_response(listener, last - time), 2);
        }
        match = fmax(match, sqrt(squares));
    }
    ss_line_suit_threshold(&line, match, listener);
    return true;
}

/* The lags of the two strongest encoders give the peak of a bank's histogram, exactly so for a
 * neuron that always sees one value. The wider the histogram, the more its mean counts instead.
 * The mean needs no lags, so it also serves a neuron that fires after its potentials have peaked.
 */
static void decode(const void *values, const struct ss_network *network,
                   const struct ss_projection *afferent, float *codebook)
{
    const double spread = 0.1; /* of values, at which the peak's share is 1 / e */
    const struct ss_latency_code *code = values;
    const struct ss_lif *neuron = network->populations[afferent->to].parameters;
    const struct ss_synapses *synapses = &afferent->synapses;
    struct ss_line line = line_of(code);
    size_t bank = (size_t)code->bank, dimensions = synapses->sources / bank;
    double zero = ss_line_position(&line, 0), span = ss_line_position(&line, 1) - zero;
    double blur = pow((double)code->spikes / 4, 2); /* the most variance that one value leaves */
    bool has_lags = ss_lif_peak_time(1 / neuron->tau_m, 1 / neuron->tau_exc) > window(code);
    ss_latency_decode_lags(code, neuron, synapses, codebook);
    for (size_t dimension = 0; dimension < dimensions; dimension++)
        for (size_t target = 0; target < synapses->targets; target++) {
            const float *weights = synapses->weights + dimension * bank * synapses->stride + target;
            struct ss_moments moments = ss_line_moments(weights, synapses->stride, bank);
            double mean = ss_bounded((moments.mean - zero) / span, 0, 1);
            double excess = fmax(moments.variance - blur, 0) / (span * span * spread * spread);
            float *value = &codebook[target * dimensions + dimension];
            *value = (float)(mean + (has_lags ? exp(-excess) * (*value - mean) : 0));
        }
}

const struct ss_code ss_robust_code = {.name = "robust",
                                       .parameters = parameters,
                                       .parameters_size = sizeof(struct ss_latency_code),
                                       .suit = suit,
                                       .inputs = ss_latency_inputs,
                                       .encode = ss_latency_encode,
                                       .workspace_size = ss_latency_workspace_size,
                                       .timing = ss_latency_timing,
                                       .bundle = ss_latency_bundle,
                                       .bundle_workspace_size = ss_latency_bundle_workspace_size,
                                       .decode = decode,
                                       .fault = fault,
                                       .suit_listener = suit_listener,
                                       .minds_blur = true,
                                       .runner_name = "robust"};
