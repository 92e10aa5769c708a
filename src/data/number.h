/* Numbers as people and spreadsheets write them, whatever the locale. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Parses the whole of `text`, with '.' or ',' as the decimal `mark`. The other of the two, a space
 * or an apostrophe may group thousands. The result is correctly rounded, and may be infinite. */
bool ss_parse_number(const char *text, char mark, double *value);

/* Whether it parses with either mark. */
bool ss_is_number(const char *text);

/* Whether it is empty, or one of the usual signs for a missing value, such as "NA" and "?". */
bool ss_is_missing(const char *text);

/* Parses a whole number of up to 9 digits, with nothing else. */
bool ss_parse_count(const char *text, size_t *count);
