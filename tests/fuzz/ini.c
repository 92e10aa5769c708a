/* Experiment files. Whatever is accepted must resolve to a text that resolves to itself. A comment
 * on the first line serves as the argument of --set. */
#include "base/text.h"
#include "config/example.h"
#include "fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

/* `override` may be NULL. */
static char *resolve(const char *text, const char *override)
{
    struct ss_error error;
    struct example values;
    struct ss_config *config = ss_config_parse(text, "input", &error);
    bool read = config && (!override || ss_config_set(config, override, &error)) &&
                read_example(config, &values, &error);
    char *resolved = read ? ss_config_resolved(config, &error) : NULL;
    if (!resolved)
        fuzz_check_refusal(&error);
    ss_config_free(config);
    return resolved;
}

FUZZ_TARGET(ini)
{
    struct ss_error error;
    char *text = ss_decode_text(bytes, size, &size, &error);
    if (!text)
        return;
    char *override = *text == ';' ? strndup(text + 1, strcspn(text + 1, "\n")) : NULL;
    char *once = resolve(text, override), *twice = once ? resolve(once, NULL) : NULL;
    if (once && (!twice || strcmp(once, twice) != 0 || !ss_config_same(once, twice, NULL, &error)))
        abort();
    free(twice);
    free(once);
    free(override);
    free(text);
}
