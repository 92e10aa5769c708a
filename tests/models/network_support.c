#include "models/network_support.h"

#include "run/run.h"

#include <stdio.h>
#include <string.h>

static struct ss_error error;

const char *network_file(const char *rest)
{
    char text[4096];
    snprintf(text, sizeof text, "[experiment]|model = network|%s|", rest);
    for (char *bar = text; (bar = strchr(bar, '|'));)
        *bar = '\n';
    return scratch_text("net.ini", text);
}

struct outcome run_network(const char *rest)
{
    return spikesom(network_file(rest), "-o", "net.h5");
}

struct ss_network built_network(const char *rest)
{
    struct ss_config *config = ss_config_load(network_file(rest), &error);
    struct ss_run *run = config ? ss_run_create(config, (struct ss_run_options){0}, &error) : NULL;
    if (!run || !ss_run_prepare(run, &error)) {
        cr_assert_fail("%s", error.message);
        abort();
    }
    struct ss_network network = run->model.network;
    run->model.network = (struct ss_network){0};
    ss_run_free(run);
    return network;
}

struct ss_recorded_spikes result_spikes(const char *name, const char *population)
{
    struct ss_recorded_spikes spikes = {0};
    struct ss_archive *archive = ss_archive_open(scratch_path(name), &error);
    cr_assert(archive && ss_spikes_read(archive, population, &spikes, &error), "%s", error.message);
    ss_archive_close(archive);
    return spikes;
}

const double *result_numbers(const char *name, const char *path, struct ss_extent extent)
{
    static double *numbers;
    free(numbers);
    struct ss_archive *archive = ss_archive_open(scratch_path(name), &error);
    cr_assert(archive && ss_archive_load(archive, path, numbers, &extent, &error), "%s",
              error.message);
    ss_archive_close(archive);
    return numbers;
}
