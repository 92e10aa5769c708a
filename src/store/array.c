#include "store/array.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_NAME = 255 };

size_t ss_extent_count(struct ss_extent extent)
{
    size_t count = 1;
    for (int axis = 0; axis < extent.rank; axis++)
        count *= extent.size[axis];
    return count;
}

struct ss_phrase ss_extent_text(struct ss_extent extent)
{
    struct ss_phrase text = ss_phrase("%s", extent.rank ? "" : "a single value");
    for (const size_t *size = extent.size; size < extent.size + extent.rank; size++)
        ss_phrase_join(&text, " x ", *size == SS_ANY_SIZE ? "N" : SS_PHRASE("%zu", *size));
    return text;
}

struct ss_stored_path ss_stored_path(const char *format, ...)
{
    struct ss_stored_path path;
    va_list arguments;
    va_start(arguments, format);
    if ((size_t)vsnprintf(path.text, sizeof path.text, format, arguments) >= sizeof path.text)
        path.text[0] = '\0';
    va_end(arguments);
    return path;
}

bool ss_stored_name_check(const char *name, struct ss_error *error)
{
    if (strlen(name) > LONGEST_NAME)
        return ss_reject(error, "the name \"%.40s...\" is over %d bytes long", name, LONGEST_NAME);
    return (*name && !strchr(name, '/') && strcmp(name, ".") != 0) ||
           ss_reject(error, "the name \"%s\" must not hold a slash, or be a lone dot", name);
}
