/* Spikes over UDP, in real time. A session plays one of two roles: a trained network, or the host
 * that presents data to such a network, be it ours or one on a SpiNNaker board.
 *
 * A role knows neither sockets nor the clock. It is told of packets and of the time, and hands its
 * own packets to a function, so tests can join two roles and step them by hand. loop.c gives it
 * the real ones. */
#pragma once

#include "bridge/live/address.h"
#include "bridge/live/eieio.h"
#include "bridge/live/keys.h"
#include "run/run.h"

struct ss_live_options {
    double speed, duration, step;
    const char *input, *output;
    int64_t queue, recorded;
    int64_t spike_limit;
    bool has_spike_limit; /* or else the model's own holds */
    double gap, lead;
    int64_t board_port;
};

/* The keys of [live]. */
extern const struct ss_parameter ss_live_parameters[];
bool ss_live_read_options(struct ss_config *config, struct ss_live_options *options,
                          struct ss_error *error);

/* A role wakes no more often than this, in seconds, so that its spikes share packets. */
#define SS_LIVE_TICK 1e-4

struct ss_traffic {
    uint64_t received_packets, received_spikes, sent_packets, sent_spikes;
    uint64_t malformed_packets, ignored_packets, overflowed_packets;
    uint64_t unknown_keys, late_spikes, excess_spikes, unsent_spikes;
    uint64_t unrecorded_spikes;
    double greatest_lag; /* behind the wall clock, in its ms */
};

struct ss_arrival {
    const uint8_t *bytes;
    size_t size;
    struct sockaddr_in from;
    double now; /* seconds on the wall clock, as is every `now` and `due` */
};

struct ss_live;

struct ss_role {
    size_t state_size;
    bool (*start)(struct ss_live *live, struct ss_error *error);
    bool (*receive)(struct ss_live *live, struct ss_arrival arrival, struct ss_error *error);
    /* Catches up with the clock, or some of the way. It is called next at `due`, or after a packet.
     * The first call comes before any packet. */
    bool (*advance)(struct ss_live *live, double now, double *due, struct ss_error *error);
    /* Adds its scores to run->metrics and its answers to run->store. May be NULL. */
    bool (*conclude)(struct ss_live *live, struct ss_error *error);
    void (*release)(void *state);
};

extern const struct ss_role ss_network_role, ss_host_role;

struct ss_live {
    /* For the caller to fill. */
    const struct ss_role *role;
    struct ss_run *run; /* trained, with an output; a host's has taken its data */
    struct ss_live_options options;
    struct sockaddr_in own, peer; /* a peer with port 0 is none */
    bool meets_toolchain;
    bool (*transmit)(void *wire, struct sockaddr_in to, const struct ss_datagram *datagram);
    void *wire;

    void *state;                     /* the role's own */
    struct ss_spike_writer *writers; /* per population; zeroed where it is not recorded */
    struct ss_traffic traffic;
    double time; /* how far the raster reaches, in ms */
    bool finished;
    struct ss_error shortfall; /* why a saved session is no success; its status is SS_OK if it is */
};

/* Free the session also after a failure. It does not own the run. */
bool ss_live_start(struct ss_live *live, struct ss_error *error);
void ss_live_free(struct ss_live *live);

/* Writes the raster, the counts and a host's answers. */
bool ss_live_save(struct ss_live *live, struct ss_error *error);

/* loop.c: binds live->own, starts, and runs until the role has finished or SIGINT or SIGTERM comes;
 * then saves. A failure on the way is left in live->shortfall, and what there is is saved. */
bool ss_live_run(struct ss_live *live, struct ss_error *error);

/* For roles. */

/* The keys of a model's outputs, on which our network and our host agree. */
bool ss_protocol_keys(const struct ss_run *run, struct ss_key_map *map, struct ss_error *error);

/* Counts the packet, and returns whether it is well formed. */
bool ss_live_parse(struct ss_live *live, struct ss_arrival arrival, struct ss_eieio_packet *packet);

void ss_live_command(struct ss_live *live, struct sockaddr_in to, enum ss_eieio_command command);

/* Spikes on their way to live->peer. A full packet leaves at once. */
struct ss_outbox {
    struct ss_datagram header;
    bool stamps;
    size_t count;
    struct ss_eieio_event events[SS_EIEIO_MOST_EVENTS];
};
void ss_live_send(struct ss_live *live, struct ss_outbox *outbox, uint32_t key, double time);
void ss_live_flush(struct ss_live *live, struct ss_outbox *outbox);

/* In ms. Stamps come round after 2^32 steps, so this is the time nearest to `near`. */
double ss_live_stamp_time(const struct ss_live *live, uint32_t stamp, double near);

void ss_live_watch(struct ss_live *live, size_t population);
void ss_live_record(struct ss_live *live, size_t population, uint32_t neuron, double time);

/* ms of the network's time in a second on the wall clock. */
static inline double ss_live_pace(const struct ss_live *live)
{
    return 1000 * live->options.speed;
}
