/* Users' text on its way out. Whatever bytes a name holds, it is shown and never obeyed. */
#pragma once

#include <stdio.h>

/* The bytes in the character at `text`. 0 at the end of the text, and for what is not fit to
 * show: broken UTF-8, control characters, and marks that reverse the direction of writing. */
size_t ss_printable_length(const char *text);

/* For a terminal: '?' stands for each byte that is not printable. */
void ss_print_plain(FILE *out, const char *text);

/* One field of a CSV file. A spreadsheet takes it for text or a plain number, never a formula. */
void ss_print_csv_field(FILE *out, const char *text);
