/* From text to entries: INI files and SECTION.KEY=VALUE overrides. */
#include "base/text.h"
#include "config/quoting.h"

#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

struct parser {
    struct ss_config *config;
    char *rest;
    char *line; /* without its indentation */
    unsigned line_number;
    struct ss_ini_section *section;
    struct ss_error *error;
};

static bool open_section(struct parser *parser)
{
    const char *end = strchr(parser->line, ']');
    if (!end)
        return ss_reject(parser->error, "\"%.60s\" lacks its closing ]", parser->line);
    const char *after = ss_skip_blanks(end + 1);
    if (*after && *after != ';' && *after != '#')
        return ss_reject(parser->error, "\"%.60s\" belongs on a line of its own", after);
    parser->section = ss_section_open(parser->config, parser->line + 1, end, parser->error);
    if (parser->section && !parser->section->line)
        parser->section->line = parser->line_number;
    return parser->section != NULL;
}

static bool add_entry(struct parser *parser)
{
    char *separator = strpbrk(parser->line, "=:");
    if (!separator)
        return ss_reject(parser->error, "expected KEY = VALUE or [SECTION], and found \"%.60s\"",
                         parser->line);
    if (separator == parser->line)
        return ss_reject(parser->error, "\"%.60s\" lacks a key", parser->line);
    const char *key = ss_config_trimmed(parser->config, parser->line, separator, parser->error);
    if (!key)
        return false;
    if (!parser->section)
        return ss_reject(parser->error, "the key \"%.60s\" comes before any [section]", key);
    const struct ss_config_entry *earlier = ss_section_entry(parser->section, key);
    if (earlier)
        return ss_reject(parser->error, "[%.80s] %.80s: given twice, on lines %u and %u",
                         parser->section->title, key, earlier->line, parser->line_number);
    separator[ss_comment_start(separator + 1) - separator] = '\0';
    struct ss_config_entry entry = {key, separator + 1, .line = parser->line_number};
    return ss_section_store(parser->config, parser->section, entry, parser->error);
}

/* Lines end in LF, CRLF or CR. */
static void advance(struct parser *parser)
{
    char *start = parser->rest, *end = start + strcspn(start, "\r\n");
    parser->rest = end + (end[0] == '\r' && end[1] == '\n' ? 2 : *end != '\0');
    *end = '\0';
    if (strncmp(start, "\xef\xbb\xbf", 3) == 0)
        start += 3;
    parser->line = start + (ss_skip_blanks(start) - start);
    parser->line_number++;
}

/* Takes over `text`, which may be NULL after a failure. */
static struct ss_config *parse(char *text, const char *name, const char *folder,
                               struct ss_error *error)
{
    struct parser parser = {.rest = text, .error = error};
    parser.config = text ? ss_config_new(name, folder, error) : NULL;
    bool ok = true;
    while (ok && parser.config && *parser.rest) {
        advance(&parser);
        if (*parser.line == '[')
            ok = open_section(&parser);
        else if (*parser.line && !strchr(";#", *parser.line))
            ok = add_entry(&parser);
    }
    free(text);
    if (ok)
        return parser.config;
    ss_error_prefix(error, "%s:%u", name, parser.line_number);
    ss_config_free(parser.config);
    return NULL;
}

struct ss_config *ss_config_parse(const char *text, const char *name, struct ss_error *error)
{
    return parse(ss_copy_text(text, error), name, NULL, error);
}

struct ss_config *ss_config_load(const char *path, struct ss_error *error)
{
    /* A pipe has no folder of its own. */
    char copy[PATH_MAX], folder[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    struct stat status;
    bool has_folder = stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
                      strcmp(path, "/dev/stdin") != 0 && realpath(dirname(copy), folder);
    size_t length;
    return parse(ss_read_text(path, &length, error), path, has_folder ? folder : NULL, error);
}

/* The dot between SECTION and KEY. Names may hold dots, and so may the keys of [sweep]; in
 * KIND.NAME.KEY the first dot becomes a space. */
static char *find_dot(char *target)
{
    char *first = strchr(target, '.'), *last = strrchr(target, '.');
    if (first == last || strncasecmp(target, "sweep.", strlen("sweep.")) == 0)
        return first;
    if (!memchr(target, ' ', (size_t)(first - target)))
        *first = ' ';
    return last;
}

bool ss_config_assign(struct ss_config *config, const struct ss_config_entry *entry,
                      const char *value, struct ss_error *error)
{
    struct ss_config_entry assigned = *entry;
    char *target = ss_config_trimmed(config, entry->key, strchr(entry->key, '\0'), error);
    if (!target)
        return false;
    const char *dot = find_dot(target);
    if (!dot || !dot[1])
        return ss_reject(error, "\"%.80s\" lacks its section or key; expected SECTION.KEY", target);
    assigned.key = dot + 1;
    assigned.value = value;
    struct ss_ini_section *section = ss_section_open(config, target, dot, error);
    return section && ss_section_store(config, section, assigned, error);
}

bool ss_setting_is_in(const char *section, const char *assignment)
{
    size_t length = strlen(section);
    return strncasecmp(assignment, section, length) == 0 && assignment[length] == '.';
}

bool ss_config_set(struct ss_config *config, const char *assignment, struct ss_error *error)
{
    const char *equals = strchr(assignment, '=');
    if (!equals || strpbrk(assignment, "\r\n"))
        return ss_reject(error, "--set: expected SECTION.KEY=VALUE, and found \"%.80s\"",
                         assignment);
    struct ss_config_entry entry = {.key = ss_config_trimmed(config, assignment, equals, error),
                                    .from_command_line = true};
    return (entry.key && ss_config_assign(config, &entry, equals + 1, error)) ||
           ss_failed_at(error, "--set");
}

struct ss_config *ss_config_with(struct ss_config *config, const char *const *assignments,
                                 struct ss_error *error)
{
    for (; config && assignments && *assignments; assignments++)
        if (!ss_config_set(config, *assignments, error)) {
            ss_config_free(config);
            return NULL;
        }
    return config;
}
