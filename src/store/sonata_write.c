#include "base/memory.h"
#include "store/sonata.h"
#include "store/writing.h"

#include <math.h>

static bool may_write(struct ss_store *store, const char *population)
{
    return ss_store_healthy(store) && ss_stored_name_check(population, &store->error);
}

/* libsonata accepts nothing but this enumeration. */
static void mark_sorted_by_time(struct ss_store *store, const char *group)
{
    static const char *const orders[] = {"none", "by_id", "by_time"};
    const uint8_t by_time = 2;
    hid_t type = H5Tenum_create(H5T_NATIVE_UINT8);
    for (uint8_t order = 0; order <= by_time; order++)
        H5Tenum_insert(type, orders[order], &order);
    ss_store_attribute(store, group, "sorting", type, &by_time);
    ss_h5_release(type);
}

struct ss_spike_writer ss_spike_writer_start(struct ss_store *store, const char *population,
                                             size_t size, size_t most)
{
    struct ss_spike_writer writer = {.most = most, .latest_ms = -INFINITY, .store = store};
    if (!may_write(store, population))
        return writer;
    mark_sorted_by_time(store, SS_AT(SS_PATH_SPIKES_OF, population));
    ss_store_integer_attribute(store, SS_AT(SS_PATH_SPIKES_OF, population), "size", (int64_t)size);
    writer.times = ss_series_create(store, SS_AT(SS_PATH_SPIKE_TIMES, population),
                                    (struct ss_series_layout){SS_STORED_DOUBLE, .units = "ms"});
    writer.neurons = ss_series_create(store, SS_AT(SS_PATH_SPIKE_NEURONS, population),
                                      (struct ss_series_layout){.type = SS_STORED_UINT64});
    return writer;
}

void ss_spike_write(struct ss_spike_writer *writer, double time_ms, uint64_t neuron)
{
    if (ss_series_length(writer->times) >= writer->most)
        return;
    /* Readers trust the declared order. */
    if (!(time_ms >= writer->latest_ms) && ss_store_healthy(writer->store))
        ss_error_set(&writer->store->error, SS_FAILED,
                     "%s: a spike at %.17g ms was recorded after one at %.17g ms",
                     writer->store->path, time_ms, writer->latest_ms);
    writer->latest_ms = time_ms;
    ss_series_append(writer->times, &time_ms, 1);
    ss_series_append(writer->neurons, &neuron, 1);
}

void ss_spikes_set_span(struct ss_store *store, const char *population, double start_ms,
                        double stop_ms)
{
    ss_store_real_attribute(store, SS_AT(SS_PATH_SPIKES_OF, population), "start", start_ms);
    ss_store_real_attribute(store, SS_AT(SS_PATH_SPIKES_OF, population), "stop", stop_ms);
}

/* Each neuron is one compartment, so it has one column of the data. */
static void write_mapping(struct ss_store *store, const char *population, const uint32_t *neurons,
                          size_t count)
{
    uint64_t *numbers = ss_allocate(count + 1, sizeof *numbers, &store->error);
    if (!numbers)
        return;
    ss_store_typed(store, SS_AT(SS_PATH_TRACE_ELEMENTS, population), SS_STORED_UINT32, numbers,
                   SS_EXTENT(count), NULL);
    for (size_t i = 0; i <= count; i++)
        numbers[i] = i;
    ss_store_array(store, SS_AT(SS_PATH_TRACE_POINTERS, population), numbers, SS_EXTENT(count + 1),
                   NULL);
    for (size_t i = 0; i < count; i++)
        numbers[i] = neurons[i];
    ss_store_array(store, SS_AT(SS_PATH_TRACE_NEURONS, population), numbers, SS_EXTENT(count),
                   NULL);
    free(numbers);
}

struct ss_series *ss_trace_start(struct ss_store *store, const char *population,
                                 const uint32_t *neurons, size_t count, const char *units)
{
    if (!may_write(store, population))
        return NULL;
    write_mapping(store, population, neurons, count);
    struct ss_series_layout layout = {SS_STORED_FLOAT, SS_EXTENT(count), "time, neuron", units};
    return ss_series_create(store, SS_AT(SS_PATH_TRACE_DATA, population), layout);
}

void ss_trace_finish(struct ss_series *frames, struct ss_store *store, const char *population,
                     double start_ms, double step_ms)
{
    double stop_ms = start_ms + (double)ss_series_length(frames) * step_ms;
    const double time[] = {start_ms, stop_ms, step_ms};
    struct ss_stored_path path = ss_stored_path(SS_PATH_TRACE_TIME, population);
    ss_store_array(store, path.text, time, SS_EXTENT(3), NULL);
    ss_store_text_attribute(store, path.text, "units", "ms");
}
