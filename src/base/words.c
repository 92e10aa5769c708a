#include "base/words.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

struct ss_word ss_word_at(const char *words, int index)
{
    for (; index > 0 && *words; words++)
        index -= *words == '|';
    struct ss_word word;
    snprintf(word.text, sizeof word.text, "%.*s", (int)strcspn(words, "|"), words);
    return word;
}

int ss_word_index(const char *words, const char *word)
{
    for (int index = 0; *ss_word_at(words, index).text; index++)
        if (strcasecmp(ss_word_at(words, index).text, word) == 0)
            return index;
    return -1;
}
