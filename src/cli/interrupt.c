/* SIGINT and SIGTERM. Work that asks whether to stop saves what it has, and ends by itself.
 * Readers, their libraries and the wiring of a network never ask, so a thread ends the program. */
#include "base/atomic_file.h"
#include "cli/cli.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

enum { GRACE_NANOSECONDS = 500000000, STACK_BYTES = 1 << 20 };

static atomic_bool is_requested, has_work_to_save;
static sem_t request;
static bool is_quiet;
static const char *_Atomic last_words = "interrupted";
static char *output;

static void request_stop(int signal_number)
{
    static const char answer[] = ERASE "spikesom: stopping; a second Ctrl-C quits without saving\n";
    int number = errno;
    is_requested = true;
    bool is_terminal = isatty(STDERR_FILENO);
    size_t skipped = is_terminal ? 0 : sizeof ERASE - 1;
    if (signal_number == SIGINT && (is_terminal || !is_quiet))
        (void)!write(STDERR_FILENO, answer + skipped, sizeof answer - 1 - skipped);
    sem_post(&request);
    errno = number;
}

static void *end_after_grace(void *context)
{
    while (sem_wait(&request) != 0)
        continue;
    for (struct timespec left = {0, GRACE_NANOSECONDS}; nanosleep(&left, &left) != 0;)
        continue;
    if (has_work_to_save)
        return context;
    if (output)
        ss_atomic_files_forsake(output);
    print_message(last_words);
    _exit(SS_FAILED);
}

/* Without the thread, a stop merely waits until the work asks. */
static void start_thread(void)
{
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_create(&thread, &attributes, end_after_grace, NULL);
    pthread_attr_destroy(&attributes);
}

void heed_interrupts(const struct arguments *arguments)
{
    is_quiet = arguments->given & FLAG_QUIET;
    output = arguments->options.output ? strdup(arguments->options.output) : NULL;
    sem_init(&request, 0, 0);
    start_thread();
    /* A scheduler may well send SIGTERM twice, so only SIGINT loses its patience. */
    sigaction(
        SIGINT,
        &(struct sigaction){.sa_handler = request_stop, .sa_flags = SA_RESTART | (int)SA_RESETHAND},
        NULL);
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = request_stop, .sa_flags = SA_RESTART},
              NULL);
}

bool is_interrupted(void *context)
{
    (void)context;
    return is_requested;
}

void let_work_be_saved(void)
{
    has_work_to_save = true;
}

void say_on_interrupt(const char *line)
{
    last_words = line;
}
