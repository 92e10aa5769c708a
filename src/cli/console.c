#include "base/clock.h"
#include "base/memory.h"
#include "base/printable.h"
#include "cli/cli.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

void clear_bar(struct console *console)
{
    if (console->bar_shown)
        fputs(ERASE, stderr);
    console->bar_shown = false;
}

/* The last column stays free, since some terminals wrap on reaching it. */
static int usable_columns(void)
{
    struct winsize size;
    return (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80) - 1;
}

/* As room runs out, the rate goes first, then the bar, the time left and the name. */
static void draw_bar(struct console *console, uint64_t done, uint64_t total, double rate)
{
    static const char full[] = "====================";
    double share = (double)done / (double)total;
    uint64_t seconds = rate > 0 ? (uint64_t)ceil((double)(total - done) / rate) : 0;
    struct ss_phrase name = ss_phrase("%-9s ", console->phase->name), speed = {""}, left = {""},
                     bar = {""};
    if (rate > 0) {
        speed = ss_phrase("  %.*f %s/s", rate < 1 ? 3 : rate < 100, rate, console->phase->unit);
        left = ss_phrase("  %" PRIu64 ":%02" PRIu64 " left", seconds / 60, seconds % 60);
    }
    int columns = usable_columns(),
        spare = columns - (int)(strlen(name.text) + strlen("100%") + strlen(left.text));
    int length = SS_MIN(spare - (int)strlen("[] "), (int)strlen(full));
    if (length >= 5)
        bar = ss_phrase("[%-*.*s] ", length, (int)(length * share), full);
    bool has_speed = length >= 5 && (int)(strlen(bar.text) + strlen(speed.text)) <= spare;
    fprintf(stderr, ERASE "%.*s\r", columns,
            SS_PHRASE("%s%s%3.0f%%%s%s", spare + (int)strlen(left.text) >= 0 ? name.text : "",
                      bar.text, 100 * share, has_speed ? speed.text : "",
                      spare >= 0 ? left.text : ""));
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
    if (console->saves_progress && done > console->first_done)
        let_work_be_saved();
    double rate = done > console->first_done
                      ? (double)(done - console->first_done) / (now - console->phase_started)
                      : 0;
    if (!console->rated_phase || console->rated_phase == phase) {
        console->rated_phase = phase;
        console->rate = rate;
    }
    if (console->is_terminal && !console->quiet && !is_interrupted(NULL) &&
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
    heed_interrupts(arguments);
    arguments->options.observer =
        (struct ss_observer){console, progress, notice, wrote, is_interrupted};
}
