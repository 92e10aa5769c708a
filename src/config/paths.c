/* Lists of paths, made absolute. */
#include "config/quoting.h"
#include "config/value.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

/* Drops "." and needless slashes. A ".." stays, since what precedes it may be a link. */
static void tidy(char *path)
{
    char *out = path;
    for (const char *c = path; *c;) {
        const char *end = strchrnul(c + 1, '/');
        size_t length = (size_t)(end - c);
        if (length > 2 || (length == 2 && c[1] != '.'))
            out = (char *)memmove(out, c, length) + length;
        c = end;
    }
    out[out == path] = '\0';
}

/* `folder` has no links in it, so a leading ".." can be taken off its end. */
static char *absolute(struct ss_config *config, const char *path, const char *folder,
                      struct ss_error *error)
{
    char working[PATH_MAX];
    const char *home = getenv("HOME");
    bool from_home = path[0] == '~' && (!path[1] || path[1] == '/') && home && *home == '/';
    if (from_home || *path == '/') {
        folder = from_home ? home : "";
        path += from_home;
    } else if (!folder && !(folder = getcwd(working, sizeof working))) {
        ss_error_set(error, SS_FAILED, "cannot find the working directory: %s", strerror(errno));
        return NULL;
    }
    int length = (int)strlen(folder);
    for (; strncmp(path, "../", 3) == 0; path += 3)
        while (length > 0 && folder[--length] != '/')
            continue;
    char *joined =
        ss_pool_add(&config->pool, ss_format(error, "%.*s/%s", length, folder, path), error);
    if (joined)
        tidy(joined);
    return joined;
}

/* Backslashes are Windows' separators, unless a file really has them in its name. */
static const char *resolve(struct ss_config *config, const char *item, const char *folder,
                           struct ss_error *error)
{
    char *typed = ss_unquoted(config, item, error);
    if (!typed || !*typed)
        return typed;
    const char *path = absolute(config, typed, folder, error);
    if (!path || *typed == '/' || !strchr(typed, '\\') || access(path, F_OK) == 0)
        return path;
    for (char *c = typed; (c = strchr(c, '\\'));)
        *c = '/';
    return absolute(config, typed, folder, error);
}

/* Sets `whole` if the commas of an unquoted value are part of a name that exists. */
static bool check_commas(struct ss_config *config, const char *text, const char *folder,
                         bool *whole, struct ss_error *error)
{
    const char *comma = strrchr(text, ',');
    *whole = false;
    if (!comma || ss_quote_end(text))
        return true;
    const char *start = ss_config_trimmed(config, text, strchrnul(comma, '/'), error);
    const char *path = start ? absolute(config, start, folder, error) : NULL;
    *whole = path && access(path, F_OK) == 0;
    return path != NULL;
}

static const char *join(struct ss_config *config, const struct ss_paths *paths,
                        struct ss_error *error)
{
    size_t size = 1;
    for (size_t i = 0; i < paths->count; i++)
        size += 2 * strlen(paths->items[i]) + strlen("\"\", ");
    char *text = ss_config_allocate(config, size, error), *end = text;
    for (size_t i = 0; text && i < paths->count; i++) {
        const char *quoted = ss_quoted(config, paths->items[i], error);
        if (!quoted)
            return NULL;
        end = stpcpy(stpcpy(end, i ? ", " : ""), quoted);
    }
    return text;
}

const char *ss_paths_read(struct ss_config *config, const char *text, const char *folder,
                          struct ss_paths *paths, struct ss_error *error)
{
    const char **items;
    size_t count;
    bool whole;
    if (!check_commas(config, text, folder, &whole, error) ||
        !ss_config_split(config, text, &items, &count, error))
        return NULL;
    *paths = (struct ss_paths){.items = items};
    for (size_t i = 0; i < (whole ? 1 : count); i++) {
        const char *path = resolve(config, whole ? text : items[i], folder, error);
        if (!path)
            return NULL;
        if (*path)
            items[paths->count++] = path;
    }
    return join(config, paths, error);
}
