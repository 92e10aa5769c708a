#include "sweep/journal.h"

#include "base/clock.h"
#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

struct entry {
    struct ss_finished_run run;
    uint64_t checksum;
};

static uint64_t checksum(const struct entry *entry)
{
    return crc32_z(1, (const unsigned char *)&entry->run, sizeof entry->run);
}

static bool attach(struct ss_journal *journal, struct ss_error *error)
{
    struct stat status;
    journal->descriptor = open(journal->path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (journal->descriptor < 0 || fstat(journal->descriptor, &status) != 0)
        return ss_reject(error, "%s: cannot write: %s", journal->path, strerror(errno));
    /* Some cluster file systems have no locks, which is no reason to refuse. */
    if (flock(journal->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return ss_reject(error, "%s: another sweep is writing this result; name another with -o",
                         journal->path);
    journal->length = (size_t)status.st_size / sizeof(struct entry);
    return true;
}

static void release(struct ss_journal *journal)
{
    if (journal->descriptor >= 0)
        close(journal->descriptor);
    free(journal->path);
    free(journal);
}

struct ss_journal *ss_journal_open(const char *result_path, struct ss_error *error)
{
    struct ss_journal *journal;
    if (!SS_NEW(journal, 1, error))
        return NULL;
    journal->descriptor = -1;
    journal->path = ss_format(error, "%s.journal", result_path);
    if (journal->path && attach(journal, error))
        return journal;
    release(journal);
    return NULL;
}

bool ss_journal_read(const struct ss_journal *journal, size_t index, struct ss_finished_run *run)
{
    struct entry entry;
    if (pread(journal->descriptor, &entry, sizeof entry, (off_t)(index * sizeof entry)) !=
            (ssize_t)sizeof entry ||
        entry.checksum != checksum(&entry) || entry.run.metrics.count > SS_MOST_METRICS)
        return false;
    *run = entry.run;
    for (size_t i = 0; i < run->metrics.count; i++)
        if (!memchr(run->metrics.items[i].name, '\0', sizeof run->metrics.items[i].name))
            return false;
    return true;
}

bool ss_journal_append(struct ss_journal *journal, const struct ss_finished_run *run,
                       struct ss_error *error)
{
    struct entry entry = {*run, 0};
    entry.checksum = checksum(&entry);
    ssize_t written =
        pwrite(journal->descriptor, &entry, sizeof entry, (off_t)(journal->length * sizeof entry));
    if (written != (ssize_t)sizeof entry)
        return ss_fail(error, "%s: cannot write: %s", journal->path,
                       strerror(written < 0 ? errno : ENOSPC));
    journal->length++;
    /* The write is enough to survive a kill. Against a power cut, a sync each second will do. */
    if (ss_wall_seconds() - journal->synced_at >= 1) {
        fdatasync(journal->descriptor);
        journal->synced_at = ss_wall_seconds();
    }
    return true;
}

void ss_journal_close(struct ss_journal *journal, bool spent)
{
    if (!journal)
        return;
    if (spent || journal->length == 0)
        unlink(journal->path);
    release(journal);
}
