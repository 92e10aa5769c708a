/* Labels, gathered item by item and then numbered. All zeros is an empty collection. */
#pragma once

#include "data/arrays.h"
#include "data/names.h"

struct ss_labels {
    struct ss_names classes; /* in order of arrival */
    int32_t *items;
    size_t count, capacity;
    bool may_be_missing; /* in an array, as NAN */
};

/* A number is one class however it is spelt: 7, 7.0 or 7e0. Returns `label` or `out`. */
enum { SS_SPELLING_SIZE = 32 };
const char *ss_class_of(const char *label, char out[SS_SPELLING_SIZE]);

/* Numbers by value, then words in natural order. */
void ss_sort_classes(char **classes, size_t count);

/* A missing label is NULL, and becomes SS_NO_CLASS. */
bool ss_labels_add(struct ss_labels *labels, const char *label, struct ss_error *error);

/* Adds a file of labels: an array, or text with a label on each line. Text has a heading where
 * that makes the total `expected`. */
bool ss_labels_add_file(struct ss_labels *labels, struct ss_source *source, size_t expected,
                        struct ss_error *error);

/* Marks the items outside the classes in the user's `list` as SS_NO_CLASS. With `all_needed`,
 * each of those classes has to occur. */
bool ss_labels_restrict(struct ss_labels *labels, const char *list, bool all_needed,
                        struct ss_error *error);

/* Gives the labels to the data set, numbered by its schema's classes. With `define_classes`, those
 * are first set to the classes in use, sorted. */
bool ss_labels_hand_over(struct ss_labels *labels, struct ss_dataset *dataset, bool define_classes,
                         struct ss_error *error);

void ss_labels_free(struct ss_labels *labels);
