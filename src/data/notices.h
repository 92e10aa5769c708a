/* What the user should be told about a data set. All zeros is an empty list. */
#pragma once

#include "base/error.h"

#include <stddef.h>

enum { SS_MOST_NOTICES = 40, SS_MOST_OF_A_KIND = 3 };

struct ss_notices {
    size_t count;
    char lines[SS_MOST_NOTICES][640];
    const char *formats[SS_MOST_NOTICES];
};

/* Adds a line, unless it is there already. So that a folder of many files cannot crowd out other
 * notices, one `format` gives at most SS_MOST_OF_A_KIND lines. */
SS_PRINTF(2) void ss_notices_add(struct ss_notices *notices, const char *format, ...);

bool ss_notices_have(const struct ss_notices *notices, const char *line);

static inline const char *ss_plural(size_t count)
{
    return count == 1 ? "" : "s";
}
