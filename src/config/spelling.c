#include "config/spelling.h"

#include "base/memory.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST = 64 }; /* letters beyond this are not compared */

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

bool ss_nearest_offer(struct ss_nearest *nearest, const char *word)
{
    size_t apart = distance(nearest->typed, word);
    /* A part of a word, such as "threshold" for "v_threshold", is near however much is missing. */
    if (apart > 2 && strlen(nearest->typed) >= 4 && strcasestr(word, nearest->typed))
        apart = 2;
    if (nearest->word && apart >= nearest->distance)
        return false;
    nearest->word = word;
    nearest->distance = apart;
    return true;
}

bool ss_nearest_is_close(const struct ss_nearest *nearest)
{
    return nearest->word && nearest->distance <= (strlen(nearest->typed) > 4 ? 2 : 1);
}
