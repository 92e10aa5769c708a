#include "base/clock.h"
#include "base/printable.h"
#include "cli/cli.h"

#include <inttypes.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static atomic_bool interrupt_requested;

static void request_interrupt(int signal_number)
{
    (void)signal_number;
    interrupt_requested = true;
}

static bool interrupted(void *context)
{
    (void)context;
    return interrupt_requested;
}

void clear_bar(struct console *console)
{
    if (console->bar_shown)
        fputs("\r\033[K", stderr);
    console->bar_shown = false;
}

static void draw_bar(struct console *console, uint64_t done, uint64_t total, double rate)
{
    static const char full[] = "====================";
    double share = (double)done / (double)total;
    fprintf(stderr, "\r%-9s [%-20.*s] %3.0f%%", console->phase->name, (int)(20 * share), full,
            100 * share);
    if (rate > 0) {
        uint64_t left = (uint64_t)ceil((double)(total - done) / rate);
        fprintf(stderr, "  %.*f %s/s  %" PRIu64 ":%02" PRIu64 " left", rate < 1 ? 3 : rate < 100,
                rate, console->phase->unit, left / 60, left % 60);
    }
    fputs("\033[K", stderr);
    console->bar_shown = true;
}

static void progress(void *context, const struct ss_phase *phase, uint64_t done, uint64_t total)
{
    struct console *console = context;
    double now = ss_wall_seconds();
    if (phase != console->phase) {
        console->phase = phase;
        console->phase_started = now;
        console->first_done = done;
    }
    double rate = done > console->first_done
                      ? (double)(done - console->first_done) / (now - console->phase_started)
                      : 0;
    if (!console->rated_phase || console->rated_phase == phase) {
        console->rated_phase = phase;
        console->rate = rate;
    }
    if (console->is_terminal && !console->quiet &&
        (done == console->first_done || now - console->drawn_at >= 0.1)) {
        draw_bar(console, done, total, rate);
        console->drawn_at = now;
    }
}

void print_message(const char *line)
{
    fputs("spikesom: ", stderr);
    ss_print_plain(stderr, line);
    fputc('\n', stderr);
}

static void notice(void *context, const char *line)
{
    struct console *console = context;
    if (console->quiet)
        return;
    clear_bar(console);
    print_message(line);
}

static void wrote(void *context, const char *path)
{
    struct console *console = context;
    size_t used = strlen(console->files.text);
    if (used > 0 && (console->more_files > 0 || used + strlen(path) > 240))
        console->more_files++;
    else
        ss_phrase_join(&console->files, ", ", path);
}

void console_open(struct arguments *arguments)
{
    struct console *console = &arguments->console;
    *console = (struct console){.quiet = arguments->given & FLAG_QUIET,
                                .is_terminal = isatty(STDERR_FILENO)};
    /* A scheduler may well send SIGTERM twice, so only SIGINT loses its patience. */
    sigaction(SIGINT,
              &(struct sigaction){.sa_handler = request_interrupt,
                                  .sa_flags = SA_RESTART | (int)SA_RESETHAND},
              NULL);
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = request_interrupt, .sa_flags = SA_RESTART},
              NULL);
    arguments->options.observer =
        (struct ss_observer){console, progress, notice, wrote, interrupted};
}
