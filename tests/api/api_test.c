#include "base/memory.h"
#include "models/network_support.h"
#include "support/allocations.h"

#include <spikesom/spikesom.h>

static spikesom_error error;

#define assert_done(call) cr_assert(call, "%s", error.message)

static void assert_fails(bool done, const char *part)
{
    cr_assert(!done && error.bad_input, "not refused: %s", part);
    assert_contains(error.message, part);
}

struct heard {
    size_t count, stop_at;
    spikesom_spike spikes[4000];
};

static bool keep(void *context, spikesom_spike spike)
{
    struct heard *heard = context;
    heard->spikes[heard->count++] = spike;
    return heard->count != heard->stop_at && heard->count < SS_COUNT(heard->spikes);
}

/* Two inputs that make two cells jump; NULL after a failure. */
static spikesom_network *relay(void)
{
    const spikesom_synapse synapses[] = {{1, 1, 0.5, 2}, {0, 0, 1, 0.25}};
    spikesom_network *network = spikesom_network_new(1, &error);
    if (network && spikesom_add_population(network, "in", "type = spike_list;size=2", &error) &&
        spikesom_add_population(network, "out", " size = 2\n tau_m = 10; v_init = 0;", &error) &&
        spikesom_add_synapses(network, "p", "from = in; to = out; receptor = jump; delay = 1",
                              synapses, 2, &error))
        return network;
    spikesom_network_free(network);
    return NULL;
}

Test(api, the_present_is_the_present_however_it_was_rounded)
{
    static struct heard heard;
    spikesom_network *network = relay();
    assert_done(network && spikesom_listen(network, "out", keep, &heard, &error) &&
                spikesom_run_until(network, 0.1 + 0.2, &error) &&
                spikesom_run_until(network, 0.3, &error) &&
                spikesom_inject(network, "in", &(spikesom_spike){0.3, 0}, 1, &error) &&
                spikesom_run_until(network, 2, &error));
    cr_assert_eq(heard.count, 1);
    cr_assert_float_eq(heard.spikes[0].time, 1.55, 1e-15);
    spikesom_network_free(network);
}

Test(api, injected_spikes_meet_the_weights_that_were_set)
{
    static struct heard heard;
    spikesom_network *network = relay();
    assert_done(network && spikesom_listen(network, "out", keep, &heard, &error) &&
                spikesom_inject(network, "in", (spikesom_spike[]){{5, 0}, {1, 1}}, 2, &error) &&
                spikesom_run_until(network, 14, &error));
    cr_assert(heard.count == 1 && heard.spikes[0].time == 6.25 && heard.spikes[0].neuron == 0);
    double potential = 0;
    assert_done(spikesom_potential(network, "out", 1, &potential, &error));
    cr_assert_float_eq(potential, 0.5 / M_E, 1e-15);

    assert_done(spikesom_set_weights(network, "p", (double[]){0, 2}, 2, &error) &&
                spikesom_inject(network, "in", (spikesom_spike[]){{9e6, 0}, {9e6, 1}}, 2, &error) &&
                spikesom_run_until(network, 1e7, &error));
    cr_assert(heard.count == 2 && heard.spikes[1].time == 9e6 + 3 && heard.spikes[1].neuron == 1);
    size_t count = 0;
    spikesom_synapse *synapses = spikesom_synapses(network, "p", &count, &error);
    cr_assert(count == 2 && synapses[1].pre == 1 && synapses[1].weight == 2 &&
              synapses[1].delay == 3);
    free(synapses);
    spikesom_network_free(network);
}

Test(api, a_listener_ends_a_run_at_its_spike)
{
    static struct heard heard = {.stop_at = 2};
    spikesom_network *network = spikesom_network_new(1, NULL);
    assert_done(spikesom_add_population(network, "a", "size = 1; tau_m = 10; drive = 2", &error) &&
                spikesom_listen(network, "a", keep, &heard, &error) &&
                spikesom_run_until(network, 1000, &error));
    cr_assert_float_eq(spikesom_time(network), 20 * M_LN2 + 2, 1e-12);
    spikesom_network_free(network);
}

static bool meddle(void *network, spikesom_spike spike)
{
    assert_fails(spikesom_run_until(network, spike.time + 1, &error), "a listener may only");
    return false;
}

Test(api, a_refused_call_changes_nothing)
{
    spikesom_network *n = relay();
    assert_fails(spikesom_add_population(n, "x", "size = 2; tau = 1", &error), "tau: unknown key");
    assert_fails(spikesom_add_population(n, "x", "size 2", &error), "not KEY = VALUE");
    assert_fails(spikesom_add_population(n, "x", "size = 3; v_init = 1, 2", &error), "2 values");
    assert_fails(spikesom_add_population(n, "in", "size = 2", &error), "used twice");
    cr_assert_not(spikesom_add_population(n, "", "size = 2", NULL));
    assert_done(spikesom_add_population(n, "x", "size = 2; drive = 2", &error));
    assert_fails(spikesom_add_projection(n, "q", "from=in;to=x;weight=2;plasticity=pair", &error),
                 "a weight is 2");
    assert_fails(
        spikesom_add_synapses(n, "q", "from=in;to=x", &(spikesom_synapse){.post = 2}, 1, &error),
        "joins neurons 0 and 2");
    assert_done(spikesom_add_projection(n, "q", "from = in; to = x; weight = 2", &error) &&
                spikesom_listen(n, "x", meddle, n, &error) && spikesom_run_until(n, 99, &error));
    cr_assert_float_eq(spikesom_time(n), 20 * M_LN2, 1e-11);

    assert_fails(spikesom_add_population(n, "y", "size = 1", &error), "has started");
    assert_fails(spikesom_run_until(n, 1, &error), "not between the present");
    assert_fails(spikesom_run_until(n, NAN, &error), "not between the present");
    assert_fails(spikesom_inject(n, "in", &(spikesom_spike){1, 0}, 1, &error), "not between");
    assert_fails(spikesom_inject(n, "in", &(spikesom_spike){50, 2}, 1, &error), "and no 2");
    assert_fails(spikesom_inject(n, "x", &(spikesom_spike){50, 0}, 1, &error), "not a spike_list");
    assert_fails(spikesom_set_weights(n, "q", (double[]){1}, 1, &error), "has 4 synapses");
    assert_fails(spikesom_set_weights(n, "q", (double[]){1, 1, 1, -1}, 4, &error), "negative");
    assert_fails(spikesom_set_weights(n, "q", (double[]){1, 1, 1, NAN}, 4, &error), "weight 3");
    size_t count;
    spikesom_synapse *synapses = spikesom_synapses(n, "q", &count, &error);
    cr_assert_eq(synapses[0].weight, 2);
    free(synapses);
    spikesom_network_free(n);
}

static void assert_replays(spikesom_network *network, const double *times, size_t count)
{
    static struct heard heard;
    heard.count = 0;
    assert_done(network && spikesom_listen(network, "b", keep, &heard, &error) &&
                spikesom_run_until(network, 200, &error));
    cr_assert_eq(heard.count, count);
    for (size_t i = 0; i < count; i++)
        cr_assert_eq(heard.spikes[i].time, times[i]);
    spikesom_network_free(network);
}

Test(api, keys_a_file_and_its_result_all_give_the_same_network)
{
    const char *file = network_file("seed = 7|[population a]|type = poisson|size = 50|"
                                    "[population b]|size = 9|[projection p]|from = a|to = b|"
                                    "connect = random|in_degree = 20|weight = uniform(0, 4)");
    assert_done(spikesom_run_experiment(file, (const char *[]){"experiment.duration=200", NULL},
                                        scratch_path("net.h5"), 1, &error));
    spikesom_result *result = spikesom_result_open(scratch_path("net.h5"), &error);
    size_t rows = 0, columns = 0;
    double *neurons = spikesom_result_numbers(result, "/metrics/neurons", &rows, &columns, &error);
    cr_assert(neurons && *neurons == 59 && rows == 1 && columns == 1);
    double *times = spikesom_result_numbers(result, "/spikes/b/timestamps", &rows, NULL, &error);
    cr_assert_gt(rows, 20);
    assert_fails(spikesom_result_numbers(result, "/experiment", NULL, NULL, &error), "/experiment");
    assert_fails(spikesom_result_numbers(result, "/spikes", NULL, NULL, &error), "/spikes");
    assert_fails(spikesom_result_open(file, &error), "net.ini");

    assert_replays(spikesom_network_load(file, &error), times, rows);
    assert_replays(spikesom_result_network(result, 7, &error), times, rows);
    spikesom_network *network = spikesom_network_new(7, &error);
    assert_done(
        spikesom_add_population(network, "a", "type = poisson; size = 50", &error) &&
        spikesom_add_population(network, "b", "size = 9", &error) &&
        spikesom_add_projection(
            network, "p", "from=a;to=b;connect=random;in_degree=20;weight=uniform(0, 4)", &error));
    assert_replays(network, times, rows);
    free(neurons);
    free(times);
    spikesom_result_close(result);
}

static bool build_and_run(struct ss_error *cause)
{
    spikesom_network *network = relay();
    bool ok = network && spikesom_inject(network, "in", &(spikesom_spike){1, 0}, 1, &error) &&
              spikesom_run_until(network, 5, &error);
    spikesom_network_free(network);
    if (!ok)
        ss_error_set(cause, error.bad_input ? SS_BAD_INPUT : SS_FAILED, "%s", error.message);
    return ok;
}

Test(api, any_failed_allocation_is_reported_and_leaks_nothing)
{
    cr_assert_gt(assert_survives_failed_allocations(build_and_run), 100);
}
