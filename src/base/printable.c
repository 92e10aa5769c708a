#include "base/printable.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static bool is_fit_to_show(uint32_t code)
{
    static const uint32_t unfit[][2] = {{0, 0x1f},           {0x7f, 0x9f},     {0x2028, 0x202e},
                                        {0x2066, 0x2069},    {0xd800, 0xdfff}, {0xfffe, 0xffff},
                                        {0x110000, 0x1fffff}};
    for (size_t i = 0; i < sizeof unfit / sizeof *unfit; i++)
        if (code >= unfit[i][0] && code <= unfit[i][1])
            return false;
    return true;
}

size_t ss_printable_length(const char *text)
{
    static const uint32_t least_code[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    if (*bytes < 0x80)
        return is_fit_to_show(*bytes);
    if (*bytes < 0xc0 || *bytes >= 0xf8)
        return 0;
    size_t length = *bytes < 0xe0 ? 2 : *bytes < 0xf0 ? 3 : 4;
    uint32_t code = *bytes & 0x7fU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3fU);
    }
    return code >= least_code[length] && is_fit_to_show(code) ? length : 0;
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
