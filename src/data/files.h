/* From files, folders and globs to a list of data files. */
#pragma once

#include "base/error.h"
#include "base/parameter.h"

struct ss_file {
    char *path;
    char *array;     /* NAME, where the user wrote FILE:NAME; otherwise NULL */
    char *subfolder; /* the first below the folder or glob that found it, or NULL */
};

struct ss_files {
    struct ss_file *items;
    size_t count, capacity;
    size_t strays;     /* files left out, other than hidden ones and systems' own */
    char *first_stray; /* its path */
};

/* Appends in the order given, and within a folder or glob in the order of the paths' bytes. Each
 * path has to yield a file. Free the list even after a failure. */
bool ss_find_files(struct ss_paths paths, struct ss_files *files, struct ss_error *error);

void ss_files_free(struct ss_files *files);

/* Refuses an output that would replace a file that the paths lead to. `output` may be NULL. */
bool ss_output_spares_paths(const char *output, struct ss_paths paths, struct ss_error *error);
