#pragma once

#include <string.h>

/* Where a path's extension starts: at its dot, or at the end of the path if there is none. A dot
 * in a folder's name, or at the start of the file's, does not count. */
static inline const char *ss_extension(const char *path)
{
    const char *name = basename(path), *dot = strrchr(name, '.');
    return dot && dot != name ? dot : name + strlen(name);
}

/* The length of the path without its extension, as "%.*s" takes it. */
static inline int ss_stem_length(const char *path)
{
    return (int)(ss_extension(path) - path);
}
