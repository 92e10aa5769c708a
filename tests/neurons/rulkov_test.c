#include "kernel/fixture.h"
#include "neurons/rulkov.h"

static struct ss_error error;
static struct spike_log spikes, expected;
static const struct ss_rulkov paper = {60, 3, -2.468, 0.0165, 5, 4, 0, -92, 0.02, 300};

enum { INPUTS = 400, TICKS = 2 * INPUTS };

/* The equations as the paper has them, for a neuron that gets both weights every millisecond. */
static void iterate_plainly(double exc_weight, double inh_weight)
{
    double v = ss_rulkov_type.rest(&paper), before = v, exc = 0, inh = 0, m = 0, peak = 60 * 0.532;
    expected.count = 0;
    for (int tick = 1; tick < TICKS; tick++) {
        if (tick % 2 == 1)
            exc += exc_weight, inh += inh_weight;
        double current = (exc * (0 - v) + inh * (-92 - v)) * (1 - m), next = -60;
        if (v <= 0)
            next = fmin(3600 * 3 / (60 - v - 0.0165 * current) - 60 * 2.468, peak);
        else if (v < peak && before <= 0)
            next = peak;
        before = v, v = next;
        exc *= 1 - 0.5 / 5, inh *= 1 - 0.5 / 4, m *= 1 - 0.5 / 300;
        if (v >= peak) {
            m += 0.02 * (1 - m);
            expected.spikes[expected.count++] = (struct logged_spike){tick * 0.5, 1, 0};
        }
    }
}

static struct ss_network driven(float exc, float inh, enum ss_layout layout)
{
    struct ss_spike input[INPUTS];
    for (int i = 0; i < INPUTS; i++)
        input[i] = (struct ss_spike){i + 0.25, 0};
    struct ss_network network = {0};
    add_list(&network, 1, input, INPUTS);
    assert_ok(ss_network_add_population(&network, "map", 1, &ss_rulkov_type, &paper, &error));
    connect_all(&network, 0, 1, SS_EXC, 0, exc, layout);
    connect_all(&network, 0, 1, SS_INH, 0, inh, layout);
    return network;
}

Test(rulkov, fires_when_a_plain_iteration_does_and_slows_down)
{
    for (enum ss_layout layout = SS_SPARSE; layout <= SS_DENSE; layout++) {
        struct ss_network network = driven(0.5f, 0.0625f, layout);
        run_and_free(&network, INPUTS, &spikes);
        iterate_plainly(0.5, 0.0625);
        cr_assert_gt(expected.count, 10);
        assert_same_spikes(&spikes, &expected, 0);
        const struct logged_spike *first = spikes.spikes + 1, *last = first + spikes.count - 2;
        cr_assert_gt(last[0].time - last[-1].time, first[1].time - first[0].time);
    }
}

Test(rulkov, stays_at_rest_without_input)
{
    struct ss_network network = driven(0, 0, SS_DENSE);
    struct ss_simulation *simulation = start_logged(&network, NULL, &spikes);
    assert_ok(ss_simulation_run_until(simulation, INPUTS, &error));
    cr_assert_eq(spikes.count, 0);
    cr_assert_float_eq(ss_simulation_potential(simulation, 1, 0), ss_rulkov_type.rest(&paper),
                       1e-9);
    ss_simulation_destroy(simulation);
    ss_network_free(&network);
}
