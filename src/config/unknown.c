/* Errors about sections and keys that are unknown or missing, with a guess at what was meant. */
#include "config/spelling.h"
#include "config/value.h"

#include <string.h>

static bool same_kind(const struct ss_ini_section *a, const struct ss_ini_section *b)
{
    return strncmp(a->title, b->title, strcspn(a->title, " ") + 1) == 0;
}

static void offer_keys(struct ss_nearest *nearest, const struct ss_ini_section *section,
                       const struct ss_ini_section **home)
{
    for (size_t i = 0; i < section->setting_count; i++)
        if (ss_nearest_offer(nearest, section->settings[i].parameter.name))
            *home = section;
}

static bool reject_key(const struct ss_config *config, const struct ss_ini_section *section,
                       const char *key, struct ss_error *error)
{
    struct ss_nearest here = {.typed = key}, anywhere = {.typed = key};
    const struct ss_ini_section *home = section;
    offer_keys(&here, section, &home);
    for (size_t i = 0; i < config->section_count; i++)
        offer_keys(&anywhere, &config->sections[i], &home);
    bool elsewhere =
        ss_nearest_is_close(&anywhere) && (!here.word || anywhere.distance < here.distance);
    if (elsewhere && anywhere.distance == 0)
        ss_error_set(error, SS_BAD_INPUT, "unknown key here; it %s [%.80s]",
                     same_kind(section, home) ? "applies to sections like" : "belongs in",
                     home->title);
    else if (elsewhere)
        ss_error_set(error, SS_BAD_INPUT, "unknown key; did you mean %s, in [%.80s]?",
                     anywhere.word, home->title);
    else if (ss_nearest_is_close(&here))
        ss_error_set(error, SS_BAD_INPUT, "unknown key; did you mean %s?", here.word);
    else
        ss_error_set(error, SS_BAD_INPUT, "unknown key; the nearest valid one is %s",
                     here.word ? here.word : "none");
    return ss_config_failed_at(config, section->title, key, error);
}

static bool reject_section(const struct ss_config *config, const struct ss_ini_section *section,
                           struct ss_error *error)
{
    char kind[80];
    snprintf(kind, sizeof kind, "%.*s", (int)strcspn(section->title, " "), section->title);
    struct ss_nearest title = {.typed = section->title}, of_kind = {.typed = kind};
    for (size_t i = 0; i < config->section_count; i++)
        if (config->sections[i].read_order)
            ss_nearest_offer(&title, config->sections[i].title);
    for (size_t i = 0; i < config->kind_count; i++)
        ss_nearest_offer(&of_kind, config->kinds[i]);
    const char *name = ss_section_name(section), *home = NULL;
    for (size_t i = 0; section->entry_count && i < config->section_count && !home; i++)
        if (ss_section_setting(&config->sections[i], section->entries->key))
            home = config->sections[i].title;
    if (ss_nearest_is_close(&of_kind) && of_kind.distance > 0)
        ss_error_set(error, SS_BAD_INPUT, "unknown section; did you mean [%s %.80s]?", of_kind.word,
                     name ? name : "NAME");
    else if (ss_nearest_is_close(&title))
        ss_error_set(error, SS_BAD_INPUT, "unknown section; did you mean [%.80s]?", title.word);
    else if (home)
        ss_error_set(error, SS_BAD_INPUT,
                     "unknown section for this model; %.80s belongs in [%.80s]",
                     section->entries->key, home);
    else if (title.word)
        ss_error_set(error, SS_BAD_INPUT,
                     "unknown section for this model; the nearest valid one is [%.80s]",
                     title.word);
    else
        ss_error_set(error, SS_BAD_INPUT, "unknown section");
    /* An override has no heading, so its key is the place. */
    const char *key = !section->line && section->entry_count ? section->entries->key : NULL;
    return ss_config_failed_at(config, section->title, key, error);
}

bool ss_config_finish(const struct ss_config *config, struct ss_error *error)
{
    for (size_t i = 0; i < config->section_count; i++) {
        const struct ss_ini_section *section = &config->sections[i];
        if (!section->read_order)
            return reject_section(config, section, error);
        for (size_t j = 0; j < section->entry_count; j++)
            if (!ss_section_setting(section, section->entries[j].key))
                return reject_key(config, section, section->entries[j].key, error);
    }
    return true;
}

/* A section nearly named `section`, or one of another kind that holds `key` to no purpose. */
static bool blame_other_section(const struct ss_config *config,
                                const struct ss_ini_section *section, const char *key,
                                struct ss_error *error)
{
    for (size_t i = 0; i < config->section_count && !ss_section_name(section); i++) {
        const struct ss_ini_section *other = &config->sections[i];
        const struct ss_config_entry *entry = ss_section_entry(other, key);
        struct ss_nearest title = {.typed = other->title};
        ss_nearest_offer(&title, section->title);
        if (!other->read_order && ss_nearest_is_close(&title))
            return !ss_config_reject(config, other->title, NULL, error,
                                     "unknown section; did you mean [%s]?", section->title);
        if (entry && !ss_section_setting(other, key))
            return !ss_config_reject(config, other->title, key, error, "this key is needed in [%s]",
                                     section->title);
    }
    return false;
}

bool ss_config_explain_missing(const struct ss_config *config, const struct ss_ini_section *section,
                               const struct ss_parameter *parameter, struct ss_error *error)
{
    for (size_t i = 0; i < section->entry_count; i++) {
        const struct ss_config_entry *entry = &section->entries[i];
        struct ss_nearest nearest = {.typed = entry->key};
        ss_nearest_offer(&nearest, parameter->name);
        if (!ss_section_setting(section, entry->key) && ss_nearest_is_close(&nearest))
            return ss_config_reject(config, section->title, entry->key, error,
                                    "unknown key; did you mean %s?", parameter->name);
    }
    if (blame_other_section(config, section, parameter->name, error))
        return false;
    return ss_config_reject(
        config, section->title, NULL, error, "needs the key %s (%s)", parameter->name,
        parameter->choices ? ss_value_range(parameter).text : parameter->meaning);
}
