/* A coincidence detector: it fires when its two inputs come close together.
 * cc coincidence.c $(pkg-config --cflags --libs spikesom) && ./a.out */
#include <spikesom/spikesom.h>
#include <stdio.h>

static bool print_spike(void *out, spikesom_spike spike)
{
    return fprintf(out, "neuron %u fired at %.9f ms\n", spike.neuron, spike.time) > 0;
}

int main(void)
{
    const spikesom_spike apart_then_together[] = {{10, 0}, {30, 1}, {60, 0}, {60.5, 1}};
    spikesom_error error;
    spikesom_network *network = spikesom_network_new(1, &error);
    bool ok =
        network &&
        spikesom_add_population(network, "input", "type = spike_list; size = 2", &error) &&
        spikesom_add_population(network, "cell", "size = 1; tau_m = 5; tau_exc = 1", &error) &&
        spikesom_add_projection(network, "feed", "from = input; to = cell; weight = 5", &error) &&
        spikesom_listen(network, "cell", print_spike, stdout, &error) &&
        spikesom_inject(network, "input", apart_then_together, 4, &error) &&
        spikesom_run_until(network, 100, &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    spikesom_network_free(network);
    return ok ? 0 : 1;
}
