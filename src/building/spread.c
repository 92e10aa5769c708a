#include "building/spread.h"

#include "base/memory.h"
#include "base/words.h"
#include "store/array.h"

#include <math.h>
#include <string.h>

static const char FORMS[] = "uniform|normal|lognormal|exponential"; /* from SS_UNIFORM on */
static const char *const usages[] = {
    "uniform(LEAST, MOST)", "normal(MEAN, SD) or normal(MEAN, SD, LEAST, MOST)",
    "lognormal(MEAN, SD) or lognormal(MEAN, SD, LEAST, MOST), with a positive mean",
    "exponential(MEAN) or exponential(MEAN, LEAST, MOST)"};

static bool take_arguments(struct ss_spread *spread)
{
    const double *numbers = spread->numbers;
    size_t own = spread->kind == SS_EXPONENTIAL ? 1 : 2;
    if (spread->kind == SS_UNIFORM)
        return spread->count == 2 && numbers[0] <= numbers[1];
    spread->has_own_bounds = spread->count == own + 2;
    if (spread->count != own && !spread->has_own_bounds)
        return false;
    bool has_spread = own == 1 || (numbers[1] >= 0 && numbers[1] <= spread->most);
    if (spread->has_own_bounds) {
        spread->least = fmax(numbers[own], spread->least);
        spread->most = fmin(numbers[own + 1], spread->most);
    }
    return has_spread && spread->least <= numbers[0] && numbers[0] <= spread->most &&
           (spread->kind != SS_LOGNORMAL || numbers[0] > 0);
}

static bool read_distribution(struct ss_spread *spread, struct ss_config *config, const char *text,
                              const struct ss_parameter *range, struct ss_error *error)
{
    int form = ss_word_index(FORMS, SS_AT("%.*s", (int)strcspn(text, " \t("), text));
    spread->kind = SS_UNIFORM + form;
    if (form < 0)
        return ss_reject(error,
                         "\"%.60s\" is not a distribution; there are uniform, normal, lognormal "
                         "and exponential",
                         text);
    const char *open = strchr(text, '('), *close = strchr(open, ')');
    if (!close || close[1])
        return ss_reject(error, "expected %s, and nothing after it", usages[form]);
    char *arguments = ss_format(error, "%.*s", (int)(close - open - 1), open + 1);
    struct ss_parameter open_ended = *range; /* so that a bound may be inf */
    open_ended.least = range->least < 0 ? -INFINITY : range->least;
    open_ended.most = INFINITY;
    open_ended.fallback = strstr(text, "-inf") ? "-inf" : "inf"; /* which alone a key may be */
    bool ok = arguments &&
              ss_config_numbers(config, arguments, spread->kind == SS_UNIFORM ? range : &open_ended,
                                &spread->numbers, &spread->count, error);
    free(arguments);
    return ok && (take_arguments(spread) ||
                  ss_reject(error, "\"%.60s\" does not fit %s%s", text, usages[form],
                            form > 0 ? "; the mean must lie within the bounds" : ""));
}

bool ss_spread_read(struct ss_spread *spread, struct ss_config *config, const char *text,
                    const struct ss_parameter *range, struct ss_error *error)
{
    *spread = (struct ss_spread){.least = range->least, .most = range->most};
    if (!text)
        return true;
    if (strchr(text, '('))
        return read_distribution(spread, config, text, range, error);
    if (!ss_config_numbers(config, text, range, &spread->numbers, &spread->count, error))
        return false;
    spread->kind = spread->count == 1 ? SS_CONSTANT : SS_LISTED;
    return true;
}

bool ss_spread_fits(const struct ss_spread *spread, size_t count, const char *things,
                    struct ss_error *error)
{
    return spread->kind != SS_LISTED || spread->count == count ||
           ss_reject(error, "the list has %zu values, for %zu %s", spread->count, count, things);
}

static double uniform(double least, double most, struct ss_random *random)
{
    return least + (most - least) * ss_random_uniform(random);
}

static double lognormal(double mean, double deviation, struct ss_random *random)
{
    double variance = log1p(deviation / mean * (deviation / mean)); /* of the logarithm */
    return mean * exp(sqrt(variance) * ss_random_normal(random) - variance / 2);
}

static double draw(const struct ss_spread *spread, struct ss_random *random)
{
    const double *numbers = spread->numbers;
    switch (spread->kind) {
    case SS_NORMAL:
        return numbers[0] + numbers[1] * ss_random_normal(random);
    case SS_LOGNORMAL:
        return lognormal(numbers[0], numbers[1], random);
    default:
        return -numbers[0] * log(ss_random_uniform(random));
    }
}

static double draw_within_bounds(const struct ss_spread *spread, struct ss_draws *draws)
{
    for (int tries = 0; tries < 1000; tries++) {
        double value = draw(spread, &draws->random);
        if (value >= spread->least && value <= spread->most)
            return value;
        draws->repeated += tries == 0;
    }
    /* The bounds hold the mean. If they are this hard to hit, the density between them is flat. */
    return uniform(spread->least, spread->most, &draws->random);
}

double ss_spread_value(const struct ss_spread *spread, size_t index, struct ss_draws *draws)
{
    if (spread->kind < SS_UNIFORM)
        return spread->kind ? spread->numbers[spread->kind == SS_LISTED ? index : 0] : 0;
    double value = spread->kind == SS_UNIFORM
                       ? uniform(spread->numbers[0], spread->numbers[1], &draws->random)
                       : draw_within_bounds(spread, draws);
    draws->count++;
    draws->sum += value;
    return value;
}

void ss_spread_confine(struct ss_spread *spread, double least, double most)
{
    if (spread->kind > SS_UNIFORM && !spread->has_own_bounds && least <= spread->numbers[0] &&
        spread->numbers[0] <= most) {
        spread->least = least;
        spread->most = most;
    }
}
