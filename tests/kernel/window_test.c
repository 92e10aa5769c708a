/* Sweeps, windows and private input: against the reference, and against the event loop. */
#include "base/memory.h"
#include "base/random.h"
#include "kernel/reference.h"

#include <string.h>

static struct ss_error error;
static struct spike_log expected, actual;

static struct ss_simulation *start_eager(struct ss_network *network, const struct ss_simd *simd,
                                         struct spike_log *log)
{
    struct ss_simulation *simulation = start_logged(network, simd, log);
    ss_simulation_make_eager(simulation);
    return simulation;
}

/* Returns how many windows there were. */
static uint64_t compare_with_reference(int traits, double tolerance)
{
    struct agreement found = assert_matches_reference(60, traits, tolerance, start_eager);
    cr_assert_gt(found.spikes, 2000);
    return found.windows;
}

Test(windows, sweeps_match_the_reference)
{
    compare_with_reference(0, 1e-9);
    compare_with_reference(PLASTIC, 1e-6);
}

Test(windows, match_the_reference)
{
    cr_assert_gt(compare_with_reference(DELAYED, 1e-9), 5000);
}

static void connect_one_to_one(struct ss_network *network, size_t from, size_t to,
                               enum ss_receptor receptor, double delay, float weight)
{
    static struct ss_synapse list[1000];
    uint32_t size = network->populations[from].size;
    for (uint32_t i = 0; i < size; i++)
        list[i] = (struct ss_synapse){i, i, weight * (1 + 0.01f * (float)(i % 7)), 0};
    add_projection(network, from, to, receptor, delay, SS_SPARSE, list, size);
}

/* Input that adds nothing, for 20 ms. */
static void keep_busy(struct ss_network *network, size_t cells)
{
    struct ss_spike ticks[1000];
    for (uint32_t i = 0; i < SS_COUNT(ticks); i++)
        ticks[i] = (struct ss_spike){0.02 * i, 0};
    connect_all(network, add_list(network, 1, ticks, SS_COUNT(ticks)), cells, SS_EXC, 0, 0,
                SS_SPARSE);
}

static uint64_t run_eagerly_and_free(struct ss_network *network)
{
    struct ss_simulation *simulation = start_eager(network, NULL, &actual);
    assert_ok(ss_simulation_run_until(simulation, 20, &error));
    uint64_t windows = ss_simulation_window_count(simulation);
    ss_simulation_destroy(simulation);
    ss_network_free(network);
    return windows;
}

Test(windows, twenty_jumps_of_0_9_reach_18_with_sweeps_between_them)
{
    struct ss_spike jumps[20];
    for (uint32_t i = 0; i < SS_COUNT(jumps); i++)
        jumps[i] = (struct ss_spike){1 + 0.1 * i, 0};
    for (int in_windows = 0; in_windows < 2; in_windows++) {
        struct ss_network network = {0};
        size_t cells =
            add_lif(&network, 1,
                    (struct ss_lif){1e9, 0.1, 0.1, .v_threshold = 18, .refractory = in_windows});
        keep_busy(&network, cells);
        connect_all(&network, add_list(&network, 1, jumps, SS_COUNT(jumps)), cells, SS_JUMP, 0,
                    0.9f, SS_SPARSE);
        cr_assert_eq(run_eagerly_and_free(&network) > 0, in_windows);
        cr_assert_eq(actual.count, 1);
        cr_assert_float_eq(actual.spikes[0].time, 2.9, 1e-12);
    }
}

Test(windows, twins_that_fire_within_an_instant_do_not_drift_apart)
{
    struct ss_network network = {0};
    struct ss_lif lif = plain_lif();
    lif.drive = 20;
    for (int twin = 0; twin < 2; twin++) {
        lif.refractory = 1 + 4e-11 * twin;
        keep_busy(&network, add_lif(&network, 1, lif));
    }
    cr_assert_gt(run_eagerly_and_free(&network), 20);
    cr_assert_eq(actual.count, 26);
    for (size_t i = 0; i < actual.count; i += 2)
        cr_assert_eq(actual.spikes[i].time, actual.spikes[i + 1].time);
}

/* Each neuron's V peaks once, a hair above or below threshold, at its own place between sweeps. A
 * bound that forgot the bulge between two ends would miss those above. */
Test(windows, the_briefest_crossings_are_found)
{
    enum { SIZE = 64 };
    struct ss_lif lif = plain_lif();
    struct ss_lif_flow flow = ss_lif_flow(&lif);
    struct ss_spike kicks[SIZE];
    for (uint32_t i = 0; i < SIZE; i++)
        kicks[i] = (struct ss_spike){3 + 0.0371 * i, i};
    for (int in_windows = 0; in_windows < 2; in_windows++) {
        struct ss_network network = {0};
        lif.refractory = in_windows ? 2 : 0;
        size_t cells = add_lif(&network, SIZE, lif);
        keep_busy(&network, cells);
        connect_one_to_one(&network, add_list(&network, SIZE, kicks, SIZE), cells, SS_EXC, 0, 0);
        for (size_t i = 0; i < SIZE; i++)
            network.projections[1].synapses.weights[i] = i % 2 ? 1 + 1e-6f : 1 - 1e-6f;
        network.projections[1].gain = 1 / flow.exc.peak;
        cr_assert_eq(run_eagerly_and_free(&network) > 0, in_windows);
        cr_assert_eq(actual.count, SIZE / 2);
        for (size_t i = 0; i < actual.count; i++)
            cr_assert_eq(actual.spikes[i].neuron, 2 * i + 1);
    }
}

static size_t add_noise(struct ss_network *network, const char *name, size_t size, double rate)
{
    assert_ok(ss_network_add_population(network, name, size, &ss_poisson_type,
                                        &(struct ss_renewal){.rate = rate}, &error));
    return network->population_count - 1;
}

/* Makes a source play the spikes that were heard from it, so that no window draws them. */
static void replay(struct ss_network *network, size_t source, const struct spike_log *heard)
{
    struct ss_population *list = &network->populations[source];
    list->type = &ss_spike_list_type;
    assert_ok(SS_NEW(list->spikes, heard->count, &error));
    for (size_t i = 0; i < heard->count; i++)
        if (heard->spikes[i].population == source)
            list->spikes[list->spike_count++] =
                (struct ss_spike){heard->spikes[i].time, heard->spikes[i].neuron};
}

enum { NOISE = 3 };

static struct ss_network noisy_network(uint64_t seed)
{
    struct ss_network network = random_network(seed, DELAYED, 0);
    ((struct ss_lif *)network.populations[1].parameters)->refractory += 0.2;
    add_noise(&network, "noise", 12, 1100);
    connect_one_to_one(&network, NOISE, 1, seed % 3, 0.45 * (double)(seed % 4), 0.03f);
    /* A dense population would cut its steps where a heard source writes its spikes. */
    connect_all(&network, 1, 2, SS_EXC, 1, 0, SS_SPARSE);
    return network;
}

Test(windows, private_input_matches_the_reference_and_a_listener_changes_no_bit)
{
    static struct spike_log noise, unheard;
    for (uint64_t seed = 0; seed < 24; seed++) {
        struct ss_network network = noisy_network(seed);
        for (int listens = 0; listens < 2; listens++) {
            struct ss_simulation *simulation =
                start_logged(&network, NULL, listens ? &actual : &unheard);
            cr_assert_float_eq(ss_simulation_private_rate(simulation, NOISE), 12 * 1.1, 1e-9);
            noise.count = 0;
            ss_simulation_listen(simulation, NOISE, listens ? log_spike : NULL, &noise);
            assert_ok(ss_simulation_run_until(simulation, RANDOM_NETWORK_DURATION, &error));
            cr_assert(!listens || ss_simulation_spike_count(simulation, NOISE) == noise.count);
            ss_simulation_destroy(simulation);
        }
        assert_same_spikes(&actual, &unheard, 0);
        assert_in_order(&noise);
        replay(&network, NOISE, &noise);
        run_reference(&network, RANDOM_NETWORK_DURATION, &expected);
        assert_same_spikes(&actual, &expected, 1e-9);
        ss_network_free(&network);
    }
}

Test(windows, a_fast_source_has_the_same_spikes_alone_and_for_a_late_listener)
{
    struct ss_network alone = {0}, network = noisy_network(1);
    add_noise(&alone, "noise", 12, 1100);
    struct ss_simulation *simulation = start_logged(&alone, NULL, &expected);
    assert_ok(ss_simulation_run_until(simulation, 4090, &error));
    ss_simulation_listen(simulation, 0, log_spike, &expected);
    assert_ok(ss_simulation_run_until(simulation, 4110, &error));
    uint64_t count = ss_simulation_spike_count(simulation, 0);
    cr_assert_float_eq((double)count, 12 * 1.1 * 4110, 4 * sqrt(12 * 1.1 * 4110));
    ss_simulation_destroy(simulation);

    assert_ok(simulation = ss_simulation_create(&network, 1, NULL, &error));
    for (int part = 1; part <= 3; part++) { /* heard, unheard, and heard again */
        actual.count = 0;
        ss_simulation_listen(simulation, NOISE, part % 2 ? log_spike : NULL, &actual);
        assert_ok(ss_simulation_run_until(simulation, (double[]){7, 4090, 4110}[part - 1], &error));
    }
    for (size_t i = 0; i < actual.count; i++)
        actual.spikes[i].population = 0;
    assert_same_spikes(&actual, &expected, 1e-11);
    cr_assert_eq(ss_simulation_spike_count(simulation, NOISE), count);
    ss_simulation_destroy(simulation);
    ss_network_free(&alone);
    ss_network_free(&network);
}

Test(windows, private_spikes_on_their_way_arrive_after_the_rates_are_set)
{
    static struct spike_log noise;
    for (uint64_t seed = 0; seed < 12; seed++) {
        struct ss_network network = noisy_network(seed);
        struct ss_simulation *simulation = start_logged(&network, NULL, &actual);
        noise.count = 0;
        ss_simulation_listen(simulation, NOISE, log_spike, &noise);
        assert_ok(ss_simulation_run_until(simulation, 13, &error));
        ss_simulation_set_rates(simulation, NOISE, (double[12]){900, 0, 1300, 500}, 1);
        assert_ok(ss_simulation_run_until(simulation, RANDOM_NETWORK_DURATION, &error));
        cr_assert_eq(ss_simulation_spike_count(simulation, NOISE), noise.count);
        cr_assert_lt(noise.spikes[noise.count - 1].neuron, 4);
        ss_simulation_destroy(simulation);
        replay(&network, NOISE, &noise);
        run_reference(&network, RANDOM_NETWORK_DURATION, &expected);
        assert_same_spikes(&actual, &expected, 1e-9);
        ss_network_free(&network);
    }
}

static void log_and_stop(void *simulation, size_t population, uint32_t neuron, double time)
{
    log_spike(&actual, population, neuron, time);
    ss_simulation_stop(simulation);
}

Test(windows, a_stop_leaves_every_neuron_as_it_was_at_that_spike)
{
    for (uint64_t seed = 0; seed < 24; seed++) {
        struct ss_network network = noisy_network(seed);
        struct ss_simulation *beside = start_eager(&network, NULL, &expected);
        struct ss_simulation *simulation = start_eager(&network, NULL, &actual);
        for (size_t i = 1; i <= 2; i++)
            ss_simulation_listen(simulation, i, log_and_stop, simulation);
        for (double now = 0; now < RANDOM_NETWORK_DURATION;) {
            assert_ok(ss_simulation_run_until(simulation, RANDOM_NETWORK_DURATION, &error));
            now = ss_simulation_time(simulation);
            cr_assert(now == RANDOM_NETWORK_DURATION ||
                      now == actual.spikes[actual.count - 1].time);
            assert_ok(ss_simulation_run_until(simulation, now += 1e-7, &error) &&
                      ss_simulation_run_until(beside, now, &error));
            for (uint32_t i = 0; i < 12; i++)
                cr_assert_float_eq(ss_simulation_potential(simulation, 1, i),
                                   ss_simulation_potential(beside, 1, i), 1e-9);
        }
        assert_same_spikes(&actual, &expected, 1e-9);
        cr_assert_eq(ss_simulation_synaptic_events(simulation),
                     ss_simulation_synaptic_events(beside));
        ss_simulation_destroy(simulation);
        ss_simulation_destroy(beside);
        ss_network_free(&network);
    }
}

static void connect_sparsely(struct ss_network *network, size_t from, size_t to,
                             enum ss_receptor receptor, float weight, bool own_delays)
{
    static struct ss_synapse list[30 * 1000];
    struct ss_random random = ss_random_stream(from, "sparse", to);
    uint32_t sources = network->populations[from].size, targets = network->populations[to].size;
    for (uint32_t i = 0; i < 30 * targets; i++) {
        list[i] =
            (struct ss_synapse){(uint32_t)ss_random_below(&random, sources), i / 30, weight, 0};
        list[i].delay = own_delays ? ss_random_uniform(&random) : 0;
    }
    add_projection(network, from, to, receptor, 0.5, SS_SPARSE, list, 30 * targets);
}

/* Large enough for several tiles and threads, and busy enough for windows by its own choice. */
static struct ss_network balanced_network(void)
{
    struct ss_network network = {0};
    size_t many = add_lif(&network, 700, plain_lif()), few = add_lif(&network, 333, plain_lif());
    connect_one_to_one(&network, add_noise(&network, "to many", 700, 3000), many, SS_JUMP, 1,
                       0.04f);
    connect_one_to_one(&network, add_noise(&network, "to few", 333, 2000), few, SS_EXC, 0, 0.15f);
    connect_sparsely(&network, many, many, SS_JUMP, 0.02f, false);
    connect_sparsely(&network, many, few, SS_EXC, 0.1f, true);
    connect_sparsely(&network, few, many, SS_INH, 0.2f, false);
    connect_sparsely(&network, few, few, SS_JUMP, -0.03f, true);
    return network;
}

static void log_and_stop_sometimes(void *simulation, size_t population, uint32_t neuron,
                                   double time)
{
    log_spike(&actual, population, neuron, time);
    if (actual.count % 97 == 0)
        ss_simulation_stop(simulation);
}

Test(windows, threads_and_checkpoints_change_no_bit)
{
    struct ss_network network = balanced_network();
    for (unsigned threads = 1; threads <= 5; threads++) {
        struct ss_simulation *simulation = NULL;
        actual.count = 0;
        while (!simulation || ss_simulation_time(simulation) < 50) {
            if (!simulation || threads % 2 == 0) {
                bool resumes = simulation;
                if (resumes)
                    use_tape(simulation, false);
                ss_simulation_destroy(simulation);
                assert_ok((simulation = ss_simulation_create(&network, 1, NULL, &error)) &&
                          ss_simulation_use_threads(simulation, threads, &error));
                ss_simulation_make_eager(simulation);
                if (resumes)
                    use_tape(simulation, true);
                for (size_t i = 0; i < 2; i++)
                    ss_simulation_listen(simulation, i, log_and_stop_sometimes, simulation);
            }
            assert_ok(ss_simulation_run_until(simulation, 50, &error));
        }
        ss_simulation_destroy(simulation);
        if (threads == 1)
            expected = actual;
        cr_assert_gt(actual.count, 1000);
        assert_same_spikes(&actual, &expected, 0);
    }
    ss_network_free(&network);
}

/* A projection that delivers nothing, and with no delay, keeps its population out of windows. */
Test(windows, a_larger_network_fires_as_in_the_event_loop)
{
    uint64_t events[2];
    for (int in_windows = 0; in_windows < 2; in_windows++) {
        struct ss_network network = balanced_network();
        for (size_t i = 0; i < 2 && !in_windows; i++)
            add_projection(&network, i, i, SS_EXC, 0, SS_SPARSE, NULL, 0);
        struct ss_simulation *simulation =
            start_logged(&network, NULL, in_windows ? &actual : &expected);
        assert_ok(ss_simulation_run_until(simulation, 50, &error));
        cr_assert_eq(ss_simulation_window_count(simulation) > 0, in_windows);
        events[in_windows] = ss_simulation_synaptic_events(simulation);
        ss_simulation_destroy(simulation);
        ss_network_free(&network);
    }
    assert_same_spikes(&actual, &expected, 1e-9);
    cr_assert_eq(events[0], events[1]);
}

Test(windows, end_when_the_input_does_so_silence_costs_nothing)
{
    static struct ss_spike spikes[4000];
    for (size_t i = 0; i < SS_COUNT(spikes); i++)
        spikes[i] = (struct ss_spike){0.01 * (double)(i % 2000) + (i < 2000 ? 0 : 1e9), 0};
    struct ss_network network = {0};
    size_t cells = add_lif(&network, 500, plain_lif());
    connect_all(&network, add_list(&network, 1, spikes, SS_COUNT(spikes)), cells, SS_JUMP, 0,
                0.002f, SS_SPARSE);
    struct ss_simulation *simulation = start_logged(&network, NULL, &actual);
    assert_ok(ss_simulation_run_until(simulation, 1e8, &error));
    uint64_t windows = ss_simulation_window_count(simulation), spike_count = actual.count;
    cr_assert(windows > 20 && windows < 1000 && spike_count >= 500);
    assert_ok(ss_simulation_run_until(simulation, 2e9, &error));
    cr_assert_gt(ss_simulation_window_count(simulation), windows + 20);
    cr_assert_eq(actual.count, 2 * spike_count);
    cr_assert_eq(ss_simulation_next_event(simulation), INFINITY);
    ss_simulation_destroy(simulation);
    ss_network_free(&network);
}
