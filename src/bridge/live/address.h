/* IPv4 addresses, as SpiNNaker has no others. */
#pragma once

#include "base/error.h"

#include <netinet/in.h>

/* "HOST:PORT". Without a host, as in "17895" or ":17895", it is loopback. */
bool ss_address_parse(const char *text, struct sockaddr_in *address, struct ss_error *error);

struct ss_address_text {
    char text[sizeof "255.255.255.255:65535"];
};
struct ss_address_text ss_address_text(struct sockaddr_in address);

static inline bool ss_address_is_loopback(struct sockaddr_in address)
{
    return ntohl(address.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

static inline bool ss_same_host(struct sockaddr_in a, struct sockaddr_in b)
{
    return a.sin_addr.s_addr == b.sin_addr.s_addr;
}

/* Refuses a peer that a socket on `own` cannot reach. */
bool ss_address_reaches(struct sockaddr_in own, struct sockaddr_in peer, struct ss_error *error);
