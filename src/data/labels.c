#include "data/labels.h"

#include "base/memory.h"
#include "data/formats.h"
#include "data/limits.h"
#include "data/number.h"
#include "data/rows.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const char *spell_number(double value, char out[SS_SPELLING_SIZE])
{
    snprintf(out, SS_SPELLING_SIZE, "%.15g", value + 0.0); /* the sum turns -0 into 0 */
    char *comma = strchr(out, ',');                        /* from the locale */
    if (comma)
        *comma = '.';
    return out;
}

/* Digits alone stay as they are, so that "007" and long identifiers survive. */
const char *ss_class_of(const char *label, char out[SS_SPELLING_SIZE])
{
    double value;
    bool respell = label[strspn(label, "0123456789")] &&
                   (ss_parse_number(label, '.', &value) || ss_parse_number(label, ',', &value)) &&
                   isfinite(value);
    return respell ? spell_number(value, out) : label;
}

bool ss_labels_add(struct ss_labels *labels, const char *label, struct ss_error *error)
{
    char spelling[SS_SPELLING_SIZE];
    size_t number = label ? ss_names_add(&labels->classes, ss_class_of(label, spelling), error) : 0;
    if (number == SS_NOT_FOUND ||
        !SS_RESERVE(labels->items, labels->capacity, labels->count + 1, error))
        return false;
    labels->items[labels->count++] = label ? (int32_t)number : SS_NO_CLASS;
    return number < SS_MAX_CLASSES ||
           ss_reject(error, "there are more than %d different labels", SS_MAX_CLASSES);
}

/* The column of the single 1 among zeros, or NAN. */
static double hot_column(const struct ss_array *array, size_t row)
{
    size_t rows = array->shape[0], columns = array->shape[1], set = 0;
    double hot = NAN;
    for (size_t i = 0; i < columns; i++) {
        double value =
            ss_value(&array->values, array->column_major ? i * rows + row : row * columns + i);
        set += value != 0;
        hot = value == 1 ? (double)i : hot;
    }
    return set == 1 ? hot : NAN;
}

/* Adds the values of a vector, or the positions of the ones in a one-hot matrix. */
static bool add_array(struct ss_labels *labels, const struct ss_array *array,
                      struct ss_error *error)
{
    bool is_matrix = array->rank == 2 && array->shape[0] > 1 && array->shape[1] > 1;
    char text[SS_SHAPE_SIZE];
    if (array->rank > 2 || (is_matrix && isnan(hot_column(array, 0))))
        return ss_reject(error,
                         "labels should be a vector or a one-hot matrix, and this array is %s",
                         ss_shape_text(array, text));
    for (size_t i = 0, count = is_matrix ? array->shape[0] : ss_array_count(array); i < count;
         i++) {
        double value = is_matrix ? hot_column(array, i) : ss_value(&array->values, i);
        if (!isfinite(value) && !labels->may_be_missing)
            return ss_reject(error, "label %zu is missing; set data.missing = skip", i + 1);
        if (!ss_labels_add(labels, isfinite(value) ? spell_number(value, text) : NULL, error))
            return false;
    }
    return true;
}

static bool add_lines(struct ss_labels *labels, const char *text, struct ss_table_row *row,
                      size_t expected, struct ss_error *error)
{
    const struct ss_cursor start = {.text = text, .line = 1, .separator = ','};
    size_t lines = 0;
    for (struct ss_cursor cursor = start; *cursor.text; lines += row->width > 0) {
        if (!ss_read_row(&cursor, row, error))
            return false;
        if (row->width > 1)
            return ss_reject(error, "line %zu: a file of labels should have one column", row->line);
    }
    bool heading = labels->count + lines == expected + 1;
    for (struct ss_cursor cursor = start; *cursor.text;) {
        if (!ss_read_row(&cursor, row, error))
            return false;
        if (row->width == 0)
            continue;
        /* A first line that is a number, or comes again, is a label too many. */
        const char *label = row->cells[0];
        heading = heading && !ss_is_number(label) && !strstr(cursor.text, label);
        if (!heading && !ss_labels_add(labels, label, error))
            return false;
        heading = false;
    }
    return true;
}

/* The .cls that goes with a .lrn: lines of % above rows of a key and a class. */
static bool is_cls(const char *text)
{
    while (*text == '#' || *text == '\n')
        text += strcspn(text, "\n") + (strchr(text, '\n') != NULL);
    if (*text != '%')
        return false;
    text += 1 + strspn(text + 1, " \t");
    size_t digits = strspn(text, "0123456789");
    return digits > 0 && text[digits + strspn(text + digits, " \t")] == '\n';
}

static bool add_cls(struct ss_labels *labels, const char *text, struct ss_table_row *row,
                    struct ss_error *error)
{
    for (struct ss_cursor cursor = {.text = text, .line = 1, .separator = ' '}; *cursor.text;) {
        if (strchr("#%", *cursor.text)) {
            ss_skip_line(&cursor);
            continue;
        }
        if (!ss_read_row(&cursor, row, error))
            return false;
        if (row->width == 1)
            return ss_reject(error, "line %zu: a .cls file has a key and a class on each line",
                             row->line);
        if (row->width > 0 && !ss_labels_add(labels, row->cells[1], error))
            return false;
    }
    return true;
}

bool ss_labels_add_file(struct ss_labels *labels, struct ss_source *source, size_t expected,
                        struct ss_error *error)
{
    if (ss_recognise(source)->kind == SS_TEXT_FILE) {
        struct ss_table_row row = {0};
        char *text = ss_source_text(source, error);
        bool done = text && (is_cls(text) ? add_cls(labels, text, &row, error)
                                          : add_lines(labels, text, &row, expected, error));
        ss_row_free(&row);
        free(text);
        return done;
    }
    struct ss_arrays arrays = {0};
    bool done = ss_read_arrays(source, &arrays, error) && add_array(labels, arrays.items, error);
    ss_arrays_free(&arrays);
    return done;
}

static bool mark_wanted(const struct ss_names *classes, const struct ss_names *wanted,
                        bool all_needed, bool *keep, struct ss_error *error)
{
    for (size_t i = 0; i < wanted->count; i++) {
        char spelling[SS_SPELLING_SIZE], list[SS_LISTING_SIZE];
        size_t number = ss_names_find(classes, ss_class_of(wanted->items[i], spelling));
        if (number != SS_NOT_FOUND)
            keep[number] = true;
        else if (all_needed)
            return ss_reject(error, "classes names \"%.100s\", but the labels are %s",
                             wanted->items[i], ss_list_texts(classes->items, classes->count, list));
    }
    return true;
}

bool ss_labels_restrict(struct ss_labels *labels, const char *list, bool all_needed,
                        struct ss_error *error)
{
    struct ss_names wanted = {0};
    bool *keep = NULL;
    bool done = ss_names_add_list(&wanted, list, error) &&
                SS_NEW(keep, labels->classes.count, error) &&
                mark_wanted(&labels->classes, &wanted, all_needed, keep, error);
    for (size_t i = 0; done && i < labels->count; i++)
        if (labels->items[i] != SS_NO_CLASS && !keep[labels->items[i]])
            labels->items[i] = SS_NO_CLASS;
    free(keep);
    ss_names_free(&wanted);
    return done;
}

static int naturally(const void *first, const void *second)
{
    const char *a = *(char *const *)first, *b = *(char *const *)second;
    double x, y;
    bool a_is_number = ss_parse_number(a, '.', &x), b_is_number = ss_parse_number(b, '.', &y);
    if (a_is_number != b_is_number)
        return a_is_number ? -1 : 1;
    if (a_is_number && x != y)
        return x < y ? -1 : 1;
    return strverscmp(a, b);
}

void ss_sort_classes(char **classes, size_t count)
{
    qsort(classes, count, sizeof *classes, naturally);
}

static bool define_classes_in_use(const struct ss_labels *labels, struct ss_schema *schema,
                                  struct ss_error *error)
{
    char **used;
    if (!SS_NEW(used, labels->classes.count, error))
        return false;
    for (size_t i = 0; i < labels->count; i++)
        used[labels->items[i]] = labels->classes.items[labels->items[i]];
    size_t count = 0;
    for (size_t i = 0; i < labels->classes.count; i++)
        if (used[i])
            used[count++] = used[i];
    ss_sort_classes(used, count);
    schema->classes = ss_copy_texts(used, count, error);
    schema->class_count = schema->classes ? count : 0;
    free(used);
    return schema->classes != NULL;
}

bool ss_labels_hand_over(struct ss_labels *labels, struct ss_dataset *dataset, bool define_classes,
                         struct ss_error *error)
{
    int32_t *numbers;
    if ((define_classes && !define_classes_in_use(labels, &dataset->schema, error)) ||
        !SS_NEW(numbers, labels->classes.count, error))
        return false;
    for (size_t i = 0; i < labels->classes.count; i++)
        numbers[i] = SS_NO_CLASS;
    for (size_t i = 0; i < dataset->schema.class_count; i++) {
        size_t arrival = ss_names_find(&labels->classes, dataset->schema.classes[i]);
        if (arrival != SS_NOT_FOUND)
            numbers[arrival] = (int32_t)i;
    }
    for (size_t i = 0; i < labels->count; i++)
        if (labels->items[i] != SS_NO_CLASS)
            labels->items[i] = numbers[labels->items[i]];
    free(numbers);
    dataset->labels = labels->items;
    labels->items = NULL;
    labels->count = labels->capacity = 0;
    return true;
}

void ss_labels_free(struct ss_labels *labels)
{
    ss_names_free(&labels->classes);
    free(labels->items);
    *labels = (struct ss_labels){0};
}
