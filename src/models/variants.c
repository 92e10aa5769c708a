#include "models/variants.h"

#include "base/words.h"

#include <string.h>

static bool lists(const struct ss_parameter *table, const char *key)
{
    while (table->name && strcmp(table->name, key) != 0)
        table++;
    return table->name;
}

bool ss_read_variant(struct ss_config *config, const struct ss_section *section, int choice,
                     void *values, struct ss_error *error)
{
    const struct ss_parameter *own = section->keys_of(choice);
    for (int other = 0; *ss_word_at(section->choices, other).text; other++)
        for (const struct ss_parameter *row = section->keys_of(other); row->name; row++)
            if (ss_config_given(config, section->name, row->name) && !lists(own, row->name))
                return ss_config_reject(config, section->name, row->name, error,
                                        "this needs %s = %s", section->condition,
                                        ss_word_at(section->choices, other).text);
    return ss_config_read(config, section->name, own, values, error);
}
