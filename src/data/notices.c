#include "data/notices.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool ss_notices_have(const struct ss_notices *notices, const char *line)
{
    for (size_t i = 0; i < notices->count; i++)
        if (strcmp(notices->lines[i], line) == 0)
            return true;
    return false;
}

void ss_notices_add(struct ss_notices *notices, const char *format, ...)
{
    if (notices->count == SS_MOST_NOTICES)
        return;
    char *line = notices->lines[notices->count];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof *notices->lines, format, arguments);
    va_end(arguments);
    size_t of_its_kind = 0;
    for (size_t i = 0; i < notices->count; i++)
        of_its_kind += notices->formats[i] == format;
    if (of_its_kind < SS_MOST_OF_A_KIND && !ss_notices_have(notices, line))
        notices->formats[notices->count++] = format;
}
