#include "building/spread.h"

#include "base/memory.h"
#include "base/words.h"
#include "store/array.h"

#include <math.h>
#include <string.h>

static const char FORMS[] = "uniform|normal|lognormal|exponential"; /* from SS_UNIFORM on */
static const char *const usages[] = {
    "uniform(LEAST, MOST)", "normal(MEAN, SD) or normal(MEAN, SD, LEAST, MOST)",
    "lognormal(MEAN, SD), with a positive mean", "exponential(MEAN)"};

static bool take_arguments(struct ss_spread *spread)
{
    const double *numbers = spread->numbers;
    if (spread->kind == SS_NORMAL && spread->count == 4) {
        spread->least = numbers[2];
        spread->most = numbers[3];
    } else if (spread->count != (spread->kind == SS_EXPONENTIAL ? 1 : 2)) {
        return false;
    }
    switch (spread->kind) {
    case SS_UNIFORM:
        return numbers[0] <= numbers[1];
    case SS_NORMAL:
        return numbers[1] >= 0 && spread->least <= numbers[0] && numbers[0] <= spread->most;
    case SS_LOGNORMAL:
        return numbers[0] > 0 && numbers[1] >= 0;
    default:
        return true;
    }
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
    bool ok = arguments &&
              ss_config_numbers(config, arguments, range, &spread->numbers, &spread->count, error);
    free(arguments);
    return ok && (take_arguments(spread) ||
                  ss_reject(error, "\"%.60s\" does not fit %s", text, usages[form]));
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

static double bounded_normal(const struct ss_spread *spread, struct ss_random *random)
{
    for (int tries = 0; tries < 1000; tries++) {
        double value = spread->numbers[0] + spread->numbers[1] * ss_random_normal(random);
        if (value >= spread->least && value <= spread->most)
            return value;
    }
    /* The bounds hold the mean. If they are this hard to hit, the density between them is flat. */
    return uniform(spread->least, spread->most, random);
}

static double lognormal(double mean, double deviation, struct ss_random *random)
{
    double variance = log1p(deviation / mean * (deviation / mean)); /* of the logarithm */
    return mean * exp(sqrt(variance) * ss_random_normal(random) - variance / 2);
}

double ss_spread_value(const struct ss_spread *spread, size_t index, struct ss_random *random)
{
    const double *numbers = spread->numbers;
    switch (spread->kind) {
    case SS_UNSTATED:
        return 0;
    case SS_CONSTANT:
        return numbers[0];
    case SS_LISTED:
        return numbers[index];
    case SS_UNIFORM:
        return uniform(numbers[0], numbers[1], random);
    case SS_NORMAL:
        return bounded_normal(spread, random);
    case SS_LOGNORMAL:
        return fmin(lognormal(numbers[0], numbers[1], random), spread->most);
    default:
        return fmin(-numbers[0] * log(ss_random_uniform(random)), spread->most);
    }
}
