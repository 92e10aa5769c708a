/* What both roles share. */
#include "bridge/live/live.h"

#include "base/memory.h"
#include "run/result.h"

#define OPTIONS struct ss_live_options

const struct ss_parameter ss_live_parameters[] = {
    SS_REAL_ROW(OPTIONS, speed, "1", NULL, 1e-4, 1e4, "how much faster than real time to run"),
    SS_REAL_ROW(OPTIONS, duration, "", "ms", 1e-3, 1e14,
                "network: end after this much of its time; absent: at SIGINT"),
    SS_REAL_ROW(OPTIONS, step, "0.001", "ms", 1e-6, 1e3, "the unit of time stamps"),
    SS_TEXT_ROW(OPTIONS, input, "",
                "network: the sources that take spikes, separated by commas; absent: the model's"),
    SS_TEXT_ROW(OPTIONS, output, "", "network: likewise, the populations whose spikes are sent"),
    SS_INTEGER_ROW(OPTIONS, queue, "1000000", 1, 1e8, "how many received spikes may wait"),
    SS_INTEGER_ROW(OPTIONS, recorded, "100000000", 0, 1e12,
                   "how many spikes of each population the raster takes"),
    SS_INTEGER_ROW(
        OPTIONS, spike_limit, "", 0, 1e9,
        "host: a stimulus ends at this many replies; 0: after a fixed time; absent: as the "
        "model does in training"),
    SS_REAL_ROW(OPTIONS, gap, "", "ms", 0, 1e6,
                "host: the silence after a sample; absent: the model's"),
    SS_REAL_ROW(OPTIONS, lead, "5", "ms", 0, 5000,
                "host: how early on the wall clock to send stamped spikes, and how long to wait "
                "for replies; 0: no stamps"),
    SS_INTEGER_ROW(OPTIONS, board_port, "17893", 1, 65535, "host: the UDP port of a board"),
    {0}};

bool ss_live_read_options(struct ss_config *config, struct ss_live_options *options,
                          struct ss_error *error)
{
    options->has_spike_limit = ss_config_given(config, "live", "spike_limit");
    return ss_config_read(config, "live", ss_live_parameters, options, error);
}

bool ss_live_start(struct ss_live *live, struct ss_error *error)
{
    struct ss_run *run = live->run;
    if (run->model.stage_count > 1)
        return ss_reject(error, "a map with som.stages = %zu cannot run live; use apply or export",
                         run->model.stage_count);
    return (!live->peer.sin_port || ss_address_reaches(live->own, live->peer, error)) &&
           (run->store = ss_store_create(run->options.output, error)) &&
           SS_NEW(live->writers, run->model.network.population_count, error) &&
           (live->state = ss_allocate(1, live->role->state_size, error)) &&
           live->role->start(live, error);
}

void ss_live_free(struct ss_live *live)
{
    if (live->state)
        live->role->release(live->state);
    free(live->state);
    free(live->writers);
}

bool ss_protocol_keys(const struct ss_run *run, struct ss_key_map *map, struct ss_error *error)
{
    struct ss_protocol protocol = run->model.protocol;
    for (const size_t *output = protocol.outputs; output < protocol.outputs + protocol.output_count;
         output++)
        if (!ss_key_map_append(map, *output, run->model.network.populations[*output].size, error))
            return false;
    return true;
}

bool ss_live_parse(struct ss_live *live, struct ss_arrival arrival, struct ss_eieio_packet *packet)
{
    bool is_sound = ss_eieio_parse(arrival.bytes, arrival.size, packet);
    live->traffic.received_packets++;
    live->traffic.malformed_packets += !is_sound;
    return is_sound;
}

void ss_live_command(struct ss_live *live, struct sockaddr_in to, enum ss_eieio_command command)
{
    struct ss_datagram datagram = {0};
    ss_eieio_write_command(&datagram, command);
    live->transmit(live->wire, to, &datagram);
}

void ss_live_flush(struct ss_live *live, struct ss_outbox *outbox)
{
    if (outbox->count == 0)
        return;
    struct ss_datagram datagram = outbox->header;
    ss_eieio_write(&datagram, outbox->events, outbox->count, outbox->stamps);
    bool sent = live->peer.sin_port && live->transmit(live->wire, live->peer, &datagram);
    live->traffic.sent_packets += sent;
    *(sent ? &live->traffic.sent_spikes : &live->traffic.unsent_spikes) += outbox->count;
    outbox->count = 0;
}

void ss_live_send(struct ss_live *live, struct ss_outbox *outbox, uint32_t key, double time)
{
    int64_t steps = (int64_t)fmod(round(time / live->options.step), 0x1p32);
    outbox->events[outbox->count++] = (struct ss_eieio_event){key, (uint32_t)steps};
    if (outbox->count == ss_eieio_room(outbox->stamps))
        ss_live_flush(live, outbox);
}

double ss_live_stamp_time(const struct ss_live *live, uint32_t stamp, double near)
{
    double rounds = fmax(0, round((near / live->options.step - stamp) / 0x1p32));
    return (stamp + rounds * 0x1p32) * live->options.step;
}

void ss_live_watch(struct ss_live *live, size_t population)
{
    const struct ss_population *watched = &live->run->model.network.populations[population];
    if (!live->writers[population].store)
        live->writers[population] = ss_spike_writer_start(
            live->run->store, watched->name, watched->size, (size_t)live->options.recorded);
}

void ss_live_record(struct ss_live *live, size_t population, uint32_t neuron, double time)
{
    struct ss_spike_writer *writer = &live->writers[population];
    live->traffic.unrecorded_spikes += ss_series_length(writer->times) >= writer->most;
    ss_spike_write(writer, fmax(time, writer->latest_ms), neuron);
}

static void add_counts(struct ss_metrics *metrics, const struct ss_traffic *traffic)
{
#define ADD(field) ss_metrics_set(metrics, #field, (double)traffic->field)
    ADD(received_packets);
    ADD(received_spikes);
    ADD(sent_packets);
    ADD(sent_spikes);
    ADD(malformed_packets);
    ADD(ignored_packets);
    ADD(overflowed_packets);
    ADD(unknown_keys);
    ADD(late_spikes);
    ADD(excess_spikes);
    ADD(unsent_spikes);
    ADD(unrecorded_spikes);
    ss_metrics_set(metrics, "greatest_lag", traffic->greatest_lag);
}

bool ss_live_save(struct ss_live *live, struct ss_error *error)
{
    struct ss_run *run = live->run;
    if (live->role->conclude && !live->role->conclude(live, error))
        return false;
    add_counts(&run->metrics, &live->traffic);
    for (size_t i = 0; i < run->model.network.population_count; i++)
        if (live->writers[i].store)
            ss_spikes_set_span(run->store, run->model.network.populations[i].name, 0,
                               fmax(live->time, live->writers[i].latest_ms));
    return ss_store_scores(run, error) && ss_result_commit(run, error);
}
