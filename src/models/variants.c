#include "models/variants.h"

#include <string.h>

static bool lists(const struct ss_parameter *table, const char *key)
{
    while (table->name && strcmp(table->name, key) != 0)
        table++;
    return table->name;
}

static bool is_variant(const struct ss_section *section, const char *name)
{
    return section->condition && strcmp(section->name, name) == 0;
}

bool ss_read_variant(struct ss_config *config, const struct ss_section *sections, const char *name,
                     const char *chosen, void *values, struct ss_error *error)
{
    const struct ss_section *own = sections;
    while (!is_variant(own, name) || strcmp(own->condition, chosen) != 0)
        own++;
    for (const struct ss_section *other = sections; other->name; other++)
        for (const struct ss_parameter *row = other->parameters;
             is_variant(other, name) && row->name; row++)
            if (ss_config_given(config, name, row->name) && !lists(own->parameters, row->name))
                return ss_config_reject(config, name, row->name, error, "this needs %s",
                                        other->condition);
    return ss_config_read(config, name, own->parameters, values, error);
}
