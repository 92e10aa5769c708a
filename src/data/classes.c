/* From the labels that were read to the classes of a data set. */
#include "base/memory.h"
#include "data/loader.h"

#include <ctype.h>
#include <string.h>

static bool drop_items_of_no_class(struct ss_loader *loader, struct ss_error *error)
{
    bool *keep;
    if (!SS_NEW(keep, loader->labels.count, error))
        return false;
    for (size_t i = 0; i < loader->labels.count; i++)
        keep[i] = loader->labels.items[i] != SS_NO_CLASS;
    bool ok = ss_keep_items(loader, keep, error);
    free(keep);
    return ok;
}

static bool drop_unlabelled_items(struct ss_loader *loader, struct ss_error *error)
{
    struct ss_dataset *dataset = loader->dataset;
    size_t before = dataset->items;
    if (!drop_items_of_no_class(loader, error))
        return false;
    if (dataset->items < before)
        ss_notices_add(&dataset->notices, "skipped %zu of %zu %ss for a missing label",
                       before - dataset->items, before, ss_item_noun(&dataset->schema));
    return dataset->items > 0 || ss_reject(error, "every label is missing");
}

static void remark_on_unknown_classes(struct ss_loader *loader)
{
    struct ss_dataset *dataset = loader->dataset;
    size_t unknown = 0;
    for (size_t i = 0; i < dataset->items; i++)
        unknown += dataset->labels[i] == SS_NO_CLASS;
    if (unknown > 0 && dataset->schema.class_count > 0)
        ss_notices_add(&loader->dataset->notices,
                       "%zu of %zu labels name no class of the training data", unknown,
                       dataset->items);
    if (unknown == dataset->items) {
        free(dataset->labels);
        dataset->labels = NULL;
    }
}

/* The next letter of a name in lower case, with '?' for any accented one, however it is coded. */
static int next_letter(const char **name)
{
    const unsigned char *c = (const unsigned char *)*name;
    bool is_composed = c[0] >= 0xc3 && c[0] <= 0xc5 && c[1];
    bool is_decomposed = isalpha(c[0]) && c[1] == 0xcc && c[2];
    if (!c[strspn(*name, ".")])
        return 0;
    *name += is_decomposed ? 3 : is_composed ? 2 : 1;
    return is_composed || is_decomposed ? '?' : tolower(c[0]);
}

static bool look_alike(const char *a, const char *b)
{
    for (int letter; (letter = next_letter(&a)) == next_letter(&b);)
        if (!letter)
            return true;
    return false;
}

/* A slip of the keyboard makes a class of its own. They stay apart, as "a" and "A" may be meant. */
void ss_remark_on_slips(struct ss_notices *notices, char *const *names, size_t count,
                        const char *what)
{
    enum { MOST_COMPARED = 1000 };
    for (size_t i = 1; i < SS_MIN(count, MOST_COMPARED); i++)
        for (size_t k = 0; k < i; k++)
            if (strlen(names[i]) > 2 && look_alike(names[k], names[i])) {
                ss_notices_add(notices, "\"%.60s\" and \"%.60s\" count as two %s", names[k],
                               names[i], what);
                return;
            }
}

bool ss_select_by_class(struct ss_loader *loader, struct ss_error *error)
{
    struct ss_dataset *dataset = loader->dataset;
    struct ss_labels *labels = &loader->labels;
    const char *classes = loader->options->classes;
    if (labels->count == 0 && !loader->labels_are_apart) {
        if (loader->like || !(classes || loader->options->label))
            return true;
        return ss_reject(error, "[data] sets %s, but this data has no labels",
                         classes ? "classes" : "label");
    }
    if (labels->count != dataset->items)
        return ss_reject(error, "there are %zu labels for %zu %ss", labels->count, dataset->items,
                         ss_item_noun(&dataset->schema));
    if (!loader->like && !drop_unlabelled_items(loader, error))
        return false;
    return !classes || (ss_labels_restrict(labels, classes, !loader->like, error) &&
                        drop_items_of_no_class(loader, error) &&
                        (dataset->items > 0 ||
                         ss_reject(error, "nothing here belongs to classes = %.200s", classes)));
}

bool ss_settle_classes(struct ss_loader *loader, struct ss_error *error)
{
    struct ss_dataset *dataset = loader->dataset;
    if (loader->labels.count == 0)
        return true;
    if (!ss_labels_hand_over(&loader->labels, dataset, !loader->like, error))
        return false;
    remark_on_unknown_classes(loader);
    if (!loader->like)
        ss_remark_on_slips(&dataset->notices, dataset->schema.classes, dataset->schema.class_count,
                           "classes");
    return true;
}
