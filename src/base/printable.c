#include "base/printable.h"

#include "base/utf8.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static bool is_fit_to_show(uint32_t code)
{
    static const uint32_t unfit[][2] = {
        {0, 0x1f}, {0x7f, 0x9f}, {0x2028, 0x202e}, {0x2066, 0x2069}, {0xfffe, 0xffff}};
    for (size_t i = 0; i < sizeof unfit / sizeof *unfit; i++)
        if (code >= unfit[i][0] && code <= unfit[i][1])
            return false;
    return true;
}

size_t ss_printable_length(const char *text)
{
    uint32_t code;
    size_t length = ss_utf8_character(text, SIZE_MAX, &code);
    return is_fit_to_show(code) ? length : 0;
}

/* Writes the next character, or '?', and returns what follows it. */
static const char *print_next(FILE *out, const char *text)
{
    size_t length = ss_printable_length(text);
    fwrite(length ? text : "?", 1, length + !length, out);
    return text + length + !length;
}

void ss_print_plain(FILE *out, const char *text)
{
    while (*text)
        text = print_next(out, text);
}

static bool is_plain_number(const char *text)
{
    char *end;
    strtod(text, &end);
    return end > text && !*end && !text[strspn(text, "+-.0123456789eE")];
}

void ss_print_csv_field(FILE *out, const char *text)
{
    /* Some spreadsheets split at semicolons or spaces, so those are quoted too. */
    bool quoted = strpbrk(text, "\",; ");
    const char *first = text + strspn(text, " ");
    if (quoted)
        fputc('"', out);
    if (*first && strchr("=+-@", *first) && !is_plain_number(text))
        fputc('\'', out);
    while (*text) {
        if (*text == '"')
            fputc('"', out);
        bool may_start_cell = *text == ';';
        text = print_next(out, text);
        if (may_start_cell && *text && strchr("=+-@", *text))
            fputc('\'', out);
    }
    if (quoted)
        fputc('"', out);
}
