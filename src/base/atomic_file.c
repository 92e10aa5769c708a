#include "base/atomic_file.h"

#include "base/memory.h"
#include "base/phrase.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <limits.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* A temporary is named .TARGET.partial-HOST-SERIAL, and its writer holds a lock on it. */
enum { HOST_DIGITS = 8, SERIAL_DIGITS = 16, MONTH_SECONDS = 30 * 24 * 3600 };

struct ss_atomic_file {
    char *path;   /* as the caller named it, for messages */
    char *target; /* with links resolved; cut in two at the last slash */
    const char *name;
    char temporary[NAME_MAX + 1]; /* empty while there is none */
    int folder, descriptor;
    int failure; /* the first errno */
    FILE *stream;
    uint64_t streamed;
};

static bool note_failure(struct ss_atomic_file *file, int number)
{
    if (!file->failure)
        file->failure = number;
    return false;
}

static uint32_t host_hash(void)
{
    char name[256] = "";
    gethostname(name, sizeof name - 1);
    uint32_t hash = 0;
    for (const char *c = name; *c; c++)
        hash = hash * 31 + (unsigned char)*c;
    return hash;
}

/* What the names of this process's temporaries have between the target and the time. */
static struct ss_phrase own_mark(void)
{
    return ss_phrase(".partial-%08" PRIx32 "-%08" PRIx32, host_hash(), (uint32_t)getpid());
}

/* An unlocked temporary has lost its writer. Some cluster file systems keep locks to one host,
 * so another host's temporary must also be very old. */
static void remove_if_abandoned(int folder, const char *name, bool from_this_host)
{
    int descriptor = openat(folder, name, O_RDWR | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0)
        return;
    struct stat status;
    if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) &&
        (from_this_host || time(NULL) - status.st_mtime > MONTH_SECONDS) &&
        flock(descriptor, LOCK_EX | LOCK_NB) == 0)
        unlinkat(folder, name, 0);
    close(descriptor);
}

static void remove_abandoned(const struct ss_atomic_file *file)
{
    size_t length = strlen(file->temporary), with_host = length - SERIAL_DIGITS - 1;
    int descriptor = openat(file->folder, ".", O_RDONLY | O_CLOEXEC);
    DIR *listing = descriptor < 0 ? NULL : fdopendir(descriptor);
    if (!listing) {
        if (descriptor >= 0)
            close(descriptor);
        return;
    }
    for (const struct dirent *entry; (entry = readdir(listing));) {
        const char *name = entry->d_name;
        if (strlen(name) == length && strcmp(name, file->temporary) != 0 &&
            strncmp(name, file->temporary, with_host - HOST_DIGITS) == 0)
            remove_if_abandoned(file->folder, name, strncmp(name, file->temporary, with_host) == 0);
    }
    closedir(listing);
}

/* False if another run took the new file for abandoned before we had locked it. */
static bool lock(int descriptor)
{
    struct stat status;
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return false;
    return fstat(descriptor, &status) == 0 && status.st_nlink > 0;
}

static bool open_temporary(struct ss_atomic_file *file)
{
    for (int attempt = 0; attempt < 100; attempt++) {
        struct timespec now;
        clock_gettime(CLOCK_REALTIME, &now);
        char name[sizeof file->temporary];
        snprintf(name, sizeof name, ".%.200s%.26s%08" PRIx32, file->name, own_mark().text,
                 (uint32_t)now.tv_nsec);
        int descriptor = openat(file->folder, name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor < 0 && errno != EEXIST)
            return note_failure(file, errno);
        if (descriptor < 0)
            continue;
        if (lock(descriptor)) {
            file->descriptor = descriptor;
            memcpy(file->temporary, name, sizeof name);
            return true;
        }
        close(descriptor);
    }
    return note_failure(file, EEXIST);
}

static bool open_folder(struct ss_atomic_file *file)
{
    char *slash = strrchr(file->target, '/');
    const char *folder = !slash ? "." : slash == file->target ? "/" : file->target;
    file->name = slash ? slash + 1 : file->target;
    if (slash)
        *slash = '\0';
    file->folder = open(folder, O_PATH | O_DIRECTORY | O_CLOEXEC);
    return (file->folder >= 0 && *file->name) || note_failure(file, *file->name ? errno : ENOENT);
}

static ssize_t write_stream(void *cookie, const char *bytes, size_t size)
{
    struct ss_atomic_file *file = cookie;
    if (!ss_atomic_file_write_at(file, file->streamed, bytes, size))
        return 0;
    file->streamed += size;
    return (ssize_t)size;
}

static bool start(struct ss_atomic_file *file, struct ss_error *error)
{
    struct stat earlier;
    bool exists = stat(file->path, &earlier) == 0;
    if (exists && !S_ISREG(earlier.st_mode))
        return ss_reject(error, "%s: cannot write: it is %s", file->path,
                         S_ISDIR(earlier.st_mode) ? "a folder" : "not an ordinary file");
    if (exists ? access(file->path, W_OK) != 0 : errno != ENOENT)
        note_failure(file, errno);
    char resolved[PATH_MAX];
    file->target = ss_copy_text(realpath(file->path, resolved) ? resolved : file->path, error);
    if (!file->target)
        return false;
    if (file->failure || !open_folder(file) || !open_temporary(file))
        return ss_atomic_file_check(file, error);
    if (exists)
        fchmod(file->descriptor, earlier.st_mode & 0777);
    remove_abandoned(file);
    file->stream = fopencookie(file, "w", (cookie_io_functions_t){.write = write_stream});
    return file->stream || ss_fail(error, "%s: out of memory", file->path);
}

struct ss_atomic_file *ss_atomic_file_create(const char *path, struct ss_error *error)
{
    struct ss_atomic_file *file;
    if (!SS_NEW(file, 1, error))
        return NULL;
    file->folder = file->descriptor = -1;
    file->path = ss_copy_text(path, error);
    if (file->path && start(file, error))
        return file;
    ss_atomic_file_discard(file);
    return NULL;
}

FILE *ss_atomic_file_stream(struct ss_atomic_file *file)
{
    return file->stream;
}

int ss_atomic_file_descriptor(const struct ss_atomic_file *file)
{
    return file->descriptor;
}

/* Passing the limit on file size would raise SIGXFSZ, which kills without a word. */
static bool may_reach(struct ss_atomic_file *file, uint64_t size)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && size > limit.rlim_cur)
        note_failure(file, EFBIG);
    return !file->failure;
}

bool ss_atomic_file_write_at(struct ss_atomic_file *file, uint64_t offset, const void *bytes,
                             size_t size)
{
    for (size_t done = 0; may_reach(file, offset + size) && done < size;) {
        ssize_t written = pwrite(file->descriptor, (const char *)bytes + done, size - done,
                                 (off_t)(offset + done));
        if (written > 0)
            done += (size_t)written;
        else if (written == 0 || errno != EINTR)
            note_failure(file, written ? errno : ENOSPC);
    }
    return !file->failure;
}

bool ss_atomic_file_resize(struct ss_atomic_file *file, uint64_t size)
{
    return may_reach(file, size) &&
           (ftruncate(file->descriptor, (off_t)size) == 0 || note_failure(file, errno));
}

bool ss_atomic_file_check(const struct ss_atomic_file *file, struct ss_error *error)
{
    int number = file->failure;
    if (!number)
        return true;
    bool badly_chosen = number == ENOENT || number == ENOTDIR || number == ENAMETOOLONG ||
                        number == EACCES || number == EROFS || number == ELOOP;
    ss_error_set(error, badly_chosen ? SS_BAD_INPUT : SS_FAILED, "%s: cannot write: %s", file->path,
                 number == ENOENT ? "its folder does not exist" : strerror(number));
    return false;
}

/* Makes the new name last through a power cut, where the file system can. */
static void sync_folder(int folder)
{
    int descriptor = openat(folder, ".", O_RDONLY | O_CLOEXEC);
    if (descriptor >= 0) {
        fsync(descriptor);
        close(descriptor);
    }
}

bool ss_atomic_file_commit(struct ss_atomic_file *file, struct ss_error *error)
{
    if (fflush(file->stream) != 0 || file->failure || fsync(file->descriptor) != 0 ||
        renameat(file->folder, file->temporary, file->folder, file->name) != 0) {
        note_failure(file, errno);
    } else {
        file->temporary[0] = '\0';
        sync_folder(file->folder);
    }
    bool ok = ss_atomic_file_check(file, error);
    ss_atomic_file_discard(file);
    return ok;
}

void ss_atomic_file_discard(struct ss_atomic_file *file)
{
    if (!file)
        return;
    if (file->stream)
        fclose(file->stream);
    if (file->temporary[0])
        unlinkat(file->folder, file->temporary, 0);
    if (file->descriptor >= 0)
        close(file->descriptor);
    if (file->folder >= 0)
        close(file->folder);
    free(file->target);
    free(file->path);
    free(file);
}

void ss_atomic_files_forsake(const char *path)
{
    char target[PATH_MAX];
    if (!realpath(path, target))
        snprintf(target, sizeof target, "%s", path);
    DIR *listing = opendir(target);
    if (!listing && !(listing = opendir(dirname(target))))
        return;
    struct ss_phrase mark = own_mark();
    for (const struct dirent *entry; (entry = readdir(listing));)
        if (entry->d_name[0] == '.' && strstr(entry->d_name, mark.text))
            unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
}

bool ss_output_spares(const char *output, const char *input, struct ss_error *error)
{
    struct stat written, read;
    return stat(output, &written) != 0 || stat(input, &read) != 0 ||
           written.st_dev != read.st_dev || written.st_ino != read.st_ino ||
           ss_reject(error, "%s: the output would replace an input; name another with -o", output);
}
