#include "base/memory.h"
#include "kernel/fixture.h"
#include "plasticity/rules.h"

static struct ss_error error;
static struct spike_log spikes;

/* What one pair of spikes does to a weight of 0.5. The output spike comes `lag` after the input. */
static double change_at(double lag, double a_unpaired, enum ss_layout layout)
{
    struct ss_piecewise_stdp window = {0.223, 0.0117, 2, 20, 200, 0.0025, 0.0125, a_unpaired, 0, 1};
    struct ss_network network = {0};
    size_t input = add_list(&network, 1, &(struct ss_spike){300 - lag, 0}, 1);
    size_t trigger = add_list(&network, 1, &(struct ss_spike){300, 0}, 1);
    size_t cell = add_lif(&network, 1, plain_lif());
    connect_all(&network, trigger, cell, SS_JUMP, 0, 2, SS_SPARSE);
    size_t index = connect_all(&network, input, cell, SS_EXC, 0, 0.5f, layout);
    struct ss_projection *plastic = &network.projections[index];
    assert_ok(ss_projection_set_rule(plastic, &ss_piecewise_rule, &window, &error));
    struct ss_simulation *simulation = start_logged(&network, NULL, &spikes);
    assert_ok(ss_simulation_run_until(simulation, 600, &error));
    cr_assert_eq(spikes.count, 1);
    double change = plastic->synapses.weights[0] - 0.5;
    ss_simulation_destroy(simulation);
    ss_network_free(&network);
    return change;
}

Test(piecewise, the_window_is_equation_9)
{
    const double window[][2] = {{-201, 0},      {-199, -0.0025}, {-1, -0.0025}, {2, -0.0025},
                                {2.5, 0.19375}, {10, 0.106},     {20, -0.011},  {20.5, -0.0125},
                                {200, -0.0125}, {201, 0}};
    for (enum ss_layout layout = SS_SPARSE; layout <= SS_DENSE; layout++)
        for (size_t i = 0; i < SS_COUNT(window); i++)
            cr_assert_float_eq(change_at(window[i][0], 0, layout), window[i][1], 1e-7, "lag %g",
                               window[i][0]);
}

Test(piecewise, a_lag_that_rounding_took_off_an_edge_is_on_it)
{
    const double edges[] = {-200, 2, 20, 200};
    for (size_t i = 0; i < SS_COUNT(edges); i++)
        for (int sign = -1; sign <= 1; sign += 2)
            cr_assert_float_eq(change_at(edges[i] + sign * 1e-12, 0, SS_DENSE),
                               change_at(edges[i], 0, SS_DENSE), 1e-7, "lag %g", edges[i]);
}

Test(piecewise, an_input_that_is_silent_or_long_past_may_lose_too)
{
    for (enum ss_layout layout = SS_SPARSE; layout <= SS_DENSE; layout++) {
        cr_assert_float_eq(change_at(201, 0.03, layout), -0.03, 1e-7);
        cr_assert_float_eq(change_at(-250, 0.03, layout), -0.03, 1e-7);
        cr_assert_float_eq(change_at(10, 0.03, layout), 0.106, 1e-7);
    }
}
