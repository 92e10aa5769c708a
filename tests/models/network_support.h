/* What the tests of model = network share. */
#pragma once

#include "kernel/network.h"
#include "store/sonata.h"
#include "support/program.h"

#include <criterion/criterion.h>

/* Writes net.ini: an [experiment] section of model = network that goes on with `rest`. Here and
 * below, a bar stands for a line end. */
const char *network_file(const char *rest);

/* Runs that into net.h5. */
struct outcome run_network(const char *rest);

/* Builds it in this process. */
struct ss_network built_network(const char *rest);

struct ss_recorded_spikes result_spikes(const char *name, const char *population);

/* Any dataset of a result, as doubles. It lasts until the next call. */
const double *result_numbers(const char *name, const char *path, struct ss_extent extent);
