/* A network description in a result file, under /network. */
#pragma once

#include "kernel/network.h"
#include "store/archive.h"
#include "store/store.h"

void ss_store_network(struct ss_store *store, const struct ss_network *network);

/* Those of every neuron type and rule, from which an exported runner builds its code. */
void ss_store_equations(struct ss_store *store);

/* Fills an empty network, and checks all that a simulation relies on. The caller frees the
 * network, also after a failure. */
bool ss_archive_network(struct ss_archive *archive, struct ss_network *network,
                        struct ss_error *error);

#define SS_LAYOUT_NAMES "sparse|dense|grid"
