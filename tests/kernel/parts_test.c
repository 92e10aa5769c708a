/* The queue, the vector exponential, the layouts and the random sources. */
#include "base/memory.h"
#include "base/random.h"
#include "kernel/fixture.h"
#include "kernel/queue.h"
#include "neurons/alarms.h"

static struct ss_error error;

Test(queue, yields_by_time_then_number_after_any_moves)
{
    struct ss_queue queue = {0};
    struct ss_random random = ss_random_stream(1, "queue", 0);
    assert_ok(ss_queue_extend(&queue, 200, &error));
    for (uint32_t i = 0; i < 2000; i++)
        ss_queue_move(&queue, i % 200, (double)ss_random_below(&random, 30));
    struct ss_event previous = {-1, 0};
    for (int i = 0; i < 199; i++) {
        struct ss_event first = ss_queue_first(&queue);
        struct ss_event second = ss_queue_first_except(&queue, first.number, first.number);
        cr_assert(first.time > previous.time ||
                  (first.time == previous.time && first.number > previous.number));
        ss_queue_move(&queue, first.number, INFINITY);
        cr_assert_eq(ss_queue_first(&queue).number, second.number);
        previous = first;
    }
    ss_queue_free(&queue);
}

Test(alarms, the_first_is_that_of_a_plain_search_after_any_changes)
{
    const uint32_t counts[] = {1, 8, 9, 700};
    struct ss_random random = ss_random_stream(1, "alarms", 0);
    for (size_t i = 0; i < SS_COUNT(counts); i++) {
        struct ss_alarms alarms;
        assert_ok(ss_alarms_create(&alarms, counts[i], &error));
        for (int step = 0; step < 5000; step++) {
            struct ss_event first = ss_alarms_first(&alarms), expected = {INFINITY, 0};
            for (uint32_t k = 0; k < counts[i]; k++)
                if (alarms.levels[0][k] < expected.time)
                    expected = (struct ss_event){alarms.levels[0][k], k};
            if (first.time != expected.time || first.number != expected.number)
                cr_assert_fail("step %d of %u alarms", step, counts[i]);
            uint32_t number = step % 2 ? first.number : ss_random_below(&random, counts[i]);
            double time = step % 7 ? (double)ss_random_below(&random, 50) : INFINITY;
            (step % 3 ? ss_alarms_set : ss_alarms_reset)(&alarms, number, time);
        }
        ss_alarms_free(&alarms);
    }
}

Test(lull, the_quick_one_is_never_longer)
{
    struct ss_random random = ss_random_stream(1, "lull", 0);
    struct ss_lif lif = plain_lif();
    for (int i = 0; i < 100000; i++) {
        lif.drive = 2 * ss_random_uniform(&random);
        lif.tau_inh = 6 * ss_random_uniform(&random);
        struct ss_lif_flow flow = ss_lif_flow(&lif);
        struct ss_lif_state state = {flow.threshold - exp(-35 * ss_random_uniform(&random)),
                                     5 * ss_random_normal(&random), 5 * ss_random_normal(&random)};
        double quick = ss_lif_quick_lull(&flow, state), full = ss_lif_lull(&flow, state).span;
        if (!(quick >= 0 && quick <= full * (1 + 1e-14)))
            cr_assert_fail("state %d: %.17g and %.17g", i, quick, full);
    }
}

Test(simd, every_path_has_the_exponential_of_libm)
{
    static double spans[4000], decays[4000];
    for (int i = 0; i < 4000; i++)
        spans[i] = i * i * 2.7e-5;
    spans[3999] = INFINITY;
    for (const struct ss_simd *const *path = ss_simd_paths; *path; path++) {
        if (!(*path)->is_supported())
            continue;
        (*path)->decay(spans, 4000, 0.5, decays);
        double worst = 0;
        for (int i = 0; i < 3999; i++)
            worst = fmax(worst, fabs(decays[i] / exp(-0.5 * spans[i]) - 1));
        cr_assert_lt(worst, 5e-16, "%s is off by %g", (*path)->name, worst);
        cr_assert(decays[0] == 1 && decays[3999] > 0 && decays[3999] < 1e-99);
    }
}

Test(synapses, a_grid_stores_offsets_and_counts_pairs)
{
    struct ss_synapses grid;
    assert_ok(ss_synapses_grid(&grid, 3, 4, &error));
    grid.weights[1] = 1; /* left and right */
    grid.weights[4] = 2; /* above and below */
    cr_assert_eq(ss_synapses_count(&grid), 2 * (3 * 3 + 2 * 4));
    float scratch[16];
    const float expected[12] = {0, 2, 0, 0, 1, 0, 1, 0, 0, 2, 0, 0};
    struct ss_row row = ss_synapses_row(&grid, 5, scratch);
    for (int i = 0; i < 12; i++)
        cr_assert_eq(row.weights[i], expected[i]);
    ss_synapses_free(&grid);
}

static struct spike_log spikes, again;

static void draw(struct ss_network *network, const double *rates, double lead_in,
                 struct spike_log *log)
{
    struct ss_simulation *simulation = start_logged(network, NULL, log);
    size_t last = network->population_count - 1;
    assert_ok(ss_simulation_run_for(simulation, lead_in, &error));
    ss_simulation_restart(simulation, 0);
    ss_simulation_listen(simulation, last, log_spike, log);
    ss_simulation_set_rates(simulation, last, rates, 7);
    assert_ok(ss_simulation_run_for(simulation, 1e5, &error));
    cr_assert_eq(ss_simulation_spike_count(simulation, last) > log->count, lead_in > 0);
    ss_simulation_destroy(simulation);
}

Test(sources, have_their_rates_and_the_regularity_of_their_order)
{
    const double rates[] = {20, 0, 100};
    for (int order = 1; order <= 5; order += 4) {
        struct ss_network network = {0};
        struct ss_renewal source = {50, order};
        assert_ok(ss_network_add_population(
            &network, "source", 3, order > 1 ? &ss_gamma_type : &ss_poisson_type, &source, &error));
        draw(&network, rates, 0, &spikes);
        double counts[3] = {0}, squares = 0, last = 0;
        for (const struct logged_spike *spike = spikes.spikes; spike < spikes.spikes + spikes.count;
             spike++) {
            counts[spike->neuron]++;
            squares += spike->neuron == 2 ? pow(spike->time - last - 10, 2) : 0;
            last = spike->neuron == 2 ? spike->time : last;
        }
        for (int i = 0; i < 3; i++)
            cr_assert_float_eq(counts[i], 100 * rates[i], 4 * sqrt(100 * rates[i] / order));
        cr_assert_float_eq(squares / counts[2] / 100, 1.0 / order, 0.12 / order);
        ss_network_free(&network);
    }
}

Test(sources, draw_the_same_spikes_whatever_else_has_run)
{
    const double rates[] = {20, 30};
    struct ss_renewal source = {50, 3};
    for (int crowded = 0; crowded < 2; crowded++) {
        struct ss_network network = {0};
        assert_ok(ss_network_add_population(&network, crowded ? "busy" : "idle", crowded ? 50 : 1,
                                            &ss_poisson_type, &source, &error));
        assert_ok(
            ss_network_add_population(&network, "source", 2, &ss_gamma_type, &source, &error));
        draw(&network, rates, crowded * 777, crowded ? &again : &spikes);
        ss_network_free(&network);
    }
    cr_assert_gt(spikes.count, 4000);
    assert_same_spikes(&spikes, &again, 0);
}
