#include "base/atomic_file.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static struct ss_error error;

static struct ss_atomic_file *begin(const char *path, const char *text)
{
    struct ss_atomic_file *file = ss_atomic_file_create(path, &error);
    cr_assert_not_null(file, "%s", error.message);
    fputs(text, ss_atomic_file_stream(file));
    fflush(ss_atomic_file_stream(file));
    return file;
}

Test(atomic_file, only_a_commit_replaces_and_an_open_reader_keeps_the_old_file)
{
    const char *path = scratch_text("out", "old");
    FILE *reader = fopen(path, "r");
    ss_atomic_file_discard(begin(path, "dropped"));
    struct ss_atomic_file *file = begin(path, "new");
    cr_assert_str_eq(slurp(path, NULL), "old");
    cr_assert(ss_atomic_file_commit(file, &error));
    cr_assert_str_eq(slurp(path, NULL), "new");
    cr_assert_eq(fgetc(reader), 'o');
    fclose(reader);
    cr_assert_eq(scratch_count(), 1);
}

Test(atomic_file, two_writers_each_leave_a_whole_file)
{
    const char *path = scratch_path("out");
    struct ss_atomic_file *first = begin(path, "the first"), *second = begin(path, "second");
    cr_assert(ss_atomic_file_commit(second, &error));
    cr_assert_str_eq(slurp(path, NULL), "second");
    cr_assert(ss_atomic_file_commit(first, &error), "%s", error.message);
    cr_assert_str_eq(slurp(path, NULL), "the first");
}

Test(atomic_file, what_a_killed_run_left_is_removed_and_nothing_else)
{
    const char *path = scratch_text("out", "old");
    scratch_text(".out.partial-notes", "mine");
    pid_t child = fork();
    if (child == 0)
        raise(ss_atomic_file_create(path, &error) ? SIGKILL : SIGABRT);
    waitpid(child, NULL, 0);
    cr_assert_eq(scratch_count(), 3);
    ss_atomic_file_discard(begin(path, ""));
    cr_assert_eq(scratch_count(), 2);
    cr_assert_str_eq(slurp(path, NULL), "old");
}

Test(atomic_file, a_failed_write_keeps_the_earlier_file)
{
    const char *path = scratch_text("out", "old");
    scratch_limit_file_size(4);
    bool committed = ss_atomic_file_commit(begin(path, "too long"), &error);
    scratch_limit_file_size(SIZE_MAX);
    cr_assert(!committed && error.status == SS_FAILED);
    assert_contains(error.message, "out: cannot write: File too large");
    cr_assert_str_eq(slurp(path, NULL), "old");
    cr_assert_eq(scratch_count(), 1);
}

Test(atomic_file, links_and_permissions_survive)
{
    const char *target = scratch_text("elsewhere/real", "old"), *link = scratch_path("link");
    cr_assert(chmod(target, 0640) == 0 && symlink(target, link) == 0);
    cr_assert(ss_atomic_file_commit(begin(link, "new"), &error));
    struct stat status;
    cr_assert(stat(target, &status) == 0 && (status.st_mode & 0777) == 0640);
    cr_assert_str_eq(slurp(target, NULL), "new");
}

static void refused(const char *path, const char *message)
{
    cr_assert_null(ss_atomic_file_create(path, &error));
    cr_assert_eq(error.status, SS_BAD_INPUT);
    assert_contains(error.message, message);
}

Test(atomic_file, an_unwritable_target_is_reported_at_once)
{
    cr_assert_eq(chdir(scratch_folder()), 0);
    cr_assert(mkfifo("pipe", 0666) == 0 && mkdir("locked", 0555) == 0 && chmod(".", 0755) == 0);
    refused("nowhere/out", "nowhere/out: cannot write: its folder does not exist");
    refused("locked", "it is a folder");
    refused("pipe", "not an ordinary file");
    /* Permissions do not bind root. */
    uid_t user = geteuid();
    if (user == 0 && seteuid(65534) != 0)
        return;
    refused("locked/out", "Permission denied");
    cr_assert_eq(seteuid(user), 0);
}
