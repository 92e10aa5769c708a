/* A session on a real socket and the real clock. */
#include "base/clock.h"
#include "base/memory.h"
#include "bridge/live/live.h"

#include <errno.h>
#include <event2/event.h>
#include <linux/sock_diag.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* Even under a flood, timers and signals get their turn after this many packets. */
enum { MOST_PACKETS_AT_ONCE = 256 };

enum { LARGEST_DATAGRAM = 65536, SOCKET_BUFFER = 8 << 20 /* the system may grant less */ };

enum { PACKETS, TIMER, INTERRUPT, TERMINATE, EVENTS };

struct loop {
    struct ss_live *live;
    int socket;
    struct event_base *base;
    struct event *events[EVENTS];
    uint8_t *buffer;
};

static bool transmit(void *wire, struct sockaddr_in to, const struct ss_datagram *datagram)
{
    const struct loop *loop = wire;
    return sendto(loop->socket, datagram->bytes, datagram->size, 0, (struct sockaddr *)&to,
                  sizeof to) >= 0;
}

static bool take_packets(struct loop *loop, struct ss_error *error)
{
    for (int i = 0; i < MOST_PACKETS_AT_ONCE && !loop->live->finished; i++) {
        struct sockaddr_in from = {0};
        socklen_t length = sizeof from;
        ssize_t size = recvfrom(loop->socket, loop->buffer, LARGEST_DATAGRAM, 0,
                                (struct sockaddr *)&from, &length);
        if (size < 0)
            break;
        struct ss_arrival arrival = {loop->buffer, (size_t)size, from, ss_wall_seconds()};
        if (!loop->live->role->receive(loop->live, arrival, error))
            return false;
    }
    return true;
}

static bool advance(struct loop *loop, struct ss_error *error)
{
    struct ss_live *live = loop->live;
    double due = INFINITY;
    if (!live->role->advance(live, ss_wall_seconds(), &due, error) ||
        !ss_store_check(live->run->store, error))
        return false;
    long microseconds = (long)ceil(1e6 * fmin(fmax(due - ss_wall_seconds(), 0), 1));
    event_add(loop->events[TIMER],
              &(struct timeval){microseconds / 1000000, microseconds % 1000000});
    return true;
}

/* Packets come first even when the timer woke us, or a stall of ours would make them late. */
static void wake(evutil_socket_t socket, short what, void *context)
{
    (void)socket;
    struct loop *loop = context;
    struct ss_error error;
    if (!take_packets(loop, &error) || !advance(loop, &error)) {
        loop->live->shortfall = error;
        loop->live->finished = true;
    }
    if (loop->live->finished || what & EV_SIGNAL)
        event_base_loopbreak(loop->base);
}

static bool open_socket(struct loop *loop, struct ss_error *error)
{
    struct sockaddr_in *own = &loop->live->own;
    socklen_t length = sizeof *own;
    loop->socket = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (loop->socket < 0)
        return ss_fail(error, "cannot open a socket: %s", strerror(errno));
    setsockopt(loop->socket, SOL_SOCKET, SO_RCVBUF, &(int){SOCKET_BUFFER}, sizeof(int));
    return (bind(loop->socket, (struct sockaddr *)own, length) == 0 &&
            getsockname(loop->socket, (struct sockaddr *)own, &length) == 0) ||
           ss_reject(error, "cannot listen on %s: %s", ss_address_text(*own).text, strerror(errno));
}

static bool open_events(struct loop *loop, struct ss_error *error)
{
    struct event_config *config = event_config_new();
    if (config) {
        event_config_set_flag(config,
                              EVENT_BASE_FLAG_PRECISE_TIMER | EVENT_BASE_FLAG_NO_CACHE_TIME);
        loop->base = event_base_new_with_config(config);
        event_config_free(config);
    }
    bool ok = loop->base;
    if (ok) {
        loop->events[PACKETS] =
            event_new(loop->base, loop->socket, EV_READ | EV_PERSIST, wake, loop);
        loop->events[TIMER] = evtimer_new(loop->base, wake, loop);
        loop->events[INTERRUPT] = evsignal_new(loop->base, SIGINT, wake, loop);
        loop->events[TERMINATE] = evsignal_new(loop->base, SIGTERM, wake, loop);
    }
    for (size_t i = 0; ok && i < EVENTS; i++)
        ok = loop->events[i] && (i == TIMER || event_add(loop->events[i], NULL) == 0);
    return ok || ss_fail(error, "cannot start the event loop");
}

static uint64_t overflows(int socket)
{
    uint32_t counts[SK_MEMINFO_VARS] = {0};
    getsockopt(socket, SOL_SOCKET, SO_MEMINFO, counts, &(socklen_t){sizeof counts});
    return counts[SK_MEMINFO_DROPS];
}

static void close_loop(struct loop *loop)
{
    for (size_t i = 0; i < EVENTS; i++)
        if (loop->events[i])
            event_free(loop->events[i]);
    if (loop->base)
        event_base_free(loop->base);
    if (loop->socket >= 0)
        close(loop->socket);
    free(loop->buffer);
    loop->live->wire = NULL;
}

bool ss_live_run(struct ss_live *live, struct ss_error *error)
{
    struct loop loop = {.live = live, .socket = -1};
    live->transmit = transmit;
    live->wire = &loop;
    bool ok = SS_NEW(loop.buffer, LARGEST_DATAGRAM, error) && open_socket(&loop, error) &&
              ss_live_start(live, error) && open_events(&loop, error) &&
              ss_run_may_go_on(live->run, error) && advance(&loop, error);
    if (ok) {
        ss_notify(&live->run->experiment, "listening on %s", ss_address_text(live->own).text);
        ok = event_base_dispatch(loop.base) >= 0 || ss_fail(error, "the event loop failed");
        live->traffic.overflowed_packets = overflows(loop.socket);
    }
    close_loop(&loop);
    return ok && ss_live_save(live, error);
}
