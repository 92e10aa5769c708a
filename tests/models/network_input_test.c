/* Spike lists as other programs write them, and values that are drawn beyond 0 or a bound. */
#include "base/memory.h"
#include "models/network_support.h"

#include <spikesom/spikesom.h>
#include <string.h>

#define CASE(name) SOURCE_DIR "/tests/cases/" name "/experiment.ini"
#define NEST "# NEST version: 3.10.0\n# RecordingBackendASCII version: 2\n"

static struct outcome play(const char *table, const char *keys)
{
    scratch_text("in.dat", table);
    return run_network(
        SS_AT("duration = 50|[population a]|type = spike_list|size = 3|spikes = in*.dat|%s", keys));
}

/* Each table stands for neuron 2 at 2.8 ms and neuron 0 at 14 ms. */
static void assert_played(struct outcome outcome, const char *notice, const char *table)
{
    cr_assert_eq(outcome.status, 0, "%s: %s", table, outcome.err);
    struct ss_recorded_spikes spikes = result_spikes("net.h5", "a");
    cr_assert(spikes.count == 2 && spikes.items[0].neuron == 2 && spikes.items[1].neuron == 0, "%s",
              table);
    cr_assert_float_eq(spikes.items[0].time_ms, 2.8, 1e-12, "%s", table);
    cr_assert_float_eq(spikes.items[1].time_ms, 14, 1e-12, "%s", table);
    free(spikes.items);
    if (notice)
        assert_contains(outcome.err, notice);
    else
        cr_assert_null(strstr(outcome.err, "spikes:"), "%s", outcome.err);
}

Test(network_input, spike_lists_are_read_as_their_writers_meant)
{
    static const char *const cases[][3] = {
        {"neuron,time\n0,14\n2,2.8\n", "", NULL},
        {"2 2.8\n0 14\n", "", NULL},
        {"2,2.8,7\n0,14,7\n", "", "the others are not read"},
        {"kind,Time (ms),v,neuron\nfast,2.8,NA,2\nslow,14,,0\n", "", "columns 4 and 2"},
        {"# time neuron\n2.8e+00 2.0e+00\n1.4e+01 0.0e+00\n", "", NULL},
        {"# recorded today\n2 2.8\n0 14\n", "", NULL},
        {"neuron;time_s\n2;0,0028\n0;0,014\n", "", NULL},
        {NEST "sender\ttime_ms\n3\t2.800\n1\t14.000\n", "", "sender 1 is taken as neuron 0"},
        {NEST "sender\ttime_ms\n13\t2.800\n11\t14.000\n", "first_id = 11", NULL},
        {",senders,times\n0,3,2.8\n1,1,14.0\n", "", "sender 1 is taken as neuron 0"},
        {"senders,times\n2,2.8\n0,14.0\n", "", NULL},
        {",i,t\n0,2,0.0028\n1,0,0.014\n", "", "t is taken as seconds"},
        {"i,t\n2,2.8\n0,14\n", "", "t is taken as ms"},
        {"t,i\n0.0028,2\n0.014,0\n", "time_unit = s", NULL},
        {"i,t/ms\n2,2.8\n0,14\n", "", NULL}};
    for (size_t i = 0; i < SS_COUNT(cases); i++)
        assert_played(play(cases[i][0], cases[i][1]), cases[i][2], cases[i][0]);
}

Test(network_input, the_files_of_nests_threads_are_merged)
{
    scratch_text("in-1.dat", NEST "sender\ttime_ms\n1\t14.000\n");
    scratch_text("in-2.dat", NEST "sender\ttime_ms\n");
    assert_played(play(NEST "sender\ttime_ms\n3\t2.800\n", ""), "sender 1 is", "threads");
}

Test(network_input, lists_with_a_header_alone_get_a_notice)
{
    scratch_text("none.csv", "pre,post\n");
    struct outcome outcome =
        play("neuron,time\n", "[population b]|size = 1|[projection p]|from = a|to = b|connect = "
                              "list|synapses = none.csv|weight = 1");
    cr_assert_eq(outcome.status, 0, "%s", outcome.err);
    assert_contains(outcome.err, "[population a] spikes: the list holds no spikes");
    assert_contains(outcome.err, "[projection p] synapses: the list holds no synapses");
}

Test(network_input, a_doubtful_spike_list_is_refused_with_the_way_on)
{
    static const char *const cases[][2] = {
        {"i,t\n0,0.01\n1,3\n", "set time_unit = s or ms"},
        {NEST "sender\ttime_ms\n11\t2.800\n", "line 4: 11 is not a neuron of a, which has 1 to 3"},
        {NEST "sender\ttime_step\ttime_offset\n3\t139\t0.037\n", "time_in_steps"},
        {",offsets,senders,times\n0,0.037,3,139\n", "time_in_steps"},
        {"neuron,time_us\n0,1500\n", "the file has neuron, time_us"},
        {"cell,when\n0,1\n", "the columns should be neuron and time"}};
    for (size_t i = 0; i < SS_COUNT(cases); i++)
        assert_refused(play(cases[i][0], ""), cases[i][1]);
}

Test(network_input, negative_inhibition_excites_and_says_so)
{
    struct outcome outcome = spikesom(CASE("negative-inhibition"), "-o", "net.h5");
    assert_contains(outcome.err, "[projection p] weight: 1 of 1 weights deliver less than 0");
    struct ss_recorded_spikes spikes = result_spikes("net.h5", "c");
    double lag = spikes.items[0].time_ms - 1;
    cr_assert_float_eq(9.0 / 3 * (exp(-lag / 20) - exp(-lag / 5)), 1, 1e-9);
    free(spikes.items);
    outcome = spikesom(CASE("negative-inhibition"), "-o", "net.h5", "--set=projection.p.weight=9");
    cr_assert(outcome.status == 0 && !strstr(outcome.err, "excite"));
}

/* The number that a notice starts with. */
static double counted(struct outcome outcome, const char *before)
{
    cr_assert_eq(outcome.status, 0, "%s", outcome.err);
    assert_contains(outcome.err, before);
    return strtod(strstr(outcome.err, before) + strlen(before), NULL);
}

Test(network_input, weights_outside_the_rules_bounds_are_drawn_again)
{
    /* 2.5 deviations leave out 1.24%, and a deviation of 0.9546 of the whole normal's. */
    struct outcome outcome = spikesom(CASE("plastic-normal"), "-o", "net.h5");
    cr_assert_float_eq(counted(outcome, "weight: "), 124, 45);
    assert_contains(outcome.err, "of 10000 values fell outside 0 to 1");
    const double *weights =
        result_numbers("net.h5", "/network/projections/p/weights", SS_EXTENT(100, 100));
    double squares = 0;
    for (size_t i = 0; i < 10000; i++) {
        cr_assert(weights[i] > 0 && weights[i] < 1);
        squares += (weights[i] - 0.5) * (weights[i] - 0.5);
    }
    cr_assert_float_eq(sqrt(squares / 10000), 0.2 * 0.9546, 0.005);
    outcome = spikesom(CASE("plastic-normal"), "-o", "net.h5",
                       "--set=projection.p.weight=normal(0.5, 0.2, 0, 1)");
    cr_assert(outcome.status == 0 && !strstr(outcome.err, "drawn again"));
    assert_refused(spikesom(CASE("plastic-normal"), "--set=projection.p.weight=normal(2, 0.2)"),
                   "keeps weights between 0 and 1");
}

#define CELLS "duration = 1|[population c]|size = 100|[projection p]|from = c|to = c|"

Test(network_input, below_zero_a_delay_is_drawn_again_and_a_weight_is_kept)
{
    /* 15.9% lie over a deviation below the mean. Without them, the mean is 0.2876 higher. */
    struct outcome outcome = run_network(CELLS "weight = normal(1, 1)|delay = normal(1, 1)");
    cr_assert_float_eq(counted(outcome, "delay: "), 1587, 150);
    cr_assert_float_eq(counted(outcome, "their mean is "), 1.2876, 0.03);
    const double *values =
        result_numbers("net.h5", "/network/projections/p/weights", SS_EXTENT(10000));
    double negative = 0;
    for (size_t i = 0; i < 10000; i++)
        negative += values[i] < 0;
    cr_assert_float_eq(negative, 1587, 150);
    cr_assert_eq(counted(outcome, "weight: "), negative);
    values = result_numbers("net.h5", "/network/projections/p/delays", SS_EXTENT(10000));
    for (size_t i = 0; i < 10000; i++)
        cr_assert_gt(values[i], 0);
    outcome = run_network(CELLS "weight = normal(1, 1, 0, inf)|delay = normal(1, 1, 0, inf)");
    cr_assert(outcome.status == 0 && !strstr(outcome.err, "drawn"), "%s", outcome.err);
}

Test(network_input, synapses_are_listed_by_pre_then_delay_then_post)
{
    const spikesom_synapse given[] = {
        {1, 0, 5, 0}, {0, 0, 4, 2}, {0, 1, 3, 1}, {0, 1, 2, 1}, {0, 0, 1, 1}};
    spikesom_network *network = spikesom_network_new(1, NULL);
    cr_assert(spikesom_add_population(network, "a", "size = 2", NULL) &&
              spikesom_add_synapses(network, "p", "from = a; to = a", given, 5, NULL));
    size_t count;
    spikesom_synapse *listed = spikesom_synapses(network, "p", &count, NULL);
    cr_assert_eq(count, 5);
    for (size_t i = 0; i < count; i++)
        cr_assert_eq(listed[i].weight, (double)i + 1);
    free(listed);
    spikesom_network_free(network);
}
