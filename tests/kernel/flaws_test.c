/* Flaws of spikes against their closed forms, and weights of few bits. */
#include "base/memory.h"
#include "kernel/fixture.h"
#include "kernel/levels.h"
#include "kernel/spike_train.h"

static struct ss_error error;
static struct spike_log heard, again;

enum { MANY = 15000 };

static struct ss_simulation *listen_to(struct ss_network *network, struct spike_log *log)
{
    struct ss_simulation *simulation = ss_simulation_create(network, 1, NULL, &error);
    cr_assert_not_null(simulation, "%s", error.message);
    log->count = 0;
    ss_simulation_listen(simulation, 0, log_spike, log);
    return simulation;
}

/* Plays a spike of each of many neurons, `time` ms after an onset at 7.03 ms. */
static void play(struct ss_spike_flaws flaws, double time, uint64_t draw, struct spike_log *log)
{
    static struct ss_spike spikes[MANY];
    struct ss_network network = {0};
    add_list(&network, MANY, NULL, 0);
    network.populations[0].flaws = flaws;
    for (uint32_t i = 0; i < MANY; i++)
        spikes[i] = (struct ss_spike){time, i};
    struct ss_simulation *simulation = listen_to(&network, log);
    assert_ok(ss_simulation_run_for(simulation, 7.03, &error));
    assert_ok(ss_simulation_play(simulation, 0, spikes, MANY, draw, &error));
    assert_ok(ss_simulation_run_for(simulation, 100, &error));
    assert_in_order(log);
    for (size_t i = 0; i < log->count; i++)
        log->spikes[i].time -= 7.03;
    ss_simulation_destroy(simulation);
    ss_network_free(&network);
}

static double moment(const struct spike_log *log, double about, int power)
{
    double sum = 0;
    for (size_t i = 0; i < log->count; i++)
        sum += pow(log->spikes[i].time - about, power);
    return sum / (double)log->count;
}

Test(flaws, jitter_is_normal_and_loss_takes_its_share)
{
    play((struct ss_spike_flaws){.jitter = 2, .loss = 0.2}, 30, 0, &heard);
    cr_assert_float_eq((double)heard.count, 0.8 * MANY, 4 * sqrt(0.16 * MANY));
    cr_assert_float_eq(moment(&heard, 30, 1), 0, 0.08);
    cr_assert_float_eq(moment(&heard, 30, 2), 4, 0.2);
    cr_assert_float_eq(moment(&heard, 30, 4), 3 * 16, 6);
}

Test(flaws, no_spike_comes_before_its_onset)
{
    play((struct ss_spike_flaws){.jitter = 2}, 0, 0, &heard);
    cr_assert_eq(heard.count, MANY);
    cr_assert_gt(heard.spikes[0].time, 0);
    cr_assert_float_eq(moment(&heard, 0, 1), 2 * sqrt(2 / M_PI), 0.04);
}

Test(flaws, a_spike_lands_on_the_nearest_step_from_the_onset)
{
    play((struct ss_spike_flaws){.step = 0.25}, 1.13, 0, &heard);
    cr_assert_float_eq(moment(&heard, 1.25, 2), 0, 1e-20);
    play((struct ss_spike_flaws){.step = 0.25}, 1.12, 0, &heard);
    cr_assert_float_eq(moment(&heard, 1, 2), 0, 1e-20);
    play((struct ss_spike_flaws){.jitter = 0.5, .step = 0.5}, 10, 0, &heard);
    for (size_t i = 0; i < heard.count; i++)
        cr_assert_float_eq(remainder(heard.spikes[i].time, 0.5), 0, 1e-12);
    cr_assert_float_eq(moment(&heard, 10, 2), 0.25 + 0.25 / 12, 0.01); /* Sheppard's correction */
}

Test(flaws, the_draw_alone_decides_what_happens)
{
    const struct ss_spike_flaws flaws = {.jitter = 1, .loss = 0.5};
    play(flaws, 10, 5, &heard);
    play(flaws, 10, 5, &again);
    cr_assert_eq(moment(&heard, 0, 1), moment(&again, 0, 1));
    play(flaws, 10, 6, &again);
    cr_assert_neq(moment(&heard, 0, 1), moment(&again, 0, 1));
}

static struct ss_network gamma_source(size_t size, struct ss_renewal renewal,
                                      struct ss_spike_flaws flaws)
{
    struct ss_network network = {0};
    assert_ok(ss_network_add_population(&network, "in", size, &ss_gamma_type, &renewal, &error));
    network.populations[0].flaws = flaws;
    return network;
}

static void run_source(struct ss_network network, double duration)
{
    struct ss_simulation *simulation = listen_to(&network, &heard);
    assert_ok(ss_simulation_run_until(simulation, duration, &error));
    assert_in_order(&heard);
    ss_simulation_destroy(simulation);
    ss_network_free(&network);
}

Test(flaws, jitter_adds_twice_its_variance_to_the_intervals_of_a_regular_train)
{
    run_source(gamma_source(1, (struct ss_renewal){100, 100}, (struct ss_spike_flaws){.jitter = 1}),
               1e5);
    double squares = 0;
    for (size_t i = 1; i < heard.count; i++)
        squares += pow(heard.spikes[i].time - heard.spikes[i - 1].time - 10, 2);
    cr_assert_float_eq(squares / (double)heard.count, 1 + 2, 0.2);
}

Test(flaws, a_random_source_keeps_its_rate_from_the_onset_less_what_is_lost)
{
    run_source(gamma_source(1000, (struct ss_renewal){2000, 1},
                            (struct ss_spike_flaws){.jitter = 3, .loss = 0.25}),
               10);
    cr_assert_float_eq((double)heard.count, 15000, 500);
    cr_assert_float_eq(moment(&heard, 0, 1), 5, 0.1);
    run_source(gamma_source(10, (struct ss_renewal){100, 1}, (struct ss_spike_flaws){.loss = 1}),
               1000);
    cr_assert_eq(heard.count, 0);
}

Test(flaws, a_flawed_source_stays_on_its_grid_and_resumes_across_epochs)
{
    struct ss_network network =
        gamma_source(20, (struct ss_renewal){50, 3}, (struct ss_spike_flaws){2, 0.3, 0.1});
    struct ss_simulation *unbroken = listen_to(&network, &heard);
    assert_ok(ss_simulation_run_until(unbroken, 5000, &error));
    use_tape(unbroken, false);
    heard.count = 0;
    assert_ok(ss_simulation_run_until(unbroken, 15000, &error));
    struct ss_simulation *resumed = listen_to(&network, &again);
    use_tape(resumed, true);
    assert_ok(ss_simulation_run_until(resumed, 15000, &error));
    cr_assert_float_eq((double)heard.count, 9000, 300);
    assert_in_order(&heard);
    assert_same_spikes(&heard, &again, 0);
    for (size_t i = 0; i < heard.count; i++)
        cr_assert_float_eq(remainder(heard.spikes[i].time, 0.3), 0, 1e-10);
    ss_simulation_destroy(unbroken);
    ss_simulation_destroy(resumed);
    ss_network_free(&network);
}

Test(flaws, spikes_are_sorted_however_they_bunch)
{
    enum { COUNT = 3000 };
    static struct ss_spike from[COUNT], to[COUNT];
    static uint32_t buckets[COUNT + 1];
    for (uint32_t i = 0; i < COUNT; i++)
        from[i] = (struct ss_spike){i == 0 ? 1e9 : COUNT - i, i};
    ss_sort_spread_spikes(from, to, COUNT, buckets);
    for (uint32_t i = 0; i < COUNT; i++)
        cr_assert_eq(to[i].neuron, COUNT - 1 - i);
}

Test(levels, a_weight_goes_to_the_nearest_level_and_a_hole_stays_one)
{
    const float before[] = {0.16F, 0.17F, -0.6F, -0.1F, 1.4F, SS_NO_SYNAPSE};
    const float after[] = {0, 1 / 3.0F, -2 / 3.0F, 0, 1, SS_NO_SYNAPSE};
    struct ss_synapses synapses;
    assert_ok(ss_synapses_dense(&synapses, 1, SS_COUNT(before), &error));
    memcpy(synapses.weights, before, sizeof before);
    assert_ok(ss_levels_set(&synapses, 2, 1, false, &error));
    cr_assert_arr_eq(synapses.weights, after, sizeof after);
    ss_synapses_free(&synapses);
}

Test(levels, rules_move_the_precise_weights_and_spikes_find_them_rounded)
{
    size_t between_levels = 0, changed_level = 0;
    for (uint64_t seed = 0; seed < 40; seed++) {
        struct ss_network network = random_network(seed, PLASTIC | (seed % 2 ? DENSE_ONLY : 0), 0);
        struct ss_network start = random_network(seed, PLASTIC | (seed % 2 ? DENSE_ONLY : 0), 0);
        for (size_t i = 0; i < network.projection_count; i++)
            if (network.projections[i].rule)
                assert_ok(ss_levels_set(&network.projections[i].synapses, 8, 25.5F, true, &error));
        heard.count = 0;
        struct ss_simulation *simulation = start_logged(&network, NULL, &heard);
        assert_ok(ss_simulation_run_until(simulation, RANDOM_NETWORK_DURATION, &error));
        for (size_t i = 0; i < network.projection_count; i++) {
            const struct ss_synapses *synapses = &network.projections[i].synapses;
            for (size_t k = 0; synapses->precise && k < synapses->weight_count; k++) {
                float weight = synapses->weights[k], precise = synapses->precise[k];
                float first = start.projections[i].synapses.weights[k];
                cr_assert_float_eq(remainder(weight, 0.1), 0, 1e-5);
                cr_assert_leq(fabsf(weight - precise), 0.05001);
                between_levels += precise != first && precise != weight;
                changed_level += fabsf(weight - first) > 0.051;
            }
        }
        ss_simulation_destroy(simulation);
        ss_network_free(&network);
        ss_network_free(&start);
    }
    cr_assert(between_levels > 100 && changed_level > 100, "%zu, %zu", between_levels,
              changed_level);
}
