#include "bridge/live/eieio.h"

/* The second byte of a packet. The first is the count of events. */
enum {
    HAS_PAYLOADS = 1 << 2,
    IS_WIDE = 1 << 3,
    IS_TIME = 1 << 4,
    HAS_BASE = 1 << 5,
    PREFIX_IS_UPPER = 1 << 6, /* without a prefix, this marks a command */
    HAS_PREFIX = 1 << 7,
};
enum { COMMAND_MARK = PREFIX_IS_UPPER << 8 };

enum { SDP_NO_REPLY = 0x07, SDP_WANTS_REPLY = 0x87, SDP_HOST = 0xff, INJECTOR_PORT = 1 };
enum { SCP_IP_TAG = 26, SCP_OK = 0x80, SCP_LEAST_REPLY = SS_SDP_BYTES + 4 };
enum { TAG_SET = 1 << 16, TAG_STRIPS_SDP = 1 << 28, TAG_USES_SENDER = 1 << 30 };

static uint32_t take(const uint8_t **bytes, size_t width)
{
    uint32_t value = 0;
    for (size_t i = 0; i < width; i++)
        value |= (uint32_t) * (*bytes)++ << 8 * i;
    return value;
}

static void put(struct ss_datagram *datagram, uint32_t value, size_t width)
{
    for (size_t i = 0; i < width; i++)
        datagram->bytes[datagram->size++] = (uint8_t)(value >> 8 * i);
}

bool ss_eieio_parse(const uint8_t *bytes, size_t size, struct ss_eieio_packet *packet)
{
    if (size < 2)
        return false;
    uint32_t header = take(&bytes, 2), flags = header >> 8;
    packet->is_command = (flags & (HAS_PREFIX | PREFIX_IS_UPPER)) == PREFIX_IS_UPPER;
    packet->count = packet->is_command ? 0 : header & 0xff;
    if (packet->is_command) {
        packet->command = header - COMMAND_MARK;
        packet->argument = bytes;
        packet->argument_size = size - 2;
        return true;
    }
    size_t key_width = flags & IS_WIDE ? 4 : 2, prefix_width = flags & HAS_PREFIX ? 2 : 0;
    size_t payload_width = flags & HAS_PAYLOADS ? key_width : 0;
    size_t base_width = flags & HAS_BASE ? key_width : 0;
    if (size != 2 + prefix_width + base_width + packet->count * (key_width + payload_width))
        return false;
    uint32_t prefix = take(&bytes, prefix_width) << (flags & PREFIX_IS_UPPER ? 16 : 0);
    uint32_t base = take(&bytes, base_width);
    packet->is_stamped = flags & IS_TIME && payload_width + base_width > 0;
    for (size_t i = 0; i < packet->count; i++) {
        packet->events[i].key = prefix | take(&bytes, key_width);
        packet->events[i].payload = base | take(&bytes, payload_width);
    }
    return true;
}

void ss_eieio_write(struct ss_datagram *datagram, const struct ss_eieio_event *events, size_t count,
                    bool stamped)
{
    put(datagram, (uint32_t)count, 1);
    put(datagram, stamped ? IS_WIDE | HAS_PAYLOADS | IS_TIME : IS_WIDE, 1);
    for (size_t i = 0; i < count; i++) {
        put(datagram, events[i].key, 4);
        put(datagram, events[i].payload, stamped ? 4 : 0);
    }
}

void ss_eieio_write_command(struct ss_datagram *datagram, enum ss_eieio_command command)
{
    put(datagram, COMMAND_MARK | (uint32_t)command, 2);
}

/* Padding, flags, tag, the port and processor of both ends, and then the chips of both. */
struct ss_datagram ss_sdp_header(struct ss_core injector)
{
    uint8_t place = INJECTOR_PORT << 5 | injector.processor;
    return (struct ss_datagram){SS_SDP_BYTES,
                                {0, 0, SDP_NO_REPLY, 0, place, 0, injector.y, injector.x, 0, 0}};
}

struct ss_datagram ss_scp_claim_tag(struct ss_core chip, uint8_t tag)
{
    struct ss_datagram datagram = {
        SS_SDP_BYTES,
        {0, 0, SDP_WANTS_REPLY, SDP_HOST, 0, SDP_HOST, chip.y, chip.x, chip.y, chip.x}};
    put(&datagram, SCP_IP_TAG, 2);
    put(&datagram, 0, 2); /* sequence number */
    put(&datagram, TAG_USES_SENDER | TAG_STRIPS_SDP | TAG_SET | tag, 4);
    put(&datagram, 0, 4); /* the port and the address, which the sender's replace */
    put(&datagram, 0, 4);
    return datagram;
}

bool ss_scp_parse_reply(const uint8_t *bytes, size_t size, unsigned *refusal)
{
    if (size < SCP_LEAST_REPLY || bytes[0] || bytes[1] || bytes[2] != SDP_NO_REPLY ||
        bytes[4] != SDP_HOST)
        return false;
    bytes += SS_SDP_BYTES;
    uint32_t code = take(&bytes, 2);
    *refusal = code == SCP_OK ? 0 : code;
    return true;
}
