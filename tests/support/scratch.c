#include "support/scratch.h"

#include <criterion/criterion.h>
#include <dirent.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>

static char folder[4096];

/* Keeps returned strings reachable, so that the leak checker passes over them. */
static struct kept {
    struct kept *next;
    char text[];
} * kept;

static char *keep(size_t size)
{
    struct kept *block = calloc(1, sizeof *block + size);
    cr_assert_not_null(block);
    block->next = kept;
    kept = block;
    return block->text;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void remove_folder(void)
{
    nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_folder(void)
{
    if (!folder[0]) {
        const char *parent = getenv("TMPDIR");
        snprintf(folder, sizeof folder, "%s/spikesom-test-XXXXXX", parent ? parent : "/tmp");
        cr_assert_not_null(mkdtemp(folder));
        atexit(remove_folder);
    }
    return folder;
}

const char *scratch_path(const char *name)
{
    size_t size = strlen(scratch_folder()) + strlen(name) + 2;
    char *path = keep(size);
    snprintf(path, size, "%s/%s", folder, name);
    for (char *slash = path + strlen(folder); (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, 0777);
        *slash = '/';
    }
    return path;
}

const char *scratch_bytes(const char *name, const void *bytes, size_t size)
{
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "wb");
    cr_assert_not_null(file, "cannot write %s", path);
    cr_assert_eq(fwrite(bytes, 1, size, file), size);
    cr_assert_eq(fclose(file), 0);
    return path;
}

const char *scratch_text(const char *name, const char *text)
{
    return scratch_bytes(name, text, strlen(text));
}

const char *slurp(const char *path, size_t *size)
{
    struct stat status;
    cr_assert_eq(stat(path, &status), 0, "%s is missing", path);
    char *text = keep((size_t)status.st_size + 1);
    FILE *file = fopen(path, "rb");
    cr_assert_not_null(file);
    size_t length = fread(text, 1, (size_t)status.st_size, file);
    fclose(file);
    if (size)
        *size = length;
    return text;
}

size_t scratch_count(void)
{
    DIR *listing = opendir(scratch_folder());
    cr_assert_not_null(listing);
    size_t count = 0;
    while (readdir(listing))
        count++;
    closedir(listing);
    return count - 2; /* . and .. */
}

void scratch_limit_file_size(size_t bytes)
{
    struct rlimit limit;
    cr_assert_eq(getrlimit(RLIMIT_FSIZE, &limit), 0);
    limit.rlim_cur = bytes < limit.rlim_max ? bytes : limit.rlim_max;
    cr_assert_eq(setrlimit(RLIMIT_FSIZE, &limit), 0);
}
