/* Seeded random networks: the kernel against the reference, and against itself. */
#include "base/memory.h"
#include "kernel/reference.h"

static struct ss_error error;
static struct spike_log expected, actual;

static void compare_with_reference(int traits, double tolerance)
{
    cr_assert_gt(assert_matches_reference(25, traits, tolerance, start_logged).spikes, 1000);
}

Test(kernel_property, dense_networks_match_the_reference)
{
    compare_with_reference(DENSE_ONLY, 1e-9);
}

Test(kernel_property, dense_networks_with_jumps_and_negative_weights_match_the_reference)
{
    compare_with_reference(DENSE_ONLY | SIGNED, 1e-9);
    compare_with_reference(DENSE_ONLY | SIGNED | PLASTIC, 1e-6);
}

/* Nothing comes between the spikes of one source, so they are taken in long steps. */
Test(kernel_property, long_volleys_of_signed_input_match_the_reference)
{
    size_t seen = 0;
    for (uint64_t seed = 0; seed < 24; seed++) {
        struct ss_random random = ss_random_stream(seed, "signed volleys", 0);
        struct ss_spike spikes[800];
        for (size_t i = 0; i < SS_COUNT(spikes); i++)
            spikes[i] = (struct ss_spike){20 * ss_random_uniform(&random),
                                          (uint32_t)ss_random_below(&random, 200)};
        struct ss_network network = {0};
        enum ss_receptor receptor = (enum ss_receptor)(seed % 3);
        add_list(&network, 200, spikes, SS_COUNT(spikes));
        add_lif(&network, 6, plain_lif());
        connect_all(&network, 0, 1, receptor, 0.1, 0, SS_DENSE);
        network.projections[0].gain = (receptor == SS_JUMP ? 0.05 : 0.6) * (seed % 2 ? -1 : 1);
        struct ss_synapses *synapses = &network.projections[0].synapses;
        for (struct ss_synapse_walk walk = {0}; ss_synapses_next(synapses, &walk);)
            synapses->weights[walk.index] =
                (float)(ss_random_normal(&random) + 0.04 * (walk.synapse.target - 2.5));
        run_reference(&network, 25, &expected);
        run_and_free(&network, 25, &actual);
        assert_same_spikes(&actual, &expected, 1e-9);
        seen += expected.count;
    }
    cr_assert_gt(seen, 100);
}

Test(kernel_property, mixed_networks_match_the_reference)
{
    compare_with_reference(0, 1e-9);
}

/* A learnt weight may round to the neighbouring float, which moves spikes by some 1e-7 ms. */
Test(kernel_property, dense_networks_learn_as_the_reference_does)
{
    compare_with_reference(DENSE_ONLY | PLASTIC, 1e-6);
}

Test(kernel_property, mixed_networks_learn_as_the_reference_does)
{
    compare_with_reference(PLASTIC, 1e-6);
}

/* The same input, after the neurons have settled: early on, and across an epoch a year later.
 * Its times are exact in binary, so the run is one whose tolerance does not grow with the clock. */
Test(kernel_property, late_spikes_keep_their_precision)
{
    const double early = 1024, late = 4096.0 * 8e6 - 16;
    for (uint64_t seed = 0; seed < 20; seed++) {
        for (int run = 0; run < 2; run++) {
            double start = run ? late : early;
            struct spike_log *log = run ? &actual : &expected;
            struct ss_network network =
                random_network(seed, PLASTIC | (seed % 2 ? DENSE_ONLY : 0), start);
            for (size_t i = 1; i < network.population_count; i++)
                ((struct ss_lif *)network.populations[i].parameters)->drive *= 0.7;
            struct ss_simulation *simulation = start_logged(&network, NULL, log);
            assert_ok(ss_simulation_run_for(simulation, start + RANDOM_NETWORK_DURATION, &error));
            ss_simulation_destroy(simulation);
            ss_network_free(&network);
            for (size_t i = 0; i < log->count; i++)
                log->spikes[i].time -= log->spikes[i].time >= start ? start : 0;
        }
        assert_same_spikes(&actual, &expected, 4e-6); /* the spacing of doubles at that time */
    }
}

Test(kernel_property, listening_to_sources_changes_no_bit_and_keeps_order)
{
    struct ss_network network = random_network(3, DENSE_ONLY | PLASTIC, 0);
    run_and_free(&network, RANDOM_NETWORK_DURATION, &expected);
    network = random_network(3, DENSE_ONLY | PLASTIC, 0);
    struct ss_simulation *simulation = start_logged(&network, NULL, &actual);
    ss_simulation_listen(simulation, 0, log_spike, &actual);
    assert_ok(ss_simulation_run_until(simulation, RANDOM_NETWORK_DURATION, &error));
    cr_assert_eq(actual.count, expected.count + network.populations[0].spike_count);
    size_t kept = 0;
    double previous = 0;
    for (size_t i = 0; i < actual.count; i++) {
        cr_assert_geq(actual.spikes[i].time, previous);
        previous = actual.spikes[i].time;
        if (actual.spikes[i].population != 0)
            actual.spikes[kept++] = actual.spikes[i];
    }
    actual.count = kept;
    assert_same_spikes(&actual, &expected, 0);
    ss_simulation_destroy(simulation);
    ss_network_free(&network);
}

/* The added population listens to the others and to a source of its own, and reaches nobody. */
static struct ss_network network_with_follower(uint64_t seed, double start)
{
    struct ss_network network = random_network(seed, DENSE_ONLY | PLASTIC, start);
    for (size_t i = 1; start > 0 && i < network.population_count; i++)
        ((struct ss_lif *)network.populations[i].parameters)->drive = 0;
    struct ss_spike ticks[100];
    for (size_t i = 0; i < SS_COUNT(ticks); i++)
        ticks[i] = (struct ss_spike){start + 0.37 * (double)i, 0};
    size_t clock = add_list(&network, 1, ticks, SS_COUNT(ticks));
    size_t follower = add_lif(&network, 2, plain_lif());
    connect_all(&network, clock, follower, SS_EXC, 0, 0.2f, SS_DENSE);
    connect_all(&network, 1, follower, SS_EXC, 0, 0.3f, SS_DENSE);
    return network;
}

Test(kernel_property, a_leader_changes_only_rounding_and_is_heard_in_order)
{
    for (uint64_t seed = 0; seed < 40; seed++) {
        double start = seed % 4 ? 0 : 4080; /* some runs cross an epoch */
        struct ss_network network = network_with_follower(seed, start);
        struct ss_network same = network_with_follower(seed, start);
        run_and_free(&network, start + RANDOM_NETWORK_DURATION, &expected);
        struct ss_simulation *simulation = start_logged(&same, NULL, &actual);
        ss_simulation_let_lead(simulation, 1);
        for (int part = 1; part <= 4; part++)
            assert_ok(ss_simulation_run_until(
                simulation, start + RANDOM_NETWORK_DURATION * part / 4.0, &error));
        for (size_t i = 1; i < actual.count; i++)
            cr_assert_geq(actual.spikes[i].time, actual.spikes[i - 1].time);
        assert_same_spikes(&actual, &expected, 1e-6);
        ss_simulation_destroy(simulation);
        ss_network_free(&same);
    }
}

static struct ss_network noisy_network(uint64_t seed)
{
    struct ss_network network = random_network(seed, PLASTIC | (seed % 2 ? DENSE_ONLY : 0), 0);
    struct ss_renewal noise = {.rate = 300, .order = 3};
    assert_ok(ss_network_add_population(&network, "noise", 4, &ss_gamma_type, &noise, &error));
    connect_all(&network, 3, 2, SS_EXC, 0.7, 0.1f, SS_DENSE);
    return network;
}

Test(kernel_property, restoring_twice_gives_the_unbroken_run_both_times)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        struct ss_network unbroken = noisy_network(seed), resumed = noisy_network(seed);
        struct ss_simulation *simulation = start_logged(&unbroken, NULL, &expected);
        assert_ok(ss_simulation_run_until(simulation, 17.3, &error));
        use_tape(simulation, false);
        expected.count = 0;
        assert_ok(ss_simulation_run_until(simulation, 200, &error));
        ss_simulation_destroy(simulation);

        simulation = start_logged(&resumed, NULL, &actual);
        for (int time = 0; time < 2; time++) {
            actual.count = 0;
            use_tape(simulation, true);
            assert_ok(ss_simulation_run_until(simulation, 200, &error));
            assert_same_spikes(&actual, &expected, 0);
            assert_same_weights(&resumed, &unbroken, 0);
        }
        ss_simulation_destroy(simulation);
        ss_network_free(&unbroken);
        ss_network_free(&resumed);
    }
}
