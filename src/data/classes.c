/* From the labels that were read to the classes of a data set. */
#include "base/memory.h"
#include "data/loader.h"

#include <ctype.h>
#include <string.h>

static void drop_items_of_no_class(struct ss_dataset *dataset, struct ss_labels *labels)
{
    size_t seen = 0, blocks = 0;
    labels->count = 0;
    for (size_t i = 0; i < dataset->block_count; i++) {
        struct ss_block block = dataset->blocks[i];
        size_t size = ss_item_values(&block) * block.values.type, kept = 0;
        char *data = block.values.data;
        for (size_t item = 0; item < block.items; item++, seen++) {
            if (labels->items[seen] == SS_NO_CLASS)
                continue;
            labels->items[labels->count++] = labels->items[seen];
            memmove(data + kept++ * size, data + item * size, size);
        }
        block.items = kept;
        if (kept > 0) {
            dataset->blocks[blocks++] = block;
        } else {
            free(block.values.data);
            free(block.path);
        }
    }
    dataset->block_count = blocks;
    dataset->items = labels->count;
}

static void remark_on_unknown_classes(struct ss_loader *loader)
{
    struct ss_dataset *dataset = loader->dataset;
    size_t unknown = 0;
    for (size_t i = 0; i < dataset->items; i++)
        unknown += dataset->labels[i] == SS_NO_CLASS;
    if (unknown > 0 && dataset->schema.class_count > 0)
        ss_loader_remark(loader, "%zu of %zu labels name no class of the training data", unknown,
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
static void remark_on_similar_classes(struct ss_loader *loader)
{
    enum { MOST_COMPARED = 1000 };
    char *const *classes = loader->dataset->schema.classes;
    for (size_t i = 1; i < SS_MIN(loader->dataset->schema.class_count, MOST_COMPARED); i++)
        for (size_t k = 0; k < i; k++)
            if (strlen(classes[i]) > 2 && look_alike(classes[k], classes[i])) {
                ss_loader_remark(loader, "\"%.60s\" and \"%.60s\" count as two classes", classes[k],
                                 classes[i]);
                return;
            }
}

bool ss_settle_classes(struct ss_loader *loader, struct ss_error *error)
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
        return ss_reject(error, "there are %zu labels for %zu %s", labels->count, dataset->items,
                         dataset->schema.channels ? "pictures" : "rows");
    if (classes) {
        if (!ss_labels_restrict(labels, classes, !loader->like, error))
            return false;
        drop_items_of_no_class(dataset, labels);
        if (dataset->items == 0)
            return ss_reject(error, "nothing here belongs to classes = %.200s", classes);
    }
    if (!ss_labels_hand_over(labels, dataset, !loader->like, error))
        return false;
    remark_on_unknown_classes(loader);
    if (!loader->like)
        remark_on_similar_classes(loader);
    return true;
}
