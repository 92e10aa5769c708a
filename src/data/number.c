#include "data/number.h"

#include "base/memory.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { MOST_DIGITS = 800 }; /* more than can affect a double */

/* The number is digits * 10^exponent. */
struct decimal {
    char digits[MOST_DIGITS + 32];
    size_t count;
    long exponent;
};

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static size_t take_digits(const char **text, struct decimal *number)
{
    const char *start = *text;
    for (; is_digit(**text); ++*text) {
        if (number->count == MOST_DIGITS)
            number->exponent++;
        else if (number->count > 0 || **text != '0')
            number->digits[number->count++] = **text;
    }
    return (size_t)(*text - start);
}

static bool take(const char **text, const char *word)
{
    size_t length = strlen(word);
    bool found = **text == *word && strncmp(*text, word, length) == 0;
    *text += found ? length : 0;
    return found;
}

static bool take_minus(const char **text)
{
    return !take(text, "+") && (take(text, "-") || take(text, "\u2212"));
}

static bool take_grouping(const char **text, char mark)
{
    return take(text, mark == '.' ? "," : ".") || take(text, " ") || take(text, "'") ||
           take(text, "\u00a0") || take(text, "\u202f") || take(text, "\u2019");
}

static bool take_exponent(const char **text, struct decimal *number)
{
    if (!take(text, "e") && !take(text, "E"))
        return true;
    bool negative = take_minus(text);
    if (!is_digit(**text))
        return false;
    long exponent = 0;
    for (; is_digit(**text); ++*text)
        exponent = SS_MIN(10 * exponent + (**text - '0'), 100000000);
    number->exponent += negative ? -exponent : exponent;
    return true;
}

static double to_double(struct decimal *number)
{
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (number->count == 0)
        return 0;
    /* Both operands are exact here, so the one rounding is the right one (Clinger 1990). */
    if (number->count <= 15 && labs(number->exponent) < (long)SS_COUNT(powers)) {
        int64_t whole = 0;
        for (size_t i = 0; i < number->count; i++)
            whole = 10 * whole + (number->digits[i] - '0');
        return number->exponent < 0 ? (double)whole / powers[-number->exponent]
                                    : (double)whole * powers[number->exponent];
    }
    /* With no decimal mark in it, strtod() reads this alike in every locale. */
    snprintf(number->digits + number->count, sizeof number->digits - number->count, "e%ld",
             number->exponent);
    return strtod(number->digits, NULL);
}

bool ss_parse_number(const char *text, char mark, double *value)
{
    struct decimal number;
    number.count = 0;
    number.exponent = 0;
    bool negative = take_minus(&text);
    size_t whole = take_digits(&text, &number), fraction = 0;
    if (whole <= 3 && number.count == whole && whole > 0)
        while (*text && *text != mark && take_grouping(&text, mark))
            if (take_digits(&text, &number) != 3)
                return false;
    if (*text == mark) {
        text++;
        fraction = take_digits(&text, &number);
        number.exponent -= (long)fraction;
        if (mark == ',' && (whole == 0 || fraction == 0)) /* that comma is a separator */
            return false;
    }
    if (whole + fraction == 0 || (*text && !take_exponent(&text, &number)) || *text)
        return false;
    *value = negative ? -to_double(&number) : to_double(&number);
    return true;
}

bool ss_is_number(const char *text)
{
    double value;
    return ss_parse_number(text, '.', &value) || ss_parse_number(text, ',', &value);
}

bool ss_is_missing(const char *text)
{
    static const char *const signs[] = {"", "?", "-", "NA", "N/A", "#N/A", "NaN", "null"};
    for (size_t i = 0; i < SS_COUNT(signs); i++)
        if (strcasecmp(text, signs[i]) == 0)
            return true;
    return false;
}

bool ss_parse_count(const char *text, size_t *count)
{
    size_t digits = strspn(text, "0123456789");
    *count = strtoul(text, NULL, 10);
    return digits > 0 && digits <= 9 && !text[digits];
}
