#include "data/loader.h"

#include "base/memory.h"
#include "data/files.h"
#include "data/formats.h"
#include "data/limits.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void ss_loader_remark(struct ss_loader *loader, const char *format, ...)
{
    struct ss_error line;
    char remark[sizeof loader->dataset->notice], *notice = loader->dataset->notice;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(remark, sizeof remark, format, arguments);
    va_end(arguments);
    if (strstr(notice, remark))
        return;
    ss_error_set(&line, SS_OK, "%s%s%s", notice, *notice ? "; " : "", remark);
    if (strlen(line.message) < sizeof remark)
        memcpy(notice, line.message, strlen(line.message) + 1);
}

struct ss_block *ss_loader_add_block(struct ss_loader *loader, const char *path,
                                     struct ss_error *error)
{
    struct ss_dataset *dataset = loader->dataset;
    if (!SS_RESERVE(dataset->blocks, loader->block_capacity, dataset->block_count + 1, error))
        return NULL;
    struct ss_block *block = &dataset->blocks[dataset->block_count++];
    *block = (struct ss_block){.path = ss_copy_text(path, error)};
    return block->path ? block : NULL;
}

static bool load_named_labels(struct ss_loader *loader, struct ss_source *source,
                              struct ss_error *error)
{
    source->array = loader->options->label;
    struct ss_error cause;
    if (ss_labels_add_file(&loader->labels, source, 0, &cause) ||
        (loader->like && cause.status == SS_BAD_INPUT)) /* new data needs no labels */
        return true;
    *error = cause;
    return ss_failed_at(error, "label = %.100s", source->array);
}

static bool load_arrays(struct ss_loader *loader, struct ss_source *source, struct ss_error *error)
{
    const struct ss_data_options *options = loader->options;
    bool want_pictures = options->patch || (loader->like && loader->like->channels);
    bool has_labels =
        options->label && !loader->labels_are_apart && ss_recognise(source)->names_arrays;
    struct ss_arrays arrays = {0};
    bool done = ss_read_arrays(source, &arrays, error);
    for (size_t i = 0; done && i < arrays.count; i++) {
        struct ss_block *block = ss_loader_add_block(loader, source->path, error);
        done = block && ss_array_to_block(&arrays.items[i], options, want_pictures, block, error);
        if (done)
            block->number = arrays.count > 1 || block->items > 1 ? i + 1 : 0;
    }
    ss_arrays_free(&arrays);
    return done && (!has_labels || load_named_labels(loader, source, error));
}

/* The first block sets the schema of the samples, unless the training data has. */
static bool check_schema(struct ss_loader *loader, const struct ss_block *block,
                         struct ss_error *error)
{
    size_t patch = loader->dataset->patch;
    if (block->is_table && patch)
        return ss_reject(error, "this is a table, and patch is for pictures");
    struct ss_schema own = {.dimensions = block->width}, *schema = &loader->dataset->schema;
    if (!block->is_table) {
        own.height = patch ? patch : block->height;
        own.width = patch ? patch : block->width;
        own.channels = block->channels;
        own.dimensions = own.height * own.width * own.channels;
    }
    if (own.dimensions > SS_MAX_DIMENSIONS)
        return ss_reject(error, "a sample would have %zu dimensions, and the limit is %d%s",
                         own.dimensions, SS_MAX_DIMENSIONS,
                         block->is_table || patch ? "" : "; set patch in [data]");
    if (schema->dimensions == 0)
        *schema = own;
    const char *other = loader->like ? "the training data" : loader->dataset->blocks[0].path;
    if (block->is_table != (schema->channels == 0))
        return ss_reject(error, "this holds %s, unlike %s",
                         block->is_table ? "a table" : "pictures", other);
    if (block->is_table && own.dimensions != schema->dimensions)
        return ss_reject(error, "this has %zu columns, and %s has %zu", own.dimensions, other,
                         schema->dimensions);
    if (own.height != schema->height || own.width != schema->width ||
        own.channels != schema->channels)
        return ss_reject(error,
                         "a sample here is %zux%zux%zu, and in %s %zux%zux%zu; pictures of "
                         "different sizes need patch in [data]",
                         own.width, own.height, own.channels, other, schema->width, schema->height,
                         schema->channels);
    return true;
}

static bool load_file(struct ss_loader *loader, const struct ss_file *file, double *bytes,
                      struct ss_error *error)
{
    struct ss_dataset *dataset = loader->dataset;
    size_t first = dataset->block_count;
    struct ss_source source;
    bool done = ss_source_open(&source, file->path, error);
    source.array = file->array ? file->array : loader->options->array;
    bool is_text = done && ss_recognise(&source)->kind == SS_TEXT_FILE;
    if (is_text && loader->like && loader->like->channels)
        done = ss_reject(error, "this holds a table, but the model is trained on pictures");
    else if (is_text)
        done = ss_load_table(loader, &source, error);
    else if (done)
        done = load_arrays(loader, &source, error);
    ss_source_close(&source);
    for (size_t i = first; done && i < dataset->block_count; i++) {
        const struct ss_block *block = &dataset->blocks[i];
        dataset->items += block->items;
        *bytes += (double)(block->items * ss_item_values(block) * block->values.type);
        done = check_schema(loader, block, error);
    }
    if (done && dataset->items > SS_MAX_ITEMS)
        done = ss_reject(error, "that makes %zu pictures or rows, and the limit is %d",
                         dataset->items, SS_MAX_ITEMS);
    /* Half as much again, so that the refusal comes before the memory runs out. */
    return (done && ss_memory_suffices(1.5 * *bytes, "the data up to this file", error)) ||
           ss_failed_at(error, "%s", file->path);
}

/* Subfolders name the classes where every file lies in one. */
static bool label_by_subfolder(struct ss_loader *loader, const struct ss_files *files,
                               struct ss_error *error)
{
    size_t within = 0;
    bool several = false;
    for (size_t i = 0; i < files->count; i++)
        within += files->items[i].subfolder != NULL;
    for (size_t i = 1; within == files->count && i < files->count; i++)
        several |= strcmp(files->items[i].subfolder, files->items[0].subfolder) != 0;
    if (within > 0 && within < files->count)
        ss_loader_remark(loader,
                         "subfolders are not taken as classes, as some files lie outside them");
    if (within < files->count || !(several || loader->like))
        return true;
    const struct ss_dataset *dataset = loader->dataset;
    for (size_t i = 0, file = 0; i < dataset->block_count; i++) {
        file += i > 0 && dataset->blocks[i].number <= 1;
        for (size_t item = 0; item < dataset->blocks[i].items; item++)
            if (!ss_labels_add(&loader->labels, files->items[file].subfolder, error))
                return false;
    }
    return true;
}

static bool load_files(struct ss_loader *loader, struct ss_paths paths, struct ss_error *error)
{
    struct ss_files files = {0};
    double bytes = 0;
    bool done = ss_find_files(paths, &files, error);
    for (size_t i = 0; done && i < files.count; i++)
        done = load_file(loader, &files.items[i], &bytes, error);
    if (files.strays > 0)
        ss_loader_remark(loader, "skipped %zu stray file%s (%.200s%s)", files.strays,
                         files.strays > 1 ? "s" : "", basename(files.first_stray),
                         files.strays > 1 ? ", ..." : "");
    if (done && !loader->labels_are_apart && loader->labels.count == 0)
        done = label_by_subfolder(loader, &files, error);
    ss_files_free(&files);
    return done;
}

static bool load_label_files(struct ss_loader *loader, struct ss_paths paths,
                             struct ss_error *error)
{
    struct ss_files files = {0};
    bool done = ss_find_files(paths, &files, error);
    for (size_t i = 0; done && i < files.count; i++) {
        struct ss_source source;
        done = ss_source_open(&source, files.items[i].path, error);
        source.array = files.items[i].array ? files.items[i].array : loader->options->label;
        done =
            (done && ss_labels_add_file(&loader->labels, &source, loader->dataset->items, error)) ||
            ss_failed_at(error, "%s", files.items[i].path);
        ss_source_close(&source);
    }
    ss_files_free(&files);
    return done;
}

static bool count_samples(struct ss_loader *loader, struct ss_error *error)
{
    struct ss_dataset *dataset = loader->dataset;
    uint64_t totals[SS_COUNTINGS] = {0};
    size_t too_small = 0;
    for (size_t i = 0; i < dataset->block_count; i++) {
        struct ss_block *block = &dataset->blocks[i];
        for (enum ss_counting counting = 0; counting < SS_COUNTINGS; counting++) {
            block->first[counting] = totals[counting];
            totals[counting] += block->items * ss_places_per_item(block, dataset->patch, counting);
        }
        too_small += totals[SS_BY_SAMPLE] == block->first[SS_BY_SAMPLE] ? block->items : 0;
    }
    if (too_small > 0)
        ss_loader_remark(loader, "%zu of %zu pictures are smaller than the patch", too_small,
                         dataset->items);
    dataset->samples = totals[SS_BY_SAMPLE];
    dataset->positions = totals[SS_BY_POSITION];
    return totals[SS_BY_SAMPLE] <= SS_MAX_SAMPLES ||
           ss_reject(error, "there are %.0f samples, and the limit is %d",
                     (double)totals[SS_BY_SAMPLE], SS_MAX_SAMPLES);
}

static bool copy_schema(struct ss_schema *schema, const struct ss_schema *like,
                        struct ss_error *error)
{
    *schema = *like;
    schema->classes = NULL;
    schema->columns = like->columns ? ss_copy_texts(like->columns, like->dimensions, error) : NULL;
    if (like->columns && !schema->columns)
        return false;
    schema->classes =
        like->class_count ? ss_copy_texts(like->classes, like->class_count, error) : NULL;
    return !like->class_count || schema->classes;
}

static bool load(struct ss_loader *loader, struct ss_paths paths, struct ss_paths label_paths,
                 struct ss_error *error)
{
    if (paths.count == 0)
        return ss_reject(error, "no data files are named");
    loader->dataset->patch = (size_t)loader->options->patch;
    if ((loader->like && !copy_schema(&loader->dataset->schema, loader->like, error)) ||
        !load_files(loader, paths, error) || !load_label_files(loader, label_paths, error))
        return false;
    if (!ss_settle_classes(loader, error))
        return ss_failed_at(error, "%s", (label_paths.count ? label_paths : paths).items[0]);
    return (count_samples(loader, error) || ss_failed_at(error, "%s", paths.items[0])) &&
           ss_find_namesakes(loader->dataset, error);
}

struct ss_dataset *ss_dataset_load(struct ss_paths paths, struct ss_paths label_paths,
                                   const struct ss_data_options *options,
                                   const struct ss_schema *like, struct ss_error *error)
{
    struct ss_loader loader = {
        .options = options, .like = like, .labels_are_apart = label_paths.count > 0};
    if (SS_NEW(loader.dataset, 1, error) && !load(&loader, paths, label_paths, error)) {
        ss_dataset_free(loader.dataset);
        loader.dataset = NULL;
    }
    ss_labels_free(&loader.labels);
    return loader.dataset;
}
