/* Sets of distinct names, numbered in order of arrival. All zeros is an empty set. */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

#define SS_NOT_FOUND SIZE_MAX

struct ss_names {
    char **items;
    size_t count, capacity;
    size_t *slots; /* a hash table of numbers plus 1 */
    size_t slot_count;
};

size_t ss_names_find(const struct ss_names *names, const char *name);

/* The name's number, after adding a copy if it is new. SS_NOT_FOUND on failure. */
size_t ss_names_add(struct ss_names *names, const char *name, struct ss_error *error);

/* Adds each name of a list that a user typed, with commas between them. `list` may be NULL. */
bool ss_names_add_list(struct ss_names *names, const char *list, struct ss_error *error);

void ss_names_free(struct ss_names *names);

/* Plain arrays of strings. */
char **ss_copy_texts(char *const *texts, size_t count, struct ss_error *error);
void ss_free_texts(char **texts, size_t count);

/* The first few of them, for a message: "a, b, c, ...". Returns `out`. */
enum { SS_LISTING_SIZE = 240 };
const char *ss_list_texts(char *const *texts, size_t count, char out[SS_LISTING_SIZE]);
