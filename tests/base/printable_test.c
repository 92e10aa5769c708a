#include "base/memory.h"
#include "base/printable.h"

#include <criterion/criterion.h>

static void check(void (*print)(FILE *, const char *), const char *text, const char *expected)
{
    char written[128] = "";
    FILE *out = fmemopen(written, sizeof written, "w");
    print(out, text);
    fclose(out);
    cr_expect_str_eq(written, expected);
}

Test(printable, a_terminal_gets_no_commands)
{
    check(ss_print_plain, "B\u00e4r \u732b \U0001F408", "B\u00e4r \u732b \U0001F408");
    check(ss_print_plain, "\033[2Jx\n\a", "?[2Jx??");
    check(ss_print_plain, "\xc2\x9bH", "??H");                /* the one-character CSI */
    check(ss_print_plain, "\xc0\xaf \xed\xa0\x80", "?? ???"); /* overlong, and a surrogate */
    check(ss_print_plain, "cut \xe2\x82", "cut ??");
    const char right_to_left[] = {'a', (char)0xe2, (char)0x80, (char)0xae, '\0'};
    check(ss_print_plain, right_to_left, "a???");
}

Test(printable, a_spreadsheet_gets_no_formulas)
{
    static const char *const cases[][2] = {
        {"setosa", "setosa"},      {"", ""},
        {"-1.5e3", "-1.5e3"},      {"=1+2", "'=1+2"},
        {"-1+2", "'-1+2"},         {"+x", "'+x"},
        {"@SUM(A1)", "'@SUM(A1)"}, {"-inf", "'-inf"},
        {" =1", "\"' =1\""},       {"\t=1", "?=1"},
        {"a;=1", "\"a;'=1\""},     {"a,\"b\"", "\"a,\"\"b\"\"\""},
    };
    for (size_t i = 0; i < SS_COUNT(cases); i++)
        check(ss_print_csv_field, cases[i][0], cases[i][1]);
}
