#include "config/grid.h"

#include "base/phrase.h"
#include "config/quoting.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

struct list {
    const char **items;
    size_t count;
};

/* Splits at each `separator` outside quotes. */
static bool split_joined(struct ss_config *config, const char *text, const char *separator,
                         struct list *parts, struct ss_error *error)
{
    parts->count = 0;
    if (!SS_POOL_NEW(&config->pool, parts->items, strlen(text) + 1, error))
        return false;
    for (const char *start = text;;) {
        const char *after_quote = ss_quote_end(ss_skip_blanks(start));
        const char *end = strstr(after_quote ? after_quote : start, separator);
        const char *part = ss_config_trimmed(config, start, end ? end : strchr(start, '\0'), error);
        parts->items[parts->count++] = part;
        if (!part || !end)
            return part;
        start = end + strlen(separator);
    }
}

static bool read_whole(const char *start, const char *end, int64_t *value)
{
    char *stop;
    *value = strtoll(start, &stop, 10);
    return stop != start && ss_skip_blanks(stop) == end && *value > -INT64_MAX / 2 &&
           *value < INT64_MAX / 2;
}

/* Two dots between digits make a range; others, as in ../data, do not. */
static bool is_range(const char *item)
{
    const char *dots = strstr(item, "..");
    return dots && dots != item && strspn(item, "0123456789+-. \t") == strlen(item);
}

/* How many values an item stands for; 0 after a failure. */
static size_t measure(const char *item, int64_t *first, struct ss_error *error)
{
    if (!is_range(item))
        return 1;
    const char *dots = strstr(item, "..");
    int64_t last;
    if (!read_whole(item, dots, first) || !read_whole(dots + 2, strchr(item, '\0'), &last))
        ss_error_set(error, SS_BAD_INPUT,
                     "%.60s is not a range of whole numbers, such as 1..5; list other values "
                     "one by one",
                     item);
    else if (last < *first)
        ss_error_set(error, SS_BAD_INPUT, "the range %.60s is empty", item);
    else
        return (size_t)SS_MIN(last - *first + 1, SS_MOST_COMBINATIONS + 1);
    return 0;
}

/* `room` is the most values that the other lines leave this one. */
static bool read_values(struct ss_config *config, const char *text, size_t room,
                        struct list *values, struct ss_error *error)
{
    struct list typed;
    if (!ss_config_split(config, text, &typed.items, &typed.count, error))
        return false;
    size_t total = 0;
    int64_t first = 0;
    for (size_t i = 0, length; i < typed.count; i++, total += length)
        if (!(length = measure(typed.items[i], &first, error)))
            return false;
    if (total == 0)
        return ss_reject(error, "lists no value");
    if (total > room)
        return ss_reject(error, "this makes more than %d runs", SS_MOST_COMBINATIONS);
    values->count = 0;
    if (!SS_POOL_NEW(&config->pool, values->items, total, error))
        return false;
    for (size_t i = 0; i < typed.count; i++)
        for (size_t k = 0, length = measure(typed.items[i], &first, error); k < length; k++) {
            const char *value = typed.items[i];
            if (is_range(value))
                value =
                    ss_pool_text(&config->pool, SS_PHRASE("%" PRId64, first + (int64_t)k), error);
            if (!value)
                return false;
            values->items[values->count++] = value;
        }
    return true;
}

/* Finds the section and key just as an assignment will, by making one to an empty config. */
static bool locate(struct ss_config *config, struct ss_swept_key *swept, struct ss_error *error)
{
    struct ss_config *trial = ss_config_new("", NULL, error);
    if (trial && ss_config_assign(trial, &swept->entry, "", error)) {
        const char *title = trial->sections->title, *key = trial->sections->entries->key;
        swept->section = ss_pool_text(&config->pool, title, error);
        swept->key = ss_pool_text(&config->pool, key, error);
    }
    ss_config_free(trial);
    return swept->section && swept->key;
}

static bool add_key(struct ss_config *config, struct ss_sweep_grid *grid,
                    struct ss_config_entry entry, size_t count, struct ss_error *error)
{
    struct ss_swept_key *swept = &grid->keys[grid->key_count];
    *swept = (struct ss_swept_key){.entry = entry, .axis = {1, count}};
    if (!locate(config, swept, error))
        return false;
    if (strcmp(swept->section, "sweep") == 0)
        return ss_reject(error, "[sweep] cannot sweep itself");
    for (const struct ss_swept_key *other = grid->keys; other < swept; other++)
        if (strcmp(other->section, swept->section) == 0 && strcasecmp(other->key, swept->key) == 0)
            return ss_reject(error, "%.80s is swept twice", entry.key);
    grid->key_count++;
    return SS_POOL_NEW(&config->pool, swept->values, count, error);
}

/* Gives one item of the list to the keys of its line. */
static bool share_out(struct ss_config *config, const char *item, size_t level,
                      struct ss_swept_key *keys, size_t key_count, struct ss_error *error)
{
    struct list parts = {&item, 1};
    if (key_count > 1 && !split_joined(config, item, " + ", &parts, error))
        return false;
    if (parts.count != 1 && parts.count != key_count)
        return ss_reject(error, "\"%.80s\" has %zu values for %zu keys", item, parts.count,
                         key_count);
    for (size_t i = 0; i < key_count; i++)
        keys[i].values[level] = parts.items[parts.count == 1 ? 0 : i];
    return true;
}

static bool obey_overrides(const struct ss_config *config, struct ss_swept_key *keys, size_t count,
                           struct ss_error *error)
{
    for (struct ss_swept_key *swept = keys; swept < keys + count; swept++) {
        const struct ss_config_entry *given =
            ss_section_entry(ss_section_find(config, swept->section), swept->key);
        if (!given || !given->from_command_line)
            continue;
        if (count > 1)
            return ss_reject(error, "--set cannot fix %.80s alone, as it moves with another key",
                             swept->entry.key);
        swept->entry.from_command_line = true;
        swept->values[0] = given->value;
        swept->axis.count = 1;
    }
    return true;
}

static bool read_line(struct ss_config *config, struct ss_sweep_grid *grid,
                      struct ss_config_entry entry, struct ss_error *error)
{
    struct list names, values;
    if (!split_joined(config, entry.key, "+", &names, error) ||
        !read_values(config, entry.value, SS_MOST_COMBINATIONS / grid->combinations, &values,
                     error))
        return false;
    struct ss_swept_key *keys = grid->keys + grid->key_count;
    for (size_t i = 0; i < names.count; i++) {
        entry.key = names.items[i];
        if (!add_key(config, grid, entry, values.count, error))
            return false;
    }
    for (size_t level = 0; level < values.count; level++)
        if (!share_out(config, values.items[level], level, keys, names.count, error))
            return false;
    if (!obey_overrides(config, keys, names.count, error))
        return false;
    for (struct ss_swept_key *earlier = grid->keys; earlier < keys; earlier++)
        earlier->axis.stride *= keys->axis.count;
    grid->combinations *= keys->axis.count;
    return true;
}

bool ss_grid_take(struct ss_config *config, struct ss_sweep_grid *grid, struct ss_error *error)
{
    const struct ss_ini_section *section = ss_section_find(config, "sweep");
    size_t lines = section ? section->entry_count : 0, joins = 0;
    if (lines == 0)
        return ss_reject(error,
                         "%s: a study needs a [sweep] section, with lines such as "
                         "experiment.seed = 1..5",
                         config->name);
    const struct ss_config_entry *entries = section->entries;
    for (size_t i = 0; i < lines; i++)
        for (const char *c = entries[i].key; *c; c++)
            joins += *c == '+';
    *grid = (struct ss_sweep_grid){.combinations = 1};
    if (!SS_POOL_NEW(&config->pool, grid->keys, lines + joins, error))
        return false;
    for (size_t i = 0; i < lines; i++)
        if (!read_line(config, grid, entries[i], error))
            return ss_config_failed_at(config, "sweep", entries[i].key, error);
    ss_config_remove_section(config, "sweep");
    return true;
}

struct ss_config *ss_grid_combine(const struct ss_config *config, const struct ss_sweep_grid *grid,
                                  size_t combination, struct ss_error *error)
{
    struct ss_config *copy = ss_config_copy(config, error);
    for (size_t i = 0; copy && i < grid->key_count; i++) {
        const struct ss_swept_key *swept = &grid->keys[i];
        const char *value = swept->values[ss_level_at(swept->axis, combination)];
        if (!ss_config_assign(copy, &swept->entry, value, error)) {
            ss_config_free(copy);
            return NULL;
        }
    }
    return copy;
}

bool ss_grid_value(struct ss_config *combined, const struct ss_swept_key *key,
                   struct ss_swept_value *value, struct ss_error *error)
{
    const struct ss_ini_section *section = ss_section_find(combined, key->section);
    const struct ss_setting *setting = ss_section_setting(section, key->key);
    if (!setting)
        return ss_config_reject(combined, key->section, key->key, error, "cannot be swept");
    bool is_path = setting->parameter.type == SS_PATHS;
    const char *text = is_path ? ss_section_entry(section, key->key)->value : setting->resolved;
    *value = (struct ss_swept_value){&setting->parameter, setting->resolved,
                                     ss_unquoted(combined, text, error)};
    return value->shown;
}
