#include "config/quoting.h"

#include <string.h>

/* The closing mark for a quotation that opens at `text`. Both marks are of one length. */
static const char *closing_mark(const char *text)
{
    static const char *const marks[][2] = {{"\"", "\""}, {"'", "'"}, {"“", "”"}, {"‘", "’"}};
    for (size_t i = 0; i < SS_COUNT(marks); i++)
        if (strncmp(text, marks[i][0], strlen(marks[i][0])) == 0)
            return marks[i][1];
    return NULL;
}

const char *ss_quote_end(const char *text)
{
    const char *mark = closing_mark(text);
    if (!mark)
        return NULL;
    size_t length = strlen(mark);
    for (const char *c = text + length; (c = strstr(c, mark)); c += 2 * length)
        if (strncmp(c + length, mark, length) != 0)
            return c + length;
    return NULL;
}

/* The comma or the end of text that ends an item; with `comments`, also the start of one. */
static const char *item_end(const char *item, bool comments)
{
    const char *start = ss_skip_blanks(item), *after_quote = ss_quote_end(start);
    if (!after_quote && closing_mark(start))
        return strchr(start, '\0'); /* never closed, which is reported when it is read */
    bool separated = after_quote || start != item;
    const char *c = after_quote ? after_quote : start;
    while (*c && *c != ',' && !(comments && separated && (*c == ';' || *c == '#'))) {
        const char *next = ss_skip_blanks(c);
        separated = next != c;
        c = separated ? next : c + 1;
    }
    return c;
}

const char *ss_comment_start(const char *value)
{
    const char *end = item_end(value, true);
    while (*end == ',')
        end = item_end(end + 1, true);
    return end;
}

bool ss_config_split(struct ss_config *config, const char *value, const char ***items,
                     size_t *count, struct ss_error *error)
{
    size_t room = 1;
    for (const char *c = value; *c; c++)
        room += *c == ',';
    *count = 0;
    if (!SS_POOL_NEW(&config->pool, *items, room, error))
        return false;
    while (*value) {
        const char *end = item_end(value, false);
        const char *item = ss_config_trimmed(config, value, end, error);
        if (!item)
            return false;
        if (*item)
            (*items)[(*count)++] = item;
        value = *end ? end + 1 : end;
    }
    return true;
}

char *ss_unquoted(struct ss_config *config, const char *item, struct ss_error *error)
{
    const char *mark = closing_mark(item), *end = ss_quote_end(item);
    if (mark && !end) {
        ss_error_set(error, SS_BAD_INPUT, "the quote in %.80s is never closed", item);
        return NULL;
    }
    char *copy = ss_pool_text(&config->pool, item, error);
    if (!copy || !mark || *end)
        return copy;
    size_t length = strlen(mark);
    char *out = copy;
    for (const char *c = item + length; c < end - length; *out++ = *c++)
        if (strncmp(c, mark, length) == 0)
            c += length;
    *out = '\0';
    return copy;
}

const char *ss_quoted(struct ss_config *config, const char *text, struct ss_error *error)
{
    if (strpbrk(text, "\r\n")) {
        ss_error_set(error, SS_BAD_INPUT, "\"%.200s\" holds a line break", text);
        return NULL;
    }
    const char *plain = ss_config_trimmed(config, text, strchr(text, '\0'), error);
    if (!plain || (strcmp(plain, text) == 0 && !closing_mark(text) && !strpbrk(text, ",;#")))
        return plain;
    char *quoted = ss_config_allocate(config, 2 * strlen(text) + 3, error);
    if (!quoted)
        return NULL;
    char *out = quoted;
    for (*out++ = '"'; *text; *out++ = *text++)
        if (*text == '"')
            *out++ = '"';
    *out = '"';
    return quoted;
}
