/* Preloaded, this makes a program's monotonic clock count the CPU time of its process. The seconds
 * that spikesom reports for each phase then leave out whatever else the machine is doing.
 * It is for runs on one thread. */
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* CPU time takes a system call, which would be a fifth of a small map's time for a sample. So it
 * is read at most once in a millisecond. */
int clock_gettime(clockid_t clock_id, struct timespec *tp)
{
    static struct timespec asked, used;
    struct timespec now;
    if (clock_id != CLOCK_MONOTONIC || !timespec_get(&now, TIME_UTC))
        return (int)syscall(SYS_clock_gettime, clock_id, tp);
    if (now.tv_sec != asked.tv_sec || now.tv_nsec - asked.tv_nsec > 1000000) {
        asked = now;
        syscall(SYS_clock_gettime, CLOCK_PROCESS_CPUTIME_ID, &used);
    }
    *tp = used;
    return 0;
}
