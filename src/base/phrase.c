#include "base/phrase.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct ss_phrase ss_phrase(const char *format, ...)
{
    struct ss_phrase phrase;
    va_list arguments;
    va_start(arguments, format);
    if ((size_t)vsnprintf(phrase.text, sizeof phrase.text, format, arguments) >= sizeof phrase.text)
        memcpy(phrase.text + sizeof phrase.text - sizeof "...", "...", sizeof "...");
    va_end(arguments);
    return phrase;
}

void ss_phrase_join(struct ss_phrase *phrase, const char *separator, const char *item)
{
    *phrase = ss_phrase("%s%s%s", phrase->text, *phrase->text ? separator : "", item);
}
