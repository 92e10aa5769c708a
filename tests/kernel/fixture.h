/* Small networks for the kernel's tests, and a log of their spikes. */
#pragma once

#include "kernel/simulation.h"
#include "neurons/types.h"

#include <criterion/criterion.h>

#define assert_ok(call) cr_assert(call, "%s", error.message)

enum { MOST_LOGGED = 20000 };

struct spike_log {
    size_t count;
    struct logged_spike {
        double time;
        size_t population;
        uint32_t neuron;
    } spikes[MOST_LOGGED];
};

void log_spike(void *log, size_t population, uint32_t neuron, double time);

/* Requires each neuron to have the same spikes in both, within `tolerance` ms. */
void assert_same_spikes(const struct spike_log *a, const struct spike_log *b, double tolerance);

void assert_in_order(const struct spike_log *log);

void assert_same_weights(const struct ss_network *a, const struct ss_network *b, double tolerance);

/* tau_m 10, currents 3 and 1, rest and reset 0, threshold 1, refractory 2. */
struct ss_lif plain_lif(void);

/* These return the new part's index. */
size_t add_lif(struct ss_network *network, size_t size, struct ss_lif lif);
size_t add_list(struct ss_network *network, size_t size, const struct ss_spike *spikes,
                size_t count);
size_t connect_all(struct ss_network *network, size_t from, size_t to, enum ss_receptor receptor,
                   double delay, float weight, enum ss_layout layout);

struct ss_projection *add_projection(struct ss_network *network, size_t from, size_t to,
                                     enum ss_receptor receptor, double delay, enum ss_layout layout,
                                     struct ss_synapse *list, size_t count);

/* A simulation that logs every population that is not a source. */
struct ss_simulation *start_logged(struct ss_network *network, const struct ss_simd *simd,
                                   struct spike_log *log);

/* Runs from 0 to `duration`, and frees the network. */
void run_and_free(struct ss_network *network, double duration, struct spike_log *log);

/* Saves a simulation in memory, or restores the one that was saved last. */
void use_tape(struct ss_simulation *simulation, bool restoring);

enum {
    PLASTIC = 1,
    DENSE_ONLY = 2,
    DELAYED = 4, /* between neurons, as windows need */
    SIGNED = 8   /* even dense networks have jumps, and negative weights of every kind */
};

/* A spike list and two LIF populations with feedback: layouts, receptors, delays, time
 * constants and rules all follow from the seed. */
struct ss_network random_network(uint64_t seed, int traits, double start);
enum { RANDOM_NETWORK_DURATION = 40 };
