#include "config/value.h"

#include "base/words.h"
#include "config/quoting.h"
#include "config/spelling.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <locale.h>
#include <math.h>
#include <string.h>
#include <strings.h>

/* Units of one quantity convert into each other. */
static const struct unit {
    const char *name;
    enum { TIME, RATE, VOLTAGE } quantity;
    double size;
} units[] = {
    {"ns", TIME, 1},       {"us", TIME, 1e3},       {"µs", TIME, 1e3},   {"μs", TIME, 1e3},
    {"ms", TIME, 1e6},     {"msec", TIME, 1e6},     {"s", TIME, 1e9},    {"sec", TIME, 1e9},
    {"second", TIME, 1e9}, {"seconds", TIME, 1e9},  {"min", TIME, 60e9}, {"minutes", TIME, 60e9},
    {"h", TIME, 3600e9},   {"hours", TIME, 3600e9}, {"Hz", RATE, 1},     {"kHz", RATE, 1e3},
    {"mV", VOLTAGE, 1},    {"V", VOLTAGE, 1e3},
};

static const struct unit *find_unit(const char *name)
{
    for (size_t i = 0; i < SS_COUNT(units); i++)
        if (strcasecmp(name, units[i].name) == 0)
            return &units[i];
    return NULL;
}

/* The shortest digits that read back as `value`. */
static struct ss_phrase digits(double value)
{
    int precision = 15;
    while (precision < 17 && strtod(SS_PHRASE("%.*g", precision, value), NULL) != value)
        precision++;
    return ss_phrase("%.*g", precision, value);
}

static struct ss_phrase list_choices(const char *choices)
{
    struct ss_phrase phrase = {""};
    for (int i = 0; *ss_word_at(choices, i).text; i++)
        ss_phrase_join(&phrase, *ss_word_at(choices, i + 1).text ? ", " : " or ",
                       ss_word_at(choices, i).text);
    return phrase;
}

struct ss_phrase ss_value_range(const struct ss_parameter *parameter)
{
    static const char *const plain[] = {
        [SS_SWITCH] = "yes|no", [SS_TEXT] = "text", [SS_PATHS] = "paths"};
    if (parameter->type != SS_REAL && parameter->type != SS_INTEGER)
        return list_choices(parameter->choices ? parameter->choices : plain[parameter->type]);
    const double unbounded = 9e18; /* from about INT64_MAX */
    bool below = parameter->least > -unbounded, above = parameter->most < unbounded;
    const char *unit = parameter->unit ? parameter->unit : "", *space = *unit ? " " : "";
    if (below && above)
        return ss_phrase("%.15g to %.15g%s%s", parameter->least, parameter->most, space, unit);
    if (below || above)
        return ss_phrase("at %s %.15g%s%s", below ? "least" : "most",
                         below ? parameter->least : parameter->most, space, unit);
    return ss_phrase("any number%s%s", *unit ? " of " : "", unit);
}

static bool in_range(const struct ss_parameter *parameter, const char *text, double value,
                     struct ss_error *error)
{
    /* Infinity is a value only where it is the default; elsewhere it means "no bound". */
    bool allowed =
        isfinite(value) || (parameter->fallback && strtod(parameter->fallback, NULL) == value);
    if (!allowed)
        return ss_reject(error, "%.60s is not a finite number", text);
    return (value >= parameter->least && value <= parameter->most) ||
           ss_reject(error, "%.60s is out of range; expected %s", text,
                     ss_value_range(parameter).text);
}

/* Accepts 150_000 and a typographic minus sign. */
static void simplify_number(char *text)
{
    const char *c = text;
    char *out = text;
    if (strncmp(c, "−", strlen("−")) == 0) {
        c += strlen("−");
        *out++ = '-';
    }
    for (; *c; c++)
        if (*c != '_' || out == text || !isdigit((unsigned char)c[1]))
            *out++ = *c;
    *out = '\0';
}

static bool read_real(const struct ss_parameter *parameter, const char *text, double *value,
                      struct ss_error *error)
{
    char *end;
    *value = strtod(text, &end);
    const char *suffix = ss_skip_blanks(end), *own_name = parameter->unit ? parameter->unit : "";
    if (end == text)
        return ss_reject(error, "\"%.60s\" is not a number", text);
    if (*suffix == ',')
        return ss_reject(error,
                         "\"%.60s\" is not one number; write it without commas, as in "
                         "0.5 or 150000",
                         text);
    if (*suffix && strcasecmp(suffix, own_name) != 0) {
        const struct unit *typed = find_unit(suffix), *own = find_unit(own_name);
        if (!typed || !own || typed->quantity != own->quantity)
            return ss_reject(error, "\"%.60s\" is not a number%s%s", text, *own_name ? " of " : "",
                             own_name);
        /* The extra precision makes 1.1 s exactly 1100 ms. */
        *value = (double)(strtold(text, NULL) * typed->size / own->size);
    }
    return in_range(parameter, text, *value, error);
}

static bool read_integer(const struct ss_parameter *parameter, const char *text, int64_t *value,
                         struct ss_error *error)
{
    char *end;
    errno = 0;
    *value = strtoll(text, &end, 10);
    if (end != text && !*end && !errno)
        return in_range(parameter, text, (double)*value, error);
    double real; /* 1.5e5 */
    if (!read_real(parameter, text, &real, error))
        return false;
    if (fabs(real) > 0x1p53)
        return ss_reject(error, "%.60s is too large", text);
    *value = (int64_t)real;
    return real == floor(real) || ss_reject(error, "%.60s is not a whole number", text);
}

static const char *read_number(struct ss_config *config, const struct ss_parameter *parameter,
                               char *text, void *field, struct ss_error *error)
{
    /* The program around the library may have chosen a locale with decimal commas. */
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    locale_t earlier = uselocale(plain);
    char *resolved = NULL;
    simplify_number(text);
    if (parameter->type == SS_REAL && read_real(parameter, text, field, error))
        resolved = ss_copy_text(digits(*(double *)field).text, error);
    else if (parameter->type == SS_INTEGER && read_integer(parameter, text, field, error))
        resolved = ss_format(error, "%" PRId64, *(int64_t *)field);
    uselocale(earlier);
    if (plain)
        freelocale(plain);
    return ss_pool_add(&config->pool, resolved, error);
}

static const char *read_choice(struct ss_config *config, const char *choices, const char *text,
                               int *index, struct ss_error *error)
{
    struct ss_nearest nearest = {.typed = text};
    const char *start = choices;
    for (*index = 0; *start; ++*index) {
        const char *end = strchrnul(start, '|');
        const char *word = ss_config_trimmed(config, start, end, error);
        if (!word || strcasecmp(word, text) == 0)
            return word;
        ss_nearest_offer(&nearest, word);
        start = *end ? end + 1 : end;
    }
    ss_error_set(
        error, SS_BAD_INPUT, "\"%.60s\" is not one of %s%s", text, list_choices(choices).text,
        ss_nearest_is_close(&nearest) ? SS_PHRASE("; did you mean %s?", nearest.word) : "");
    return NULL;
}

static const char *read_switch(const char *text, bool *value, struct ss_error *error)
{
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1"};
    for (size_t i = 0; i < SS_COUNT(words); i++)
        if (strcasecmp(text, words[i]) == 0) {
            *value = i % 2;
            return words[i % 2];
        }
    ss_error_set(error, SS_BAD_INPUT, "\"%.60s\" is neither yes nor no", text);
    return NULL;
}

static const char *read_absent(const struct ss_parameter *parameter, void *field,
                               struct ss_error *error)
{
    static const size_t sizes[] = {
        [SS_REAL] = sizeof(double), [SS_INTEGER] = sizeof(int64_t),
        [SS_SWITCH] = sizeof(bool), [SS_CHOICE] = sizeof(int),
        [SS_TEXT] = sizeof(char *), [SS_PATHS] = sizeof(struct ss_paths)};
    if (!parameter->fallback || *parameter->fallback) {
        ss_error_set(error, SS_BAD_INPUT, "has no value; expected %s",
                     ss_value_range(parameter).text);
        return NULL;
    }
    memset(field, 0, sizes[parameter->type]);
    if (parameter->type == SS_REAL)
        *(double *)field = NAN;
    return "";
}

const char *ss_value_read(struct ss_config *config, const struct ss_parameter *parameter,
                          const char *text, const char *folder, void *field, struct ss_error *error)
{
    if (parameter->type == SS_PATHS) {
        const char *resolved = ss_paths_read(config, text, folder, field, error);
        return !resolved || *resolved ? resolved : read_absent(parameter, field, error);
    }
    char *word = ss_unquoted(config, text, error);
    /* No number or choice holds ; or #, so there a comment needs no blank before it. */
    if (word && parameter->type != SS_TEXT)
        word = ss_config_trimmed(config, word, word + strcspn(word, ";#"), error);
    if (!word)
        return NULL;
    if (!*word)
        return read_absent(parameter, field, error);
    switch (parameter->type) {
    case SS_TEXT:
        *(const char **)field = word;
        return ss_quoted(config, word, error);
    case SS_CHOICE:
        return read_choice(config, parameter->choices, word, field, error);
    case SS_SWITCH:
        return read_switch(word, field, error);
    default:
        return read_number(config, parameter, word, field, error);
    }
}
