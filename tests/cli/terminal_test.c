/* What a user sees on a terminal, which a pseudo-terminal stands in for. */
#include "support/program.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

static int terminal;
static pid_t process;
static char screen[1 << 16];

static void resize(unsigned short columns)
{
    cr_assert_eq(ioctl(terminal, TIOCSWINSZ, &(struct winsize){24, columns, 0, 0}), 0);
}

/* A run that would take hours. */
static void start_on_terminal(unsigned short columns)
{
    const char *experiment =
        scratch_text("long.ini", "[experiment]\nmodel = som\n[data]\ntrain = " SOURCE_DIR
                                 "/experiments/data/iris.csv\ntrain_samples = 1e9\n");
    const char *output = scratch_path("long.h5");
    terminal = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    cr_assert(terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0);
    resize(columns);
    const char *name = ptsname(terminal);
    cr_assert_geq(process = fork(), 0);
    if (process > 0)
        return;
    setsid(); /* so that it becomes the controlling terminal, and its end ends the run */
    int side = open(name, O_RDWR);
    if (side >= 0 && dup2(side, STDOUT_FILENO) >= 0 && dup2(side, STDERR_FILENO) >= 0)
        execl(BUILD_DIR "/spikesom", "spikesom", experiment, "-o", output, "--threads", "1", NULL);
    _exit(127);
}

static void end_run(void)
{
    if (process > 0 && kill(process, SIGKILL) == 0)
        waitpid(process, NULL, 0);
}

TestSuite(terminal, .fini = end_run);

/* What arrives up to the next `end`. */
static const char *read_until(const char *end)
{
    *screen = '\0';
    for (size_t used = 0; !strstr(screen, end); screen[++used] = '\0')
        cr_assert(used + 1 < sizeof screen &&
                      poll(&(struct pollfd){terminal, POLLIN, 0}, 1, 60000) > 0 &&
                      read(terminal, screen + used, 1) == 1,
                  "waited in vain for \"%s\", after: %s", end, screen);
    return screen;
}

/* The next bar that is drawn, without the codes round it. */
static const char *next_bar(void)
{
    read_until("\033[J");
    read_until("\r");
    screen[strlen(screen) - 1] = '\0';
    return screen;
}

Test(terminal, the_bar_fits_any_width_and_follows_a_resize)
{
    start_on_terminal(30);
    for (int i = 0; i < 3; i++)
        cr_assert(strlen(next_bar()) < 30 && strstr(screen, "training") && strchr(screen, '%'),
                  "%s", screen);
    resize(100);
    while (strlen(next_bar()) < 30)
        continue;
    cr_assert(strstr(screen, "samples/s") && strstr(screen, " left"), "%s", screen);
    const unsigned short widths[] = {56, 40, 12, 5, 2};
    for (size_t i = 0; i < sizeof widths / sizeof *widths; i++) {
        resize(widths[i]);
        for (int stale = 0; strlen(next_bar()) >= widths[i]; stale++)
            cr_assert_lt(stale, 50, "%u columns: %s", widths[i], screen);
        cr_assert(widths[i] < 5 || strchr(screen, '%'), "%s", screen);
    }
}

Test(terminal, ctrl_c_is_acknowledged_before_the_run_has_stopped)
{
    start_on_terminal(80);
    read_until("samples/s");
    cr_assert_eq(write(terminal, "\003", 1), 1);
    read_until("spikesom: stopping");
    cr_assert_null(strchr(read_until("--resume"), '%'), "no bar follows it");
}
