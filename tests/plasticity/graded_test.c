#include "kernel/fixture.h"
#include "plasticity/rules.h"

static struct ss_error error;
static struct spike_log spikes;

enum { INPUTS, CELLS, SIZE = 20, WINNER = 6 };
static const struct ss_graded_stdp RULE = {
    {10, 3, .learning_rate = 0.25}, .tolerance = 30, .fading = 8};

/* Two inputs fire at 1 and 2 ms, and a third never. Only the winner has weights that make it fire.
 * It inhibits cell i by 5 i mV, which leaves cell 0 uninhibited. */
static struct ss_network contest(enum ss_layout layout)
{
    struct ss_network network = {0};
    struct ss_lif lif = plain_lif();
    lif.v_threshold = 0.3;
    add_list(&network, 3, (struct ss_spike[]){{1, 0}, {2, 1}}, 2);
    add_lif(&network, SIZE, lif);
    connect_all(&network, INPUTS, CELLS, SS_EXC, 0, 0.125F, layout);
    connect_all(&network, CELLS, CELLS, SS_INH, 0, 0, layout);
    struct ss_synapses *afferent = &network.projections[0].synapses;
    struct ss_synapses *lateral = &network.projections[1].synapses;
    for (struct ss_synapse_walk walk = {0}; ss_synapses_next(afferent, &walk);)
        afferent->weights[walk.index] = walk.synapse.target == WINNER ? 1 : 0.125F;
    for (struct ss_synapse_walk walk = {0}; ss_synapses_next(lateral, &walk);)
        lateral->weights[walk.index] = 2.5F * (float)walk.synapse.target;
    network.projections[1].gain = 2;
    assert_ok(ss_projection_set_rule(network.projections, &ss_graded_rule, &RULE, &error));
    return network;
}

static double potential_after(double lag)
{
    return 3.0 / (10 - 3) * (exp(-lag / 10) - exp(-lag / 3));
}

static double share_of(uint32_t cell, double gain)
{
    double fadings = (5 * cell * gain - RULE.tolerance) / RULE.fading;
    return cell == WINNER ? 1 : cell == 0 || fadings > 5.3 ? 0 : fmin(exp(-fadings), 1);
}

static void assert_closed_form(struct ss_network *network, double gain)
{
    spikes.count = 0;
    struct ss_simulation *simulation = start_logged(network, NULL, &spikes);
    assert_ok(ss_simulation_run_for(simulation, 20, &error));
    cr_assert(spikes.count == 1 && spikes.spikes[0].neuron == WINNER);
    double fired = spikes.spikes[0].time;
    const double goals[] = {potential_after(fired - 1), potential_after(fired - 2), 0};
    cr_assert_float_eq(goals[0] + goals[1], 0.3, 1e-9);
    const bool *learners = ss_simulation_learners(simulation, 0);
    const struct ss_synapses *afferent = &network->projections[0].synapses;
    for (struct ss_synapse_walk walk = {0}; ss_synapses_next(afferent, &walk);) {
        struct ss_synapse found = walk.synapse;
        double before = found.target == WINNER ? 1 : 0.125, share = share_of(found.target, gain);
        cr_assert_float_eq(found.weight, before + 0.25 * share * (goals[found.source] - before),
                           1e-7, "cell %u", found.target);
        cr_assert_eq(learners[found.target], share > 0);
    }
    ss_simulation_destroy(simulation);
}

Test(graded, each_neuron_learns_by_the_inhibition_that_it_receives)
{
    const enum ss_layout layouts[] = {SS_DENSE, SS_SPARSE};
    for (size_t i = 0; i < 4; i++) {
        struct ss_network network = contest(layouts[i % 2]);
        double gain = i < 2 ? 1 : 1.5;
        if (gain != 1)
            assert_ok(ss_projection_add_target_gains(&network.projections[1], &error));
        for (size_t cell = 0; gain != 1 && cell < SIZE; cell++)
            network.projections[1].target_gains[cell] = (float)gain;
        assert_closed_form(&network, gain);
        ss_network_free(&network);
    }
}

Test(graded, makes_no_synapse_where_there_was_none)
{
    struct ss_network network = contest(SS_DENSE);
    struct ss_synapses *afferent = &network.projections[0].synapses;
    afferent->weights[WINNER + 1] = SS_NO_SYNAPSE;
    assert_closed_form(&network, 1);
    cr_assert_eq(ss_synapses_count(afferent), 3 * SIZE - 1);
    ss_network_free(&network);
}

Test(graded, delayed_lateral_inhibition_is_refused)
{
    struct ss_network network = contest(SS_DENSE);
    network.projections[1].delay = 0.1;
    cr_assert_null(ss_simulation_create(&network, 1, NULL, &error));
    cr_assert(strstr(error.message, "lateral inhibition with no delay"), "%s", error.message);
    ss_network_free(&network);
}
