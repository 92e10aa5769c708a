/* The experiment as it is stored with its result. */
#include "config/document.h"

#include <stdio.h>
#include <string.h>

static void print_section(FILE *out, const struct ss_ini_section *section)
{
    fprintf(out, "%s[%s]\n", ftell(out) > 0 ? "\n" : "", section->title);
    for (size_t i = 0; i < section->setting_count; i++) {
        const char *value = section->settings[i].resolved;
        fprintf(out, "%s =%s%s\n", section->settings[i].parameter.name, *value ? " " : "", value);
    }
}

/* Named sections keep the file's order, which has a meaning. The others come in the order of
 * reading, so that the layout of the file leaves no trace. */
static void print_config(FILE *out, const struct ss_config *config)
{
    const struct ss_ini_section *sections = config->sections;
    for (size_t order = 1; order <= config->sections_read; order++)
        for (size_t i = 0; i < config->section_count; i++)
            if (sections[i].read_order == order && !ss_section_name(&sections[i]))
                print_section(out, &sections[i]);
    for (size_t i = 0; i < config->section_count; i++)
        if (sections[i].read_order && ss_section_name(&sections[i]))
            print_section(out, &sections[i]);
}

char *ss_config_resolved(const struct ss_config *config, struct ss_error *error)
{
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (out) {
        print_config(out, config);
        bool complete = !ferror(out);
        if (fclose(out) == 0 && complete && text)
            return text;
    }
    free(text);
    ss_error_set(error, SS_FAILED, "out of memory");
    return NULL;
}

static const char *shown(const struct ss_ini_section *section, const char *key)
{
    const struct ss_config_entry *entry = ss_section_entry(section, key);
    return entry && *entry->value ? entry->value : "absent";
}

static bool same_values(const struct ss_ini_section *before, const struct ss_ini_section *now,
                        struct ss_error *error)
{
    for (size_t i = 0; i < now->entry_count + before->entry_count; i++) {
        const char *key =
            i < now->entry_count ? now->entries[i].key : before->entries[i - now->entry_count].key;
        if (strcmp(shown(before, key), shown(now, key)) != 0)
            return ss_reject(error, "[%.80s] %.80s was %.400s and is now %.400s", now->title, key,
                             shown(before, key), shown(now, key));
    }
    return true;
}

static bool same_sections(const struct ss_config *before, const struct ss_config *now,
                          struct ss_error *error)
{
    for (size_t i = 0; i < now->section_count; i++) {
        const struct ss_ini_section *earlier = ss_section_find(before, now->sections[i].title);
        if (!earlier)
            return ss_reject(error, "[%.80s] is new", now->sections[i].title);
        if (!same_values(earlier, &now->sections[i], error))
            return false;
    }
    for (size_t i = 0; i < before->section_count; i++)
        if (!ss_section_find(now, before->sections[i].title))
            return ss_reject(error, "[%.80s] is gone", before->sections[i].title);
    for (size_t i = 0; i < now->section_count; i++)
        if (ss_section_name(&now->sections[i]) &&
            strcmp(now->sections[i].title, before->sections[i].title) != 0)
            return ss_reject(error, "[%.80s] has moved", now->sections[i].title);
    return true;
}

bool ss_config_same(const char *before, const char *now, const char *ignored,
                    struct ss_error *error)
{
    struct ss_config *first = ss_config_parse(before, "the earlier experiment", error);
    struct ss_config *second = first ? ss_config_parse(now, "the experiment", error) : NULL;
    if (second && ignored) {
        ss_config_remove_section(first, ignored);
        ss_config_remove_section(second, ignored);
    }
    bool same = second && same_sections(first, second, error);
    ss_config_free(first);
    ss_config_free(second);
    return same;
}
