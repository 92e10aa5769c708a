/* UDP packets. What parses must have been read to its last byte, and survive being written again.
 */
#include "bridge/live/eieio.h"
#include "fuzz/fuzz.h"

#include <stdlib.h>

static void check_round_trip(const struct ss_eieio_packet *packet)
{
    size_t room = ss_eieio_room(packet->is_stamped);
    size_t count = packet->count < room ? packet->count : room;
    struct ss_datagram datagram = {0};
    struct ss_eieio_packet again;
    ss_eieio_write(&datagram, packet->events, count, packet->is_stamped);
    if (datagram.size > SS_EIEIO_MOST_SENT ||
        !ss_eieio_parse(datagram.bytes, datagram.size, &again) || again.is_command ||
        again.count != count || again.is_stamped != packet->is_stamped)
        abort();
    for (size_t i = 0; i < count; i++)
        if (again.events[i].key != packet->events[i].key ||
            (packet->is_stamped && again.events[i].payload != packet->events[i].payload))
            abort();
}

FUZZ_TARGET(eieio)
{
    struct ss_eieio_packet packet, shorter;
    unsigned refusal;
    bool is_reply = ss_scp_parse_reply(bytes, size, &refusal);
    if (!ss_eieio_parse(bytes, size, &packet))
        return;
    if (is_reply)
        abort();
    if (packet.is_command) {
        if (packet.count > 0 || packet.argument + packet.argument_size != bytes + size)
            abort();
        return;
    }
    if (ss_eieio_parse(bytes, size - 1, &shorter))
        abort();
    check_round_trip(&packet);
}
