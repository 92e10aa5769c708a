/* SpiNNaker's packets: EIEIO for spikes and commands, and SDP round what goes to a board.
 * All numbers are little-endian. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { SS_EIEIO_MOST_EVENTS = 255, SS_EIEIO_MOST_SENT = 256 /* bytes */, SS_SDP_BYTES = 10 };

enum ss_eieio_command { SS_EIEIO_DATABASE = 1, SS_EIEIO_STOP = 10, SS_EIEIO_START = 11 };

struct ss_eieio_event {
    uint32_t key, payload; /* with the packet's prefix and base ORed in */
};

struct ss_eieio_packet {
    bool is_command;
    unsigned command;
    const uint8_t *argument; /* within the bytes that were parsed */
    size_t argument_size;

    bool is_stamped; /* each payload is a time, in steps */
    size_t count;
    struct ss_eieio_event events[SS_EIEIO_MOST_EVENTS];
};

/* False unless the size is exactly what the header announces. */
bool ss_eieio_parse(const uint8_t *bytes, size_t size, struct ss_eieio_packet *packet);

struct ss_datagram {
    size_t size;
    uint8_t bytes[SS_SDP_BYTES + SS_EIEIO_MOST_SENT];
};

/* How many 32-bit keys one packet takes: 31 with a time stamp each, or 63 without. */
static inline size_t ss_eieio_room(bool stamped)
{
    return (SS_EIEIO_MOST_SENT - 2) / (stamped ? 8 : 4);
}

/* Both add to the datagram, which is empty or holds an SDP header. */
void ss_eieio_write(struct ss_datagram *datagram, const struct ss_eieio_event *events, size_t count,
                    bool stamped);
void ss_eieio_write_command(struct ss_datagram *datagram, enum ss_eieio_command command);

struct ss_core {
    uint8_t x, y, processor;
};

/* The header that takes an EIEIO packet to a spike injector. */
struct ss_datagram ss_sdp_header(struct ss_core injector);

/* Asks an Ethernet chip to send what leaves through `tag` to whoever sent this, as bare EIEIO. */
struct ss_datagram ss_scp_claim_tag(struct ss_core chip, uint8_t tag);

/* Whether the bytes are a board's answer to a request. `refusal` is its error code, or 0. */
bool ss_scp_parse_reply(const uint8_t *bytes, size_t size, unsigned *refusal);
