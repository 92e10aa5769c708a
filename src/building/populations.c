/* From the design of a population to its neurons. */
#include "base/memory.h"
#include "building/design.h"
#include "data/records.h"
#include "store/sonata.h"

#include <string.h>
#include <unistd.h>

struct ss_population *ss_population_add(struct ss_network *network,
                                        const struct ss_population_design *design,
                                        struct ss_error *error)
{
    struct ss_population *population = NULL;
    if (ss_stored_name_check(design->origin.name, error))
        population = ss_network_add_population(network, design->origin.name, (size_t)design->size,
                                               design->descriptor, design->parameters, error);
    if (!population)
        (void)ss_origin_failed(design->origin, NULL, error);
    return population;
}

static bool read_neuron_table(struct ss_population *population, const char *path,
                              const char *column, struct ss_spread range, struct ss_error *error)
{
    struct ss_records table;
    if (!ss_records_read(&table, path, (const char *[]){"neuron", column, NULL}, 2, error))
        return false;
    bool ok = true;
    for (size_t i = 0; ok && i < table.count; i++) {
        const double *row = table.values + 2 * i;
        uint32_t neuron;
        ok = ss_neuron_from_table(row[0], population, path, table.lines[i], &neuron, error) &&
             ((row[1] >= range.least && row[1] <= range.most) ||
              ss_reject(error, "%s: line %zu: %s is %g, but must lie between %g and %g", path,
                        table.lines[i], column, row[1], range.least, range.most));
        if (ok)
            population->initial[neuron] = row[1];
    }
    ss_records_free(&table);
    return ok;
}

static bool set_initial_values(struct ss_population *population,
                               const struct ss_population_design *design, uint64_t seed,
                               struct ss_error *error)
{
    const struct ss_spread *spread = &design->initial;
    const char *key = design->rate ? "rate" : "v_init";
    bool has_table = design->neurons.count > 0;
    bool all_alike = population->type->is_source ? !ss_spread_varies(spread) : !spread->kind;
    if (all_alike && !has_table)
        return true;
    if (!ss_spread_fits(spread, population->size, "neurons", error))
        return ss_origin_failed(design->origin, key, error);
    if (!SS_NEW(population->initial, population->size, error))
        return false;
    struct ss_random random = ss_origin_stream(design->origin, key, seed);
    for (uint32_t i = 0; i < population->size; i++)
        population->initial[i] = spread->kind ? ss_spread_value(spread, i, &random)
                                              : population->type->rest(population->parameters);
    return !has_table ||
           (ss_origin_one_file(design->origin, "neurons", design->neurons, error) &&
            (read_neuron_table(population, design->neurons.items[0], key, *spread, error) ||
             ss_origin_failed(design->origin, "neurons", error)));
}

static bool read_spike_table(struct ss_population *population, const char *path,
                             struct ss_error *error)
{
    struct ss_records table;
    if (!ss_records_read(&table, path, (const char *[]){"neuron", "time", NULL}, 2, error))
        return false;
    bool ok = SS_NEW(population->spikes, table.count, error);
    for (size_t i = 0; ok && i < table.count; i++) {
        const double *row = table.values + 2 * i;
        struct ss_spike *spike = &population->spikes[population->spike_count++];
        spike->time = row[1] + 0.0; /* never -0 */
        ok =
            ss_neuron_from_table(row[0], population, path, table.lines[i], &spike->neuron, error) &&
            (row[1] >= 0 || ss_reject(error, "%s: line %zu: the time %g is before the start", path,
                                      table.lines[i], row[1]));
    }
    if (ok)
        ss_sort_spikes(population->spikes, population->spike_count);
    ss_records_free(&table);
    return ok;
}

static bool read_sonata(struct ss_population *population, const char *path, const char *group,
                        struct ss_error *error)
{
    struct ss_archive *archive = ss_archive_open_foreign(path, error);
    struct ss_recorded_spikes found = {0};
    bool ok = archive && ss_spikes_read(archive, group, &found, error) &&
              SS_NEW(population->spikes, found.count, error);
    for (size_t i = 0; ok && i < found.count; i++) {
        struct ss_spike spike = {found.items[i].time_ms, found.items[i].neuron};
        population->spikes[population->spike_count++] = spike;
        ok = (spike.neuron < population->size && spike.time >= 0) ||
             ss_reject(error, "%s: neuron %u fires at %g ms, but %s has 0 to %u and starts at 0 ms",
                       path, spike.neuron, spike.time, population->name, population->size - 1);
    }
    free(found.items);
    ss_archive_close(archive);
    return ok;
}

static bool read_spikes(struct ss_population *population, const char *typed, struct ss_error *error)
{
    char *path = ss_copy_text(typed, error);
    if (!path)
        return false;
    char *group = access(path, F_OK) == 0 ? NULL : strchr(strrchr(path, '/'), ':');
    if (group)
        *group++ = '\0';
    bool ok = group || ss_is_hdf5(path) ? read_sonata(population, path, group, error)
                                        : read_spike_table(population, path, error);
    free(path);
    return ok;
}

bool ss_population_fill(struct ss_population *population, const struct ss_population_design *design,
                        uint64_t seed, struct ss_error *error)
{
    if (population->type != &ss_spike_list_type)
        return set_initial_values(population, design, seed, error);
    return design->spikes.count == 0 ||
           (ss_origin_one_file(design->origin, "spikes", design->spikes, error) &&
            (read_spikes(population, design->spikes.items[0], error) ||
             ss_origin_failed(design->origin, "spikes", error)));
}
