#include "bridge/live/address.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool ss_address_parse(const char *text, struct sockaddr_in *address, struct ss_error *error)
{
    const char *colon = strchr(text, ':'), *digits = colon ? colon + 1 : text;
    unsigned long port = strtoul(digits, NULL, 10);
    if (!*digits || digits[strspn(digits, "0123456789")] || port > UINT16_MAX)
        return ss_reject(error, "\"%.80s\" is not an IPv4 ADDRESS:PORT, such as 127.0.0.1:17895",
                         text);
    *address = (struct sockaddr_in){.sin_family = AF_INET,
                                    .sin_port = htons((uint16_t)port),
                                    .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    if (!colon || colon == text)
        return true;
    char host[NI_MAXHOST];
    snprintf(host, sizeof host, "%.*s", (int)(colon - text), text);
    struct addrinfo wanted = {.ai_family = AF_INET, .ai_socktype = SOCK_DGRAM}, *found;
    int failure = getaddrinfo(host, NULL, &wanted, &found);
    if (failure)
        return ss_reject(error, "%.80s: %s", host, gai_strerror(failure));
    address->sin_addr = ((const struct sockaddr_in *)(void *)found->ai_addr)->sin_addr;
    freeaddrinfo(found);
    return true;
}

struct ss_address_text ss_address_text(struct sockaddr_in address)
{
    char host[INET_ADDRSTRLEN] = "";
    struct ss_address_text shown;
    inet_ntop(AF_INET, &address.sin_addr, host, sizeof host);
    snprintf(shown.text, sizeof shown.text, "%s:%hu", host, ntohs(address.sin_port));
    return shown;
}

bool ss_address_reaches(struct sockaddr_in own, struct sockaddr_in peer, struct ss_error *error)
{
    return !ss_address_is_loopback(own) || ss_address_is_loopback(peer) ||
           ss_reject(error,
                     "%s cannot be reached from loopback; give --listen the address of the "
                     "interface that faces it",
                     ss_address_text(peer).text);
}
