/* Guesses at what a refused command line meant. They come only after the refusal, so a wrong guess
 * never stops a command that would have worked. */
#include "base/memory.h"
#include "base/path.h"
#include "base/words.h"
#include "cli/cli.h"
#include "config/spelling.h"
#include "run/experiment.h"

#include <sys/stat.h>
#include <unistd.h>

/* What other programs call our commands. */
static const struct {
    const char *words, *ours;
} synonyms[] = {
    {"predict|classify|test|eval|evaluate", "apply"},
    {"plot|draw|figures", "report"},
    {"show|inspect|summary", "info"},
    {"convert", "export"},
    {"version", "--version"},
};

static bool exists(const char *path)
{
    return access(path, F_OK) == 0;
}

/* Keys. */

struct key_search {
    struct ss_nearest nearest;
    struct ss_phrase found; /* each SECTION.KEY that is as near as any */
};

static void offer_key(struct key_search *search, const char *section, const char *key)
{
    int kind = (int)strcspn(section, " ");
    struct ss_phrase whole =
        ss_phrase("%.*s%s.%s", kind, section, section[kind] ? ".NAME" : "", key);
    struct ss_nearest nearest = {.typed = search->nearest.typed};
    ss_nearest_offer(&nearest, key);
    if (strpbrk(nearest.typed, ".:/ _-") && strncasecmp(nearest.typed, section, (size_t)kind) == 0)
        ss_nearest_offer(&nearest, whole.text);
    if (!ss_nearest_is_close(&nearest) || nearest.distance > search->nearest.distance)
        return;
    if (nearest.distance < search->nearest.distance)
        *search->found.text = '\0';
    search->nearest.distance = nearest.distance;
    if (!strstr(search->found.text, whole.text))
        ss_phrase_join(&search->found, " or ", whole.text);
}

static void offer_table(struct key_search *search, const char *section,
                        const struct ss_parameter *row)
{
    for (; row && row->name; row++)
        offer_key(search, section, row->name);
}

static void offer_sections(struct key_search *search, const struct ss_section *section)
{
    for (; section->name; section++) {
        offer_table(search, section->name, section->parameters);
        for (int i = 0; section->choices && *ss_word_at(section->choices, i).text; i++)
            offer_table(search, section->name, section->keys_of(i));
    }
}

/* The model that an experiment file names; NULL where that cannot be told. */
static const struct ss_recipe *model_of(const char *path)
{
    const struct ss_parameter table[] = {{"model", SS_TEXT, .fallback = ""}, {0}};
    struct ss_error unused;
    struct stat status;
    if (strcasecmp(ss_extension(path), ".ini") != 0 || stat(path, &status) != 0 ||
        !S_ISREG(status.st_mode))
        return NULL;
    struct ss_config *config = ss_config_load(path, &unused);
    const struct ss_recipe *const *model = ss_recipes;
    const char *name = NULL;
    if (config)
        ss_config_read(config, "experiment", table, &name, &unused);
    while (*model && !(name && strcasecmp(name, (*model)->name) == 0))
        model++;
    ss_config_free(config);
    return *model;
}

/* "som.rows" for "rows=4", "row" or "[som]rows=4"; empty where no key is near. */
static struct ss_phrase keys_like(const char *word, const struct command *command,
                                  const struct arguments *arguments)
{
    word += *word == '[';
    struct ss_phrase typed = ss_phrase("%.*s", (int)strcspn(word, "="), word);
    for (char *c = typed.text; (c = strpbrk(c, "]-"));)
        *c = *c == ']' ? '.' : '_';
    struct key_search search = {{typed.text, .distance = SIZE_MAX}, {""}};
    const struct ss_recipe *own = NULL;
    for (char **file = arguments->words + 1; *file && !own; file++)
        own = model_of(*file);
    offer_sections(&search, (const struct ss_section[]){command->section, {0}});
    offer_sections(&search, ss_common_sections);
    for (const struct ss_recipe *const *model = ss_recipes; *model; model++)
        if (!own || *model == own)
            offer_sections(&search, (*model)->sections);
    return search.found;
}

/* Each of these returns false once it has put its guess in the error. */

static bool check_flag(const struct command *command, const struct arguments *arguments,
                       struct ss_error *error)
{
    const char *flag = arguments->unknown_flag, *name = flag + strspn(flag, "-");
    struct ss_phrase typed = ss_phrase("%.*s", (int)strcspn(name, "="), name);
    struct ss_nearest nearest = nearest_flag(command, typed.text);
    struct ss_phrase keys = keys_like(name, command, arguments);
    if (strlen(typed.text) > 1 && ss_nearest_is_close(&nearest))
        return ss_reject(error, "%s is not a flag of this command; did you mean --%s?", flag,
                         nearest.word);
    return !(command->flags & FLAG_SET) || strlen(typed.text) < 3 || !*keys.text ||
           ss_reject(error, "%s is not a flag; --set SECTION.KEY=VALUE changes a key, such as %s",
                     flag, keys.text);
}

static bool check_setting(const char *setting, const struct command *command,
                          const struct arguments *arguments, struct ss_error *error)
{
    size_t length = strcspn(setting, "=");
    const char *value = setting + length + (setting[length] == '=');
    if (!memchr(setting, '.', length)) {
        struct ss_phrase keys = keys_like(setting, command, arguments);
        if (*keys.text)
            return ss_reject(
                error,
                "--set %s: a key goes with its section, as SECTION.KEY=VALUE; did you mean %s?",
                setting, keys.text);
        return ss_reject(
            error, "--set %s: expected SECTION.KEY=VALUE; spikesom --help MODEL lists the keys",
            setting);
    }
    if (!setting[length])
        return ss_reject(error, "--set %s: expected SECTION.KEY=VALUE as one word, without blanks",
                         setting);
    return strncmp(error->message, "--set", 5) != 0 || !strchr(value, '=') ||
           !strpbrk(value, ",; ") ||
           ss_reject(error, "--set %s: give each key a --set of its own", setting);
}

/* A word that stands where a command could, and is no file. */
static bool check_command(const struct arguments *arguments, struct ss_error *error)
{
    const char *word = arguments->files[0];
    if (ss_word_index("run|train|fit|simulate|start", word) >= 0)
        return ss_reject(error,
                         "there is no command %s; an experiment runs without one: spikesom %s",
                         word, arguments->file_count > 1 ? arguments->files[1] : "EXPERIMENT.ini");
    if (exists(SS_PHRASE("%s.ini", word)))
        return ss_reject(error, "%s is no command or file; did you mean %s.ini?", word, word);
    struct ss_nearest nearest = {.typed = word};
    struct ss_phrase names = {""};
    ss_nearest_offer(&nearest, "help");
    for (const struct command *const *command = commands + 1; *command; command++) {
        ss_nearest_offer(&nearest, (*command)->name);
        ss_phrase_join(&names, ", ", (*command)->name);
    }
    const char *meant = ss_nearest_is_close(&nearest) ? nearest.word : NULL;
    for (size_t i = 0; i < SS_COUNT(synonyms); i++)
        if (ss_word_index(synonyms[i].words, word) >= 0)
            meant = synonyms[i].ours;
    if (meant)
        return ss_reject(error, "%s is no command or file; did you mean spikesom %s?", word, meant);
    return ss_reject(error, "%s is no command or file; the commands are %s", word, names.text);
}

static bool check_files(const struct command *command, const struct arguments *arguments,
                        struct ss_error *error)
{
    char **files = arguments->files;
    for (size_t i = 0; i < arguments->file_count; i++) {
        if (exists(files[i]))
            continue;
        if (!command->name && command_named(files[i])->name)
            return ss_reject(error, "the command comes first: spikesom %s",
                             command_named(files[i])->usage);
        if (files[i][strcspn(files[i], "=/*?")] == '=' && command->flags & FLAG_SET)
            return check_setting(files[i], command, arguments, error) &&
                   ss_reject(error, "%s: each key needs a --set before it", files[i]);
        if (!command->name && i == 0 && !strpbrk(files[i], "./"))
            return check_command(arguments, error);
    }
    if (arguments->file_count == 2 && command->most_files == 1 && command->extensions &&
        !arguments->output && ss_word_index(command->extensions, ss_extension(files[1])) >= 0)
        return ss_reject(error, "to name the output, write -o %s", files[1]);
    return !command->needs_result || arguments->file_count == 0 || !model_of(files[0]) ||
           ss_reject(
               error,
               "%s: this is an experiment, and %s needs its result; run it first: spikesom %s",
               files[0], command->name, files[0]);
}

void add_hint(const struct command *command, const struct arguments *arguments,
              struct ss_error *error)
{
    if (arguments->unknown_flag) {
        check_flag(command, arguments, error);
        return;
    }
    for (size_t i = 0; i < arguments->setting_count; i++)
        if (!check_setting(arguments->settings[i], command, arguments, error))
            return;
    check_files(command, arguments, error);
}
