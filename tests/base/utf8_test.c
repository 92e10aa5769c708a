#include "base/utf8.h"

#include "base/memory.h"

#include <criterion/criterion.h>
#include <string.h>

static size_t length_of(const char *text, uint32_t *code)
{
    return ss_utf8_character(text, strlen(text), code);
}

Test(utf8, the_ends_of_each_range_are_characters)
{
    static const struct {
        const char *text;
        uint32_t code;
    } cases[] = {{"\x7f", 0x7f},
                 {"\xc2\x80", 0x80},
                 {"\xdf\xbf", 0x7ff},
                 {"\xe0\xa0\x80", 0x800},
                 {"\xed\x9f\xbf", 0xd7ff},
                 {"\xee\x80\x80", 0xe000},
                 {"\xf0\x90\x80\x80", 0x10000},
                 {"\xf4\x8f\xbf\xbf", 0x10ffff}};
    for (size_t i = 0; i < SS_COUNT(cases); i++) {
        uint32_t code;
        size_t length = length_of(cases[i].text, &code);
        cr_assert(length == strlen(cases[i].text) && code == cases[i].code, "case %zu", i);
        if (length > 1)
            cr_assert_eq(ss_utf8_character(cases[i].text, length - 1, &code), 0, "case %zu", i);
    }
}

Test(utf8, what_lies_just_beyond_them_is_not)
{
    static const char *const cases[] = {"\x80\x80",         "\xc1\xbf",         "\xe0\x9f\xbf",
                                        "\xed\xa0\x80",     "\xed\xbf\xbf",     "\xe9 is acute",
                                        "\xf0\x8f\xbf\xbf", "\xf4\x90\x80\x80", "\xf8\x90\x80\x80"};
    uint32_t code;
    for (size_t i = 0; i < SS_COUNT(cases); i++)
        cr_assert_eq(length_of(cases[i], &code), 0, "case %zu", i);
}
