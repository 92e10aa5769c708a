/* The roles, joined by a wire in memory and stepped by a clock of the test's own. */
#include "base/memory.h"
#include "bridge/live/live.h"
#include "run/apply.h"
#include "support/program.h"

#include <criterion/criterion.h>
#include <string.h>

#define IRIS SOURCE_DIR "/experiments/data/iris.csv"
#define ON_IRIS(model, samples)                                                                    \
    "[experiment]\nmodel = " model "\n[data]\ntrain = " IRIS "\ntest = " IRIS                      \
    "\nlabel = species\ntest_samples = 30\ntrain_samples = " samples "\n"

/* Each input makes its own output fire, 1 ms later. */
static const char RELAY[] = "[experiment]\nmodel = network\nduration = 1\n"
                            "[population in]\ntype = spike_list\nsize = 100\n"
                            "[population out]\nsize = 100\nrefractory = 0\n"
                            "[projection relay]\nfrom = in\nto = out\nconnect = one_to_one\n"
                            "receptor = jump\nweight = 2\ndelay = 1\n";

struct end {
    struct ss_live live;
    struct ss_config *config;
    struct ss_datagram sent[512];
    size_t sent_count;
    double due;
};

static struct ss_error error;
#define must(call) cr_assert(call, "%s", error.message)

static bool keep(void *wire, struct sockaddr_in to, const struct ss_datagram *datagram)
{
    (void)to;
    struct end *end = wire;
    cr_assert_lt(end->sent_count, SS_COUNT(end->sent));
    end->sent[end->sent_count++] = *datagram;
    return true;
}

static void train(const char *experiment)
{
    spikesom_ok(scratch_text("model.ini", experiment), "--threads", "1");
}

static struct end *open_end(const struct ss_role *role, const char *keys)
{
    struct end *end = calloc(1, sizeof *end);
    struct ss_live *live = &end->live;
    *live = (struct ss_live){.role = role, .transmit = keep, .wire = end};
    struct ss_run_options options = {
        .output = scratch_path(role == &ss_host_role ? "host.h5" : "network.h5"), .threads = 1};
    must(ss_address_parse("1", &live->own, &error) && ss_address_parse("2", &live->peer, &error));
    must((end->config = ss_config_parse(SS_AT("[live]\n%s", keys), "keys", &error)) &&
         ss_live_read_options(end->config, &live->options, &error));
    must(live->run = ss_run_open(scratch_path("model.h5"), options, &error));
    struct ss_application application = {
        "model.h5", {(const char *[]){IRIS}, 1}, (const char *[]){"data.test_samples=30"}, 1};
    must(role != &ss_host_role || ss_run_take_data(live->run, &application, &error));
    must(ss_live_start(live, &error) && role->advance(live, 0, &end->due, &error));
    return end;
}

static void close_end(struct end *end)
{
    ss_live_free(&end->live);
    ss_run_free(end->live.run);
    ss_config_free(end->config);
    free(end);
}

static void hand(struct end *end, const void *bytes, size_t size, double now)
{
    struct ss_arrival arrival = {bytes, size, end->live.peer, now};
    must(end->live.role->receive(&end->live, arrival, &error));
    end->due = now;
}

static void hand_spike(struct end *end, uint32_t key, bool stamped, uint32_t stamp, double now)
{
    struct ss_datagram datagram = {0};
    ss_eieio_write(&datagram, &(struct ss_eieio_event){key, stamp}, 1, stamped);
    hand(end, datagram.bytes, datagram.size, now);
}

static void run_to(struct end *end, double now)
{
    do
        must(end->live.role->advance(&end->live, now, &end->due, &error));
    while (end->due <= now && !end->live.finished);
}

static void assert_sent(struct end *end, uint32_t key, uint32_t stamp)
{
    struct ss_eieio_packet packet;
    cr_assert_eq(end->sent_count, 1);
    cr_assert(ss_eieio_parse(end->sent->bytes, end->sent->size, &packet) && packet.is_stamped);
    cr_assert(packet.count == 1 && packet.events->key == key && packet.events->payload == stamp,
              "key %u at %u", packet.events->key, packet.events->payload);
    end->sent_count = 0;
}

Test(live, packets_of_every_form_are_read)
{
    static const struct {
        const char *bytes;
        size_t size;
        uint32_t key, payload;
        bool is_stamped;
    } cases[] = {{"\x02\x00\x01\x00\x02\x01", 6, 258, 0, false},
                 {"\x01\x38\xe8\x03\x00\x00\x05\x00\x01\x00", 10, 0x10005, 1000, true},
                 {"\x01\xc0\x07\x00\x05\x00", 6, 0x70005, 0, false},
                 {"\x01\xb4\x30\x00\x00\x01\x05\x00\x09\x00", 10, 0x35, 0x109, true},
                 {"\x01\x0c\x05\x00\x00\x00\x09\x00\x00\x00", 10, 5, 9, false},
                 {"\x01\x10\x05\x00", 4, 5, 0, false}};
    for (size_t i = 0; i < SS_COUNT(cases); i++) {
        struct ss_eieio_packet packet;
        const uint8_t *bytes = (const uint8_t *)cases[i].bytes;
        cr_assert_not(ss_eieio_parse(bytes, cases[i].size - 1, &packet));
        cr_assert_not(ss_eieio_parse(bytes, cases[i].size + 1, &packet));
        cr_assert(ss_eieio_parse(bytes, cases[i].size, &packet));
        struct ss_eieio_event last = packet.events[packet.count - 1];
        cr_assert(last.key == cases[i].key && last.payload == cases[i].payload &&
                      packet.is_stamped == cases[i].is_stamped,
                  "case %zu", i);
    }
}

Test(live, the_network_follows_the_clock_at_its_speed)
{
    train(RELAY);
    struct end *network = open_end(&ss_network_role, "speed = 0.1\nduration = 500");
    cr_assert_float_eq(network->due, 5, 1e-9, "a network at rest sleeps to its end");
    hand_spike(network, 7, false, 0, 1); /* at 100 ms of its time */
    run_to(network, 1.009);
    cr_assert_eq(network->sent_count, 0);
    cr_assert_float_eq(network->due, 1.010, 1e-9);
    run_to(network, 1.011);
    assert_sent(network, 7, 101000);
    run_to(network, 6);
    cr_assert(network->live.finished && network->live.time == 500);
    close_end(network);
}

Test(live, stamps_keep_their_times_from_the_start_command_on_and_past_their_wrap)
{
    train(RELAY);
    struct end *network = open_end(&ss_network_role, "");
    hand(network, "\x0b\x40", 2, 10);
    cr_assert_eq(network->sent_count--, 1);
    hand(network, network->sent->bytes, network->sent->size, 10);
    cr_assert_eq(network->sent_count, 0, "an echo was echoed");
    hand_spike(network, 2, true, 9000, 10.001);
    hand_spike(network, 1, true, 5123, 10.002);
    run_to(network, 10.008);
    assert_sent(network, 1, 6123);
    run_to(network, 10.011);
    assert_sent(network, 2, 10000);
    double wrap = 10 + 0x1p32 * 1e-6;
    run_to(network, wrap - 1);
    hand_spike(network, 3, true, 500, wrap - 1);
    run_to(network, wrap + 1);
    assert_sent(network, 3, 1500);
    close_end(network);
}

Test(live, what_is_dropped_is_counted)
{
    train(RELAY);
    struct end *network = open_end(&ss_network_role, "queue = 2\nrecorded = 1");
    run_to(network, 1);
    hand(network, "\x02\x00\x01\x00", 4, 1);
    hand(network, "", 0, 1);
    hand(network, "\x0a\x40", 2, 1);
    hand_spike(network, 100, false, 0, 1);
    hand_spike(network, 0, true, 999999, 1);
    hand_spike(network, 0, true, 100000000, 1);
    for (uint32_t key = 0; key < 5; key++)
        hand_spike(network, key, false, 0, 1);
    run_to(network, 2);
    must(ss_live_save(&network->live, &error));
    close_end(network);
    static const struct ss_metric counts[] = {
        {"received_packets", 11}, {"malformed_packets", 2}, {"ignored_packets", 1},
        {"unknown_keys", 1},      {"late_spikes", 1},       {"excess_spikes", 4},
        {"received_spikes", 2},   {"sent_spikes", 2},       {"unrecorded_spikes", 2}};
    for (size_t i = 0; i < SS_COUNT(counts); i++)
        cr_assert_eq(result_metric("network.h5", counts[i].name), counts[i].value, "%s",
                     counts[i].name);
}

static void carry(struct end *from, struct end *to, double now)
{
    for (size_t i = 0; i < from->sent_count; i++)
        hand(to, from->sent[i].bytes, from->sent[i].size, now);
    from->sent_count = 0;
}

static void close_the_loop(const char *keys)
{
    struct end *ends[] = {open_end(&ss_host_role, keys), open_end(&ss_network_role, keys)};
    for (double now = 0; !ends[0]->live.finished; now = fmin(ends[0]->due, ends[1]->due))
        for (size_t i = 0; i < 2; i++) {
            if (ends[i]->due <= now)
                run_to(ends[i], now);
            carry(ends[i], ends[1 - i], now);
        }
    for (size_t i = 0; i < 2; i++) {
        const struct ss_traffic *own = &ends[i]->live.traffic;
        must(ss_live_save(&ends[i]->live, &error));
        cr_assert(own->received_spikes > 0 && own->late_spikes + own->unknown_keys == 0);
        cr_assert_eq(own->received_spikes, ends[1 - i]->live.traffic.sent_spikes);
    }
    cr_assert_eq(ends[0]->live.shortfall.status, SS_OK);
    close_end(ends[0]);
    close_end(ends[1]);
}

/* Of the 30 answers at `path`, how many the host shares with the model's own test. */
static int agreements(const char *path)
{
    int32_t answers[2][30];
    for (int i = 0; i < 2; i++) {
        struct ss_archive *archive =
            ss_archive_open(scratch_path(i ? "host.h5" : "model.h5"), &error);
        must(archive && ss_archive_array(archive, path, answers[i], SS_EXTENT(30), &error));
        ss_archive_close(archive);
    }
    int count = 0, silent = 0;
    for (int i = 0; i < 30; i++) {
        count += answers[0][i] == answers[1][i];
        silent += answers[0][i] < 0;
    }
    cr_assert_lt(silent, 15);
    return count;
}

Test(live, a_map_in_the_loop_has_the_winners_of_its_own_test)
{
    train(ON_IRIS("som", "1000") "[som]\nrows = 3\ncolumns = 3\n");
    close_the_loop("");
    cr_assert_eq(agreements("/test/winners"), 30);
    cr_assert_eq(result_metric("host.h5", "rms"), result_metric("model.h5", "rms"));
}

Test(live, a_classifier_in_the_loop_has_the_predictions_of_its_own_test)
{
    train(ON_IRIS("classifier", "100") "[classifier]\nstimulus = 100\n");
    close_the_loop("speed = 10\nlead = 1");
    cr_assert_geq(agreements("/test/predictions"), 28);
}

Test(live, clusters_in_the_loop_move_on_at_the_spike_limit)
{
    train(ON_IRIS("cluster", "150") "[cluster]\ngroups = 6\n");
    close_the_loop("spike_limit = 0\ngap = 500\nspeed = 10");
    cr_assert_geq(agreements("/test/winners"), 28);
    cr_assert_geq(agreements("/test/predictions"), 28);

    close_the_loop("spike_limit = 200\nspeed = 10\nlead = 0.1");
    double longer = result_metric("host.h5", "stimulus_time");
    close_the_loop("spike_limit = 1\nspeed = 10\nlead = 0");
    cr_assert_lt(result_metric("host.h5", "stimulus_time"), longer);

    /* The first sample's input ends with the first reply. */
    struct ss_recorded_spikes inputs, replies;
    double onsets[30];
    struct ss_archive *archive = ss_archive_open(scratch_path("host.h5"), &error);
    must(ss_spikes_read(archive, "inputs", &inputs, &error) &&
         ss_spikes_read(archive, "clusters", &replies, &error) &&
         ss_archive_array(archive, "/test/onsets", onsets, SS_EXTENT(30), &error));
    ss_archive_close(archive);
    size_t before = 0;
    while (inputs.items[before].time_ms <= replies.items->time_ms + 1) /* one tick */
        before++;
    cr_assert(before > 0 && inputs.items[before].time_ms >= onsets[1]);
    free(inputs.items);
    free(replies.items);
}

Test(live, a_host_that_hears_nothing_says_so)
{
    train(ON_IRIS("som", "50") "[som]\nrows = 2\ncolumns = 2\n");
    struct end *host = open_end(&ss_host_role, "");
    while (!host->live.finished) {
        host->sent_count = 0;
        run_to(host, host->due);
    }
    must(ss_live_save(&host->live, &error));
    assert_contains(host->live.shortfall.message, "no spike came back");
    cr_assert_eq(result_metric("host.h5", "silent"), 1);
    close_end(host);
}
