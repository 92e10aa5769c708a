/* spikesom live RESULT.h5 [DATA...] */
#include "bridge/live/live.h"
#include "base/clock.h"
#include "cli/cli.h"

#include <string.h>

static const char TOOLCHAIN_PORT[] = "19999";

static bool is_host(const struct arguments *arguments)
{
    return arguments->file_count > 1;
}

/* A key that the role would pass over in silence is more likely a misunderstanding. */
static bool keys_suit_role(const struct ss_config *config, const struct arguments *arguments,
                           struct ss_error *error)
{
    const char *other_role = is_host(arguments) ? "network:" : "host:";
    for (const struct ss_parameter *row = ss_live_parameters; row->name; row++)
        if (ss_config_given(config, "live", row->name) &&
            strncmp(row->meaning, other_role, strlen(other_role)) == 0)
            return ss_config_reject(config, "live", row->name, error, "%s",
                                    is_host(arguments) ? "does not apply to a host"
                                                       : "applies only to a host, which has DATA");
    bool sets_clock =
        ss_config_given(config, "live", "speed") || ss_config_given(config, "live", "step");
    return !(arguments->given & FLAG_TOOLCHAIN && sets_clock) ||
           ss_reject(error, "with --toolchain, the speed and the step are those of the board");
}

static bool read_options(struct ss_config *config, const struct arguments *arguments,
                         struct ss_live_options *options, struct ss_error *error)
{
    for (size_t i = 0; i < arguments->setting_count; i++)
        if (!(is_host(arguments) && ss_setting_is_in("data", arguments->settings[i])) &&
            !ss_config_set(config, arguments->settings[i], error))
            return false;
    return (!arguments->speed ||
            ss_config_set(config, SS_AT("live.speed=%s", arguments->speed), error)) &&
           ss_live_read_options(config, options, error) && ss_config_finish(config, error) &&
           keys_suit_role(config, arguments, error);
}

static bool read_addresses(struct ss_live *live, const struct arguments *arguments,
                           struct ss_error *error)
{
    const char *usual = live->meets_toolchain ? TOOLCHAIN_PORT : "0";
    if (live->meets_toolchain && !is_host(arguments))
        return ss_reject(error, "--toolchain is for a host; name the DATA to present");
    if (is_host(arguments) && live->meets_toolchain == (arguments->send != NULL))
        return ss_reject(error, "a host needs either --send, for a network that is listening, or "
                                "--toolchain, for a board");
    if (!ss_address_parse(arguments->listen ? arguments->listen : usual, &live->own, error))
        return ss_failed_at(error, "--listen");
    return !arguments->send ||
           (ss_address_parse(arguments->send, &live->peer, error) &&
            (live->peer.sin_port || ss_reject(error, "port 0 takes no packets"))) ||
           ss_failed_at(error, "--send");
}

static bool take_data(struct ss_run *run, const struct arguments *arguments, struct ss_error *error)
{
    struct ss_application application = application_of(arguments);
    return ss_run_take_data(run, &application, error);
}

static bool report(const struct ss_live *live, const struct arguments *arguments,
                   struct ss_error *error)
{
    if (!(arguments->given & FLAG_JSON)) {
        print_metrics(&live->run->metrics);
        print_files(&arguments->console);
    } else if (!print_json(live->run, error)) {
        return false;
    }
    *error = live->shortfall;
    return error->status == SS_OK;
}

static bool go_live(struct arguments *arguments, struct ss_error *error)
{
    double started = ss_wall_seconds();
    if (!name_output(arguments, is_host(arguments) ? "-host.h5" : "-live.h5", error))
        return false;
    console_open(arguments);
    arguments->options.threads = 1;
    struct ss_live live = {.role = is_host(arguments) ? &ss_host_role : &ss_network_role,
                           .meets_toolchain = arguments->given & FLAG_TOOLCHAIN};
    struct ss_config *config =
        ss_config_with(ss_config_parse("", "live", error), arguments->own_settings, error);
    bool ok = config && read_options(config, arguments, &live.options, error) &&
              read_addresses(&live, arguments, error) &&
              (live.run = ss_run_open(arguments->files[0], arguments->options, error)) &&
              (!is_host(arguments) || take_data(live.run, arguments, error));
    let_work_be_saved();
    ok = ok && ss_live_run(&live, error);
    clear_bar(&arguments->console);
    if (ok) {
        live.run->seconds.total = ss_wall_seconds() - started;
        ok = report(&live, arguments, error);
    }
    ss_live_free(&live);
    ss_run_free(live.run);
    ss_config_free(config);
    return ok;
}

const struct command live_command = {
    .name = "live",
    .usage = "live RESULT.h5 [DATA...] [--listen ADDRESS:PORT] [--send ADDRESS:PORT]",
    .summary = "run a trained network in real time on spikes over UDP; with DATA, be its host",
    .flags = FLAG_OUTPUT | FLAG_SET | FLAG_JSON | FLAG_QUIET | FLAG_LISTEN | FLAG_SEND |
             FLAG_SPEED | FLAG_TOOLCHAIN,
    .section = {"live", .parameters = ss_live_parameters},
    .extensions = ".h5|.hdf5",
    .least_files = 1,
    .most_files = SIZE_MAX,
    .needs_result = true,
    .run = go_live};
