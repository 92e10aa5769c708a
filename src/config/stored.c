/* Keys that take their values from a stored experiment, whatever their defaults now are. */
#include "base/words.h"
#include "config/document.h"

#include <string.h>

bool ss_config_follow(struct ss_config *config, const char *text, const char *name, bool trains_on,
                      struct ss_error *error)
{
    config->trains_on = trains_on;
    config->stored = ss_config_parse(text, name, error);
    return config->stored;
}

const char *ss_config_fallback(const struct ss_config *config, const char *title,
                               const struct ss_parameter *parameter)
{
    bool is_own = parameter->is_per_run || strchr(title, ' ') ||
                  ss_word_index("experiment|data|output", title) >= 0;
    if (!config->stored || (config->trains_on && is_own))
        return parameter->fallback;
    const struct ss_config_entry *entry =
        ss_section_entry(ss_section_find(config->stored, title), parameter->name);
    return entry ? entry->value : parameter->formerly ? parameter->formerly : parameter->fallback;
}
