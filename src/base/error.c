#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void ss_error_set(struct ss_error *error, enum ss_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    for (char *c = error->message; *c; c++)
        if ((unsigned char)*c < ' ' || *c == '\x7f')
            *c = ' ';
    error->status = status;
}

void ss_error_prefix(struct ss_error *error, const char *format, ...)
{
    const struct ss_error cause = *error;
    char place[sizeof error->message / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(place, sizeof place, format, arguments);
    va_end(arguments);
    ss_error_set(error, cause.status, "%s: %s", place, cause.message);
}
