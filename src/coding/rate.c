/* A rate code. An encoder's rate falls in a line with its distance from the value, and when its
 * spikes come is left to chance.
 *
 * The psp rule sees only an input's latest spike, and cannot learn a count above 1. So more spikes
 * per value come from more encoders by default, and not from faster ones. */
#include "base/memory.h"
#include "base/random.h"
#include "coding/line.h"
#include "kernel/spike_train.h"

#define INTEGER(...) SS_INTEGER_ROW(struct ss_line, __VA_ARGS__)
#define ROW(...) SS_REAL_ROW(struct ss_line, __VA_ARGS__)

static const struct ss_parameter parameters[] = {
    INTEGER(spikes, "", 1, SS_MOST_ON_LINE,
            "spikes for a value, on average; absent: 4, or a sixth of a given bank"),
    INTEGER(bank, "", 2, SS_MOST_ON_LINE, "encoders per dimension; absent: spikes over width"),
    ROW(width, "", NULL, 0.01, 1,
        "the distance at which an encoder's rate reaches 0, on a line of length 1; absent: 0.09 "
        "sqrt(spikes), up to 0.2"),
    SS_SWITCH_ROW(struct ss_line, poisson, "no",
                  "Poisson trains, in place of regular ones with random phases"),
    ROW(stimulus, "", "ms", 1e-3, 1e4,
        "how long the encoders fire; absent: 6, or what fits a short gap"),
    SS_LINE_ROWS(struct ss_line, "0.15", "0.85"),
    {0}};

static void suit(void *values, const struct ss_listener *asked)
{
    (void)asked;
    struct ss_line *code = values;
    if (!code->spikes)
        code->spikes = code->bank ? SS_MAX(code->bank / 6, 1) : 4;
    ss_fill(&code->width, fmin(0.09 * sqrt((double)code->spikes), 0.2));
    if (!code->bank)
        code->bank =
            SS_MAX(SS_MIN(lround((double)code->spikes / code->width + 0.49), SS_MOST_ON_LINE), 2);
    code->slowness = 1.72;
    ss_line_suit_timing(code);
}

static double reach(const struct ss_line *code)
{
    return code->width * (double)code->bank;
}

/* The mean count of an encoder this many spacings from the value. */
static double expected(const struct ss_line *code, double apart)
{
    return (double)code->spikes / reach(code) * (1 - fabs(apart) / reach(code));
}

/* A sample has more spikes than this less often than once in 10^20. */
static size_t room(const struct ss_line *code, size_t dimensions)
{
    double mean = 1.25 * (double)code->spikes * (double)dimensions;
    return (size_t)(mean + 10 * sqrt(mean)) + 40;
}

/* The spikes as drawn, the same sorted, and a bucket for each. */
static size_t workspace_size(const void *code, size_t dimensions)
{
    return (room(code, dimensions) + 1) * (2 * sizeof(struct ss_spike) + sizeof(uint32_t));
}

/* In mean intervals. */
static double wait_for(const struct ss_line *code, struct ss_random *random, bool is_first)
{
    if (code->poisson)
        return -log(ss_random_uniform(random));
    return is_first ? ss_random_uniform(random) : 1;
}

static struct ss_stimulus encode(struct ss_encoder *encoder, const float *values)
{
    const struct ss_line *code = encoder->parameters;
    struct ss_random random = ss_random_stream(encoder->seed, "rate code", encoder->draw);
    size_t count = 0, most = room(code, encoder->dimensions);
    struct ss_spike *drawn = encoder->workspace, *sorted = drawn + most;
    for (size_t i = 0; i < encoder->dimensions; i++) {
        double position = ss_line_position(code, values[i]);
        int first = (int)SS_MAX(position - reach(code) + 1, 0);
        int last = (int)SS_MIN(position + reach(code), (double)code->bank - 1);
        for (int k = first; k <= last; k++) {
            double mean = expected(code, k - position), at = wait_for(code, &random, true);
            while (at < mean && count < most) {
                drawn[count++] = (struct ss_spike){at / mean * code->stimulus,
                                                   (uint32_t)(i * (size_t)code->bank + (size_t)k)};
                at += wait_for(code, &random, false);
            }
        }
    }
    ss_sort_spread_spikes(drawn, sorted, count, (uint32_t *)(sorted + most));
    return (struct ss_stimulus){sorted, count, NULL};
}

static const char *fault(const void *values, const struct ss_rule *rule, struct ss_error *error)
{
    const struct ss_line *code = values;
    const char *key = ss_line_fault(code, rule, error);
    if (key || reach(code) >= 1)
        return key;
    return ss_blame("width", error,
                    "values between two encoders would get too few spikes; with this bank it must "
                    "be at least %.3g",
                    1 / (double)code->bank);
}

static bool suit_listener(const void *values, struct ss_listener *listener, struct ss_error *error)
{
    enum { LAGS = 32 };
    const struct ss_line *code = values;
    if (!ss_line_suit_times(code, code->stimulus, listener, error))
        return false;
    double potential = 0;
    for (int i = 0; i < LAGS; i++)
        potential += ss_listener_response(listener, code->stimulus * (i + 0.5) / LAGS) / LAGS;
    double counts = expected(code, 0) * sqrt(2 * reach(code) / 3); /* the length of their vector */
    ss_line_suit_threshold(code, potential * counts, listener);
    return true;
}

/* What the weights of a neuron that always sees this value are read as. */
static double reading(const struct ss_line *code, double value)
{
    float weights[SS_MOST_ON_LINE];
    for (int k = 0; k < code->bank; k++)
        weights[k] = (float)fmax(expected(code, k - ss_line_position(code, value)), 0);
    return ss_line_moments(weights, 1, (size_t)code->bank).mean;
}

static void decode(const void *code, const struct ss_network *network,
                   const struct ss_projection *afferent, float *codebook)
{
    (void)network;
    ss_line_decode(code, reading(code, 0), reading(code, 1), &afferent->synapses, codebook);
}

const struct ss_code ss_rate_code = {.name = "rate",
                                     .parameters = parameters,
                                     .parameters_size = sizeof(struct ss_line),
                                     .suit = suit,
                                     .inputs = ss_line_inputs,
                                     .encode = encode,
                                     .workspace_size = workspace_size,
                                     .timing = ss_line_timing,
                                     .decode = decode,
                                     .fault = fault,
                                     .suit_listener = suit_listener,
                                     .runner_name = "rate"};
