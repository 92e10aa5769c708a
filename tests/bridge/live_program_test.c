/* spikesom live on real sockets, all of them on loopback and on ports that the system picks. */
#include "base/memory.h"
#include "bridge/live/live.h"
#include "support/program.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static const char IRIS[] = SOURCE_DIR "/experiments/data/iris.csv";

static void train_map(void)
{
    scratch_text("map.ini", "[experiment]\nmodel = som\n[data]\nlabel = species\n"
                            "train_samples = 500\n[som]\nrows = 3\ncolumns = 3\n");
    spikesom_ok("map.ini", "--threads", "1", "--set", SS_AT("data.train=%s", IRIS));
}

static struct sockaddr_in address_of(pid_t process)
{
    const char *path = scratch_path(SS_AT(".err-%d", process)), *line = NULL;
    for (int tries = 0; !line || !strchr(line, '\n'); tries++) {
        cr_assert_lt(tries, 6000, "it never listened");
        usleep(10000);
        line = access(path, F_OK) == 0 ? strstr(slurp(path, NULL), "listening on ") : NULL;
    }
    line += strlen("listening on ");
    struct ss_error error;
    struct sockaddr_in address;
    cr_assert(ss_address_parse(SS_AT("%.*s", (int)strcspn(line, "\n"), line), &address, &error));
    cr_assert(ss_address_is_loopback(address));
    return address;
}

static int open_socket(struct sockaddr_in *address)
{
    struct ss_error error;
    int descriptor = socket(AF_INET, SOCK_DGRAM, 0);
    cr_assert(ss_address_parse("0", address, &error) &&
              bind(descriptor, (struct sockaddr *)address, sizeof *address) == 0 &&
              getsockname(descriptor, (struct sockaddr *)address, &(socklen_t){sizeof *address}) ==
                  0);
    return descriptor;
}

static size_t raster_length(const char *name, const char *population)
{
    struct ss_error error;
    struct ss_recorded_spikes spikes;
    struct ss_archive *archive = ss_archive_open(scratch_path(name), &error);
    cr_assert(archive && ss_spikes_read(archive, population, &spikes, &error), "%s", error.message);
    ss_archive_close(archive);
    free(spikes.items);
    return spikes.count;
}

/* A busy machine can make spikes late, so this counts them and does not judge the answers. */
Test(live_program, host_and_network_account_for_every_spike_and_sigint_saves, .init = train_map)
{
    pid_t network = start_spikesom((const char *[]){"live", "map.h5", NULL});
    struct outcome host =
        spikesom("live", "map.h5", IRIS, "--send", ss_address_text(address_of(network)).text,
                 "--set", "data.test_samples=5", "--set", "live.lead=100");
    kill(network, SIGINT);
    assert_contains(output_of_success(finish_spikesom(network)), "map-live.h5");
    assert_contains(output_of_success(host), "accuracy");
    double received = result_metric("map-live.h5", "received_spikes");
    cr_assert_eq(received + result_metric("map-live.h5", "late_spikes"),
                 result_metric("map-host.h5", "sent_spikes"));
    cr_assert_eq(raster_length("map-live.h5", "inputs"), received);
    cr_assert_gt(raster_length("map-host.h5", "map"), 0);
    spikesom_ok("report", "map-live.h5");
    spikesom_ok("report", "map-host.h5");
}

Test(live_program, an_interrupted_host_keeps_its_raster, .init = train_map)
{
    struct sockaddr_in address;
    int peer = open_socket(&address);
    pid_t host = start_spikesom((const char *[]){"live", "map.h5", IRIS, "--set", "live.lead=0",
                                                 "--send", ss_address_text(address).text, NULL});
    char packet[256];
    cr_assert_gt(recv(peer, packet, sizeof packet, 0), 0);
    kill(host, SIGINT);
    struct outcome outcome = finish_spikesom(host);
    close(peer);
    cr_assert_eq(outcome.status, 1);
    assert_contains(outcome.err, "of 150 samples");
    cr_assert_gt(raster_length("map-host.h5", "inputs"), 0);
}

Test(live_program, mistakes_are_refused, .init = train_map)
{
    struct sockaddr_in address;
    int taken = open_socket(&address);
    struct ss_address_text ours = ss_address_text(address);
    assert_refused(spikesom("live", "map.h5", "--listen", ours.text), "already in use");
    assert_refused(spikesom("live", "map.h5", "--listen", "65536"), "not an IPv4 ADDRESS:PORT");
    assert_refused(spikesom("live", "map.h5", "--send", "127.0.0.1"), "not an IPv4 ADDRESS:PORT");
    assert_refused(spikesom("live", "map.h5", "--speed", "0"), "speed: 0 is out of range");
    assert_refused(spikesom("live", "map.h5", "--set", "live.sped=2"), "did you mean speed?");
    assert_refused(spikesom("live", "map.h5", "--set", "live.lead=2"), "applies only to a host");
    assert_refused(spikesom("live", "map.h5", "--set", "live.input=map"), "map is no source");
    assert_refused(spikesom("live", "map.h5", "--set", "live.output=x"), "has inputs, map");
    assert_refused(spikesom("live", "map.h5", "--toolchain"), "name the DATA");
    assert_refused(spikesom("live", "map.h5", IRIS), "either --send");
    assert_refused(spikesom("live", "map.h5", "-o", "map.h5"), "would replace");
    close(taken);
    cr_assert_neq(access(scratch_path("map-live.h5"), F_OK), 0);
}

/* No socket is opened for these addresses. */
Test(live_program, loopback_is_not_left_unasked)
{
    struct ss_error error;
    struct sockaddr_in own, outside = {.sin_addr.s_addr = htonl(0xc0000201)}; /* RFC 5737 */
    cr_assert(ss_address_parse(":17895", &own, &error));
    cr_assert_str_eq(ss_address_text(own).text, "127.0.0.1:17895");
    cr_assert_not(ss_address_reaches(own, outside, &error));
    assert_contains(error.message, "--listen");
}
