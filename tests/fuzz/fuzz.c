#include "fuzz/fuzz.h"

#include "base/text.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char input_path[PATH_MAX];

static void remove_input(void)
{
    unlink(input_path);
}

const char *fuzz_file(const uint8_t *bytes, size_t size)
{
    static int file = -1;
    if (file < 0) {
        const char *folder = getenv("TMPDIR");
        snprintf(input_path, sizeof input_path, "%s/spikesom-fuzz-XXXXXX",
                 folder ? folder : "/tmp");
        file = mkstemp(input_path);
        atexit(remove_input);
    }
    if (pwrite(file, bytes, size, 0) != (ssize_t)size || ftruncate(file, (off_t)size) != 0)
        abort();
    return input_path;
}

void fuzz_check_refusal(const struct ss_error *error)
{
    if (error->status != SS_BAD_INPUT || !*error->message || strchr(error->message, '\n')) {
        fprintf(stderr, "not a proper refusal: %s\n", error->message);
        abort();
    }
}

size_t fuzz_replay(const char *folder, fuzz_function *target)
{
    size_t count = 0;
    DIR *listing = opendir(folder);
    for (struct dirent *entry; listing && (entry = readdir(listing));) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/%s", folder, entry->d_name);
        size_t size;
        struct ss_error error;
        uint8_t *bytes = ss_read_file(path, &size, &error);
        if (bytes)
            target(bytes, size);
        count += bytes != NULL;
        free(bytes);
    }
    if (listing)
        closedir(listing);
    return count;
}
