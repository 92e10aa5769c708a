#include "config/spelling.h"

#include "base/memory.h"

#include <ctype.h>
#include <string.h>

enum { SLIP = 2, SHORT_FORM = 3, PART = 4 }; /* distances */
enum { LONGEST = 64 };                       /* letters beyond this are not compared */

static bool alike(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* The optimal string alignment distance. */
static size_t distance(const char *a, const char *b)
{
    size_t rows = strnlen(a, LONGEST), columns = strnlen(b, LONGEST);
    int cost[LONGEST + 1][LONGEST + 1];
    for (size_t i = 0; i <= rows; i++)
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = (int)(i + j);
                continue;
            }
            int best = SS_MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
            best = SS_MIN(best, cost[i - 1][j - 1] + !alike(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && alike(a[i - 1], b[j - 2]) && alike(a[i - 2], b[j - 1]))
                best = SS_MIN(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    return (size_t)cost[rows][columns];
}

/* "cols" for "columns": its start, and then some of its letters. Or "lr" for "learning_rate". */
static bool abbreviates(const char *typed, const char *word)
{
    bool has_start = strlen(typed) >= 3 && strncasecmp(typed, word, 3) == 0;
    for (const char *c = word; *c; c++)
        if (has_start || c == word || c[-1] == '_') {
            if (alike(*typed, *c))
                typed++;
            else if (!has_start)
                return false;
        }
    return !*typed && (has_start || strchr(word, '_'));
}

bool ss_nearest_offer(struct ss_nearest *nearest, const char *word)
{
    const char *typed = nearest->typed;
    size_t apart = SLIP * distance(typed, word);
    const char *counted = strncasecmp(typed, "num_", 4) == 0 ? typed + 4
                          : alike(*typed, 'n')               ? typed + 1 + (typed[1] == '_')
                                                             : typed;
    if (abbreviates(typed, word) || abbreviates(counted, word))
        apart = SS_MIN(apart, SHORT_FORM);
    /* A part of a word, such as "threshold" for "v_threshold", is near however much is missing. */
    if (strlen(typed) >= 4 && strcasestr(word, typed))
        apart = SS_MIN(apart, PART);
    if (nearest->word && apart >= nearest->distance)
        return false;
    nearest->word = word;
    nearest->distance = apart;
    return true;
}

bool ss_nearest_is_close(const struct ss_nearest *nearest)
{
    return nearest->word && nearest->distance <= (strlen(nearest->typed) > 4 ? PART : SHORT_FORM);
}
