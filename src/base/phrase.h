/* A line of text for people, held by value. One that outgrows its room ends in "...". */
#pragma once

#include "base/error.h"

struct ss_phrase {
    char text[2048];
};

/* SS_PHRASE() is for use within one statement. */
SS_PRINTF(1) struct ss_phrase ss_phrase(const char *format, ...);
#define SS_PHRASE(...) (ss_phrase(__VA_ARGS__).text)

/* Appends an item, after `separator` unless the phrase is empty. */
void ss_phrase_join(struct ss_phrase *phrase, const char *separator, const char *item);
