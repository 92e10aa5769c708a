#include "data/names.h"

#include "base/memory.h"

#include <stdio.h>
#include <string.h>

/* Where the name is, or where it belongs. The hash is FNV-1a. */
static size_t *slot_of(const struct ss_names *names, const char *name)
{
    uint64_t hash = 0xcbf29ce484222325;
    for (const char *c = name; *c; c++)
        hash = (hash ^ (unsigned char)*c) * 0x100000001b3;
    for (hash ^= hash >> 32;; hash++) {
        size_t *slot = &names->slots[hash & (names->slot_count - 1)];
        if (!*slot || strcmp(names->items[*slot - 1], name) == 0)
            return slot;
    }
}

size_t ss_names_find(const struct ss_names *names, const char *name)
{
    size_t slot = names->count ? *slot_of(names, name) : 0;
    return slot ? slot - 1 : SS_NOT_FOUND;
}

static bool make_room(struct ss_names *names, struct ss_error *error)
{
    if (!SS_RESERVE(names->items, names->capacity, names->count + 1, error))
        return false;
    if (2 * names->count < names->slot_count)
        return true;
    size_t *slots, slot_count = SS_MAX(16, 2 * names->slot_count);
    if (!SS_NEW(slots, slot_count, error))
        return false;
    free(names->slots);
    names->slots = slots;
    names->slot_count = slot_count;
    for (size_t i = 0; i < names->count; i++)
        *slot_of(names, names->items[i]) = i + 1;
    return true;
}

size_t ss_names_add(struct ss_names *names, const char *name, struct ss_error *error)
{
    size_t number = ss_names_find(names, name);
    if (number != SS_NOT_FOUND)
        return number;
    char *copy = make_room(names, error) ? ss_copy_text(name, error) : NULL;
    if (!copy)
        return SS_NOT_FOUND;
    names->items[names->count] = copy;
    *slot_of(names, name) = names->count + 1;
    return names->count++;
}

bool ss_names_add_list(struct ss_names *names, const char *list, struct ss_error *error)
{
    while (list && *(list += strspn(list, ", \t"))) {
        const char *closing = *list == '"' ? strchr(list + 1, '"') : NULL;
        const char *start = closing ? list + 1 : list;
        const char *end = closing ? closing : strchrnul(list, ',');
        list = closing ? closing + 1 : end;
        while (end > start && (end[-1] == ' ' || end[-1] == '\t'))
            end--;
        char *name = ss_format(error, "%.*s", (int)(end - start), start);
        bool added = name && ss_names_add(names, name, error) != SS_NOT_FOUND;
        free(name);
        if (!added)
            return false;
    }
    return true;
}

void ss_names_free(struct ss_names *names)
{
    ss_free_texts(names->items, names->count);
    free(names->slots);
    *names = (struct ss_names){0};
}

char **ss_copy_texts(char *const *texts, size_t count, struct ss_error *error)
{
    char **copies;
    if (!SS_NEW(copies, count, error))
        return NULL;
    for (size_t i = 0; i < count; i++) {
        copies[i] = ss_copy_text(texts[i], error);
        if (!copies[i]) {
            ss_free_texts(copies, i);
            return NULL;
        }
    }
    return copies;
}

void ss_free_texts(char **texts, size_t count)
{
    for (size_t i = 0; texts && i < count; i++)
        free(texts[i]);
    free(texts);
}

const char *ss_list_texts(char *const *texts, size_t count, char out[SS_LISTING_SIZE])
{
    size_t used = 0;
    out[0] = '\0';
    for (size_t i = 0; i < count; i++) {
        bool fits = used + strlen(texts[i]) + sizeof ", , ..." < SS_LISTING_SIZE;
        used += (size_t)snprintf(out + used, SS_LISTING_SIZE - used, "%s%s", i ? ", " : "",
                                 fits ? texts[i] : "...");
        if (!fits)
            break;
    }
    return out;
}
