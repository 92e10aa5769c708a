/* Lists of words separated by '|', as parameter tables give their choices. */
#pragma once

struct ss_word {
    char text[64];
};

/* Empty where the list is shorter. */
struct ss_word ss_word_at(const char *words, int index);

/* In any letter case; -1 where the list lacks it. */
int ss_word_index(const char *words, const char *word);
