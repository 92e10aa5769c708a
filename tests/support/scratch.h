/* Files that a test makes for itself. Each test runs in its own process and gets its own
 * folder, which goes away when the test ends. Returned strings last until then. */
#pragma once

#include <stddef.h>

const char *scratch_folder(void);

/* The path of `name` in the folder. Folders on the way are created. */
const char *scratch_path(const char *name);

/* Both write a file and return its path. */
const char *scratch_bytes(const char *name, const void *bytes, size_t size);
const char *scratch_text(const char *name, const char *text);

/* A whole file, with a zero byte after it. `size` may be NULL. */
const char *slurp(const char *path, size_t *size);

#define assert_contains(text, part)                                                                \
    cr_assert_not_null(strstr(text, part), "\"%s\" lacks \"%s\"", text, part)

/* How many entries the folder has, hidden ones included. */
size_t scratch_count(void);

/* Makes writes past this size fail, as on a full disk. SIZE_MAX lifts the limit. */
void scratch_limit_file_size(size_t bytes);
