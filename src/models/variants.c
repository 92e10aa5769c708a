#include "models/variants.h"

#include "base/words.h"

#include <string.h>

static bool lists(const struct ss_parameter *table, const char *key)
{
    while (table->name && strcmp(table->name, key) != 0)
        table++;
    return table->name;
}

/* A key that is given, and that another choice has but this one lacks; or NULL. */
static const char *foreign_key(const struct ss_config *config, const struct ss_section *section,
                               int choice, int *owner)
{
    const struct ss_parameter *own = section->keys_of(choice);
    for (*owner = 0; *ss_word_at(section->choices, *owner).text; ++*owner)
        for (const struct ss_parameter *row = section->keys_of(*owner); row->name; row++)
            if (ss_config_given(config, section->name, row->name) && !lists(own, row->name))
                return row->name;
    return NULL;
}

bool ss_read_variant(struct ss_config *config, const struct ss_section *section, int choice,
                     void *values, struct ss_error *error)
{
    int owner;
    const char *key = foreign_key(config, section, choice, &owner);
    return key ? ss_config_reject(config, section->name, key, error, "this needs %s = %s",
                                  section->condition, ss_word_at(section->choices, owner).text)
               : ss_config_read(config, section->name, section->keys_of(choice), values, error);
}

bool ss_heed_given_keys(struct ss_config *config, const struct ss_section *section, int *choice,
                        int implied, struct ss_error *error)
{
    int owner;
    if (ss_config_given(config, section->name, section->condition) ||
        !foreign_key(config, section, *choice, &owner) ||
        foreign_key(config, section, implied, &owner))
        return true;
    *choice = implied;
    return ss_config_put(config, section->name, section->condition, error, "%s",
                         ss_word_at(section->choices, implied).text);
}
