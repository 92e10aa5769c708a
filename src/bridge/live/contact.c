/* With the toolchain, it goes like this:
 *
 *     toolchain: here is the database      host: reads it, and claims the boards' IP tags
 *     host: I have read it                 toolchain: start ... stop */
#include "bridge/live/contact.h"

#include "base/memory.h"

#include <string.h>

static const double PATIENCE = 0.5;   /* seconds before asking again */
static const double TAG_RENEWAL = 10; /* seconds; as the toolchain's own host does */
enum { MOST_GREETINGS = 4, MOST_CLAIMS = 12 /* the toolchain waits for 10 s */ };

bool ss_contact_start(struct ss_contact *contact, struct ss_live *live, struct ss_error *error)
{
    const struct ss_run *run = live->run;
    uint32_t inputs = run->model.network.populations[run->model.protocol.input].size;
    contact->asked_at = -INFINITY;
    if (!SS_NEW(contact->input_keys, inputs, error))
        return false;
    if (live->meets_toolchain)
        return ss_database_is_supported(error);
    for (uint32_t i = 0; i < inputs; i++)
        contact->input_keys[i] = i;
    return ss_protocol_keys(run, &contact->outputs, error);
}

void ss_contact_free(struct ss_contact *contact)
{
    free(contact->input_keys);
    free(contact->outputs.ranges);
}

static void begin(struct ss_contact *contact, double when, bool shares_clock)
{
    contact->stage = SS_RUNNING;
    contact->began = when;
    contact->shares_clock = contact->outbox.stamps = shares_clock;
}

/* The peer's clock starts on the greeting's arrival. Ours starts with its sending, so it is a
 * little ahead, and the peer finds our spikes early and not late. */
static void greet(struct ss_contact *contact, struct ss_live *live, double now)
{
    if (live->options.lead == 0) {
        begin(contact, now, false);
    } else if (contact->attempts++ < MOST_GREETINGS) {
        contact->asked_at = now;
        ss_live_command(live, live->peer, SS_EIEIO_START);
    } else {
        ss_notify(&live->run->experiment,
                  "%s did not echo the start command, so spikes go without stamps",
                  ss_address_text(live->peer).text);
        begin(contact, now, false);
    }
}

static void claim(struct ss_live *live, const struct ss_ip_tag *tag)
{
    struct ss_datagram request = ss_scp_claim_tag(tag->chip, tag->number);
    live->transmit(live->wire, tag->board, &request);
}

static bool claim_next(struct ss_contact *contact, struct ss_live *live, double now,
                       struct ss_error *error)
{
    const struct ss_ip_tag *tag = &contact->mapping.tags[contact->claimed];
    if (contact->attempts++ == MOST_CLAIMS)
        return ss_fail(error, "the board at %s does not answer", ss_address_text(tag->board).text);
    contact->asked_at = now;
    claim(live, tag);
    return true;
}

bool ss_contact_advance(struct ss_contact *contact, struct ss_live *live, double now, double *due,
                        struct ss_error *error)
{
    bool greets = contact->stage == SS_WAITING && !live->meets_toolchain;
    bool renews = contact->stage == SS_RUNNING && live->meets_toolchain;
    double interval = renews ? TAG_RENEWAL : PATIENCE;
    *due = INFINITY;
    if (!greets && !renews && contact->stage != SS_CLAIMING_TAGS)
        return true;
    if (now >= contact->asked_at + interval) {
        if (greets) {
            greet(contact, live, now);
        } else if (renews) {
            contact->asked_at = now;
            for (size_t i = 0; i < contact->mapping.tag_count; i++)
                claim(live, &contact->mapping.tags[i]);
        } else if (!claim_next(contact, live, now, error)) {
            return false;
        }
    }
    *due = fmax(contact->asked_at, now - interval) + interval;
    return true;
}

static bool take_database(struct ss_contact *contact, struct ss_live *live,
                          const struct ss_eieio_packet *packet, struct ss_error *error)
{
    struct ss_mapping *mapping = &contact->mapping;
    if (packet->argument_size == 0)
        return ss_reject(error, "the toolchain made no database; the network needs a SpikeInjector "
                                "and activate_live_output_for()");
    char *path = ss_format(error, "%.*s", (int)packet->argument_size, packet->argument);
    bool ok = path && ss_database_read(path, live->run, contact, error) &&
              ss_address_reaches(live->own, mapping->injector_board, error);
    free(path);
    uint16_t port = htons((uint16_t)live->options.board_port);
    for (size_t i = 0; ok && i < mapping->tag_count; i++) {
        mapping->tags[i].board.sin_port = port;
        ok = ss_address_reaches(live->own, mapping->tags[i].board, error);
    }
    if (!ok)
        return false;
    live->peer = mapping->injector_board;
    live->peer.sin_port = port;
    live->options.step = mapping->step;
    live->options.speed = mapping->speed;
    contact->outbox.header = ss_sdp_header(mapping->injector);
    contact->stage = SS_CLAIMING_TAGS;
    return true;
}

static bool take_command(struct ss_contact *contact, struct ss_live *live,
                         struct ss_arrival arrival, const struct ss_eieio_packet *packet,
                         struct ss_error *error)
{
    bool waits = contact->stage == SS_WAITING;
    bool from_toolchain = !waits && live->meets_toolchain &&
                          ss_same_host(arrival.from, contact->toolchain) &&
                          arrival.from.sin_port == contact->toolchain.sin_port;
    /* The database is a file, so only this machine has reason to name one. */
    bool is_local = ss_address_is_loopback(arrival.from) || ss_same_host(arrival.from, live->own);
    if (packet->command == SS_EIEIO_DATABASE && waits && live->meets_toolchain && is_local) {
        contact->toolchain = arrival.from;
        return take_database(contact, live, packet, error);
    }
    if (packet->command == SS_EIEIO_START && waits && !live->meets_toolchain &&
        ss_same_host(arrival.from, live->peer))
        begin(contact, contact->asked_at, true);
    else if (packet->command == SS_EIEIO_START && from_toolchain && contact->stage == SS_READY)
        begin(contact, arrival.now, false);
    else if (packet->command == SS_EIEIO_STOP && from_toolchain)
        live->finished = true;
    else
        live->traffic.ignored_packets++;
    return true;
}

static bool take_reply(struct ss_contact *contact, struct ss_live *live, struct sockaddr_in from,
                       unsigned refusal, struct ss_error *error)
{
    if (contact->stage != SS_CLAIMING_TAGS ||
        !ss_same_host(from, contact->mapping.tags[contact->claimed].board))
        return true;
    if (refusal)
        return ss_fail(error, "the board at %s refused IP tag %u, with the code 0x%x",
                       ss_address_text(from).text, contact->mapping.tags[contact->claimed].number,
                       refusal);
    if (++contact->claimed < contact->mapping.tag_count) {
        contact->attempts = 0;
        contact->asked_at = -INFINITY;
        return true;
    }
    contact->stage = SS_READY;
    ss_live_command(live, contact->toolchain, SS_EIEIO_DATABASE);
    ss_notify(&live->run->experiment, "the board at %s is ready, with steps of %g ms at speed %g",
              ss_address_text(live->peer).text, live->options.step, live->options.speed);
    return true;
}

static bool is_network(const struct ss_contact *contact, const struct ss_live *live,
                       struct sockaddr_in from)
{
    for (size_t i = 0; i < contact->mapping.tag_count; i++)
        if (ss_same_host(from, contact->mapping.tags[i].board))
            return true;
    return !live->meets_toolchain && ss_same_host(from, live->peer);
}

bool ss_contact_receive(struct ss_contact *contact, struct ss_live *live, struct ss_arrival arrival,
                        struct ss_eieio_packet *packet, struct ss_error *error)
{
    unsigned refusal;
    packet->count = 0;
    if (live->meets_toolchain && ss_scp_parse_reply(arrival.bytes, arrival.size, &refusal))
        return take_reply(contact, live, arrival.from, refusal, error);
    if (!ss_live_parse(live, arrival, packet)) {
        packet->count = 0;
        return true;
    }
    if (packet->is_command)
        return take_command(contact, live, arrival, packet, error);
    if (contact->stage != SS_RUNNING || !is_network(contact, live, arrival.from)) {
        live->traffic.ignored_packets++;
        packet->count = 0;
    }
    return true;
}
