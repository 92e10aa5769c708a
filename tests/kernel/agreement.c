#include "kernel/reference.h"

struct agreement assert_matches_reference(uint64_t seeds, int traits, double tolerance,
                                          starter *start)
{
    static struct spike_log expected, actual;
    struct ss_error error;
    struct agreement found = {0};
    for (uint64_t seed = 0; seed < seeds; seed++) {
        struct ss_network plain = random_network(seed, traits, 0);
        run_reference(&plain, RANDOM_NETWORK_DURATION, &expected);
        found.spikes += expected.count;
        for (const struct ss_simd *const *path = ss_simd_paths; *path; path++) {
            if (!(*path)->is_supported())
                continue;
            struct ss_network network = random_network(seed, traits, 0);
            struct ss_simulation *simulation = start(&network, *path, &actual);
            assert_ok(ss_simulation_run_until(simulation, RANDOM_NETWORK_DURATION, &error));
            assert_same_spikes(&actual, &expected, tolerance);
            assert_in_order(&actual);
            assert_same_weights(&network, &plain, 1e-6);
            found.windows += ss_simulation_window_count(simulation);
            ss_simulation_destroy(simulation);
            ss_network_free(&network);
        }
        ss_network_free(&plain);
    }
    return found;
}
