/* The latency code with two broad encoders per value. It needs few spikes, and exact time. */
#include "coding/latency.h"

#define ROW(...) SS_REAL_ROW(struct ss_latency_code, __VA_ARGS__)

static const struct ss_parameter parameters[] = {
    SS_INTEGER_ROW(struct ss_latency_code, bank, "2", 2, SS_MOST_IN_BANK, "encoders per dimension"),
    ROW(width, "1.2", NULL, 1e-3, 100, "width of an encoder's tuning curve, on a ring of length 1"),
    ROW(low, "0.4", NULL, 0, 1, "where on the ring the least value lies"),
    ROW(high, "0.6", NULL, 0, 1, "where on the ring the greatest value lies"),
    ROW(tau_m, "10", "ms", 1e-3, 1e4, "time constant of an encoder"),
    ROW(v_threshold, "0.5", NULL, 1e-6, 0.999999,
        "an encoder's threshold; its greatest drive is 1"),
    ROW(stimulus, "12.5", "ms", 1e-3, 1e4, "how long a sample drives the encoders"),
    ROW(gap, "37.5", "ms", 0, 1e4, "silence after each sample"),
    {0}};

const struct ss_code ss_fine_code = {.name = "fine",
                                     .parameters = parameters,
                                     .parameters_size = sizeof(struct ss_latency_code),
                                     .inputs = ss_latency_inputs,
                                     .encode = ss_latency_encode,
                                     .workspace_size = ss_latency_workspace_size,
                                     .timing = ss_latency_timing,
                                     .decode = ss_latency_decode,
                                     .fault = ss_latency_fault,
                                     .runner_name = "latency"};
