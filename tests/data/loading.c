#include "data/loading.h"

#include <stdio.h>

const struct ss_dataset *load_like(const char *path, const struct ss_data_options *options,
                                   const struct ss_schema *like)
{
    static struct ss_dataset *latest;
    struct ss_error error;
    struct ss_dataset *dataset =
        ss_dataset_load(PATHS(path), options->train_labels, options, like, &error);
    cr_assert_not_null(dataset, "%s", error.message);
    ss_dataset_free(latest);
    return latest = dataset;
}

const char *refusal_like(const char *path, const struct ss_data_options *options,
                         const struct ss_schema *like)
{
    static struct ss_error error;
    struct ss_dataset *dataset =
        ss_dataset_load(PATHS(path), options->train_labels, options, like, &error);
    cr_assert_null(dataset, "%s was accepted: %.200s", path, slurp(path, NULL));
    cr_assert_eq(error.status, SS_BAD_INPUT, "%s", error.message);
    return error.message;
}

const char *describe_scaled(const struct ss_dataset *dataset, const struct ss_scaling *scaling,
                            double factor)
{
    static char text[4096];
    float sample[256];
    cr_assert_leq(dataset->schema.dimensions, SS_COUNT(sample));
    FILE *out = fmemopen(text, sizeof text, "w");
    for (size_t i = 0; i < dataset->samples; i++) {
        struct ss_place place = ss_place_in_order(dataset, i);
        ss_read_sample(dataset, scaling, place, sample);
        for (size_t d = 0; d < dataset->schema.dimensions; d++)
            fprintf(out, "%s%g", d ? " " : i ? "; " : "", sample[d] * factor);
        if (dataset->labels) {
            int32_t label = dataset->labels[place.item];
            fprintf(out, " %s", label == SS_NO_CLASS ? "?" : dataset->schema.classes[label]);
        }
    }
    fclose(out);
    return text;
}

const char *scratch_idx(const char *name, unsigned count, unsigned height, unsigned width,
                        const uint8_t *values)
{
    const unsigned shape[] = {count, height, width};
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "wb");
    size_t rank = 1 + (height > 0) + (width > 0), size = 1;
    fwrite((uint8_t[]){0, 0, 8, rank}, 1, 4, file);
    for (size_t i = 0; i < rank; size *= shape[i++])
        fwrite((uint8_t[]){shape[i] >> 24, shape[i] >> 16, shape[i] >> 8, shape[i]}, 1, 4, file);
    if (values)
        fwrite(values, 1, size, file);
    fclose(file);
    return path;
}

const char *scratch_npy(const char *name, const char *type, const char *shape, const void *values,
                        size_t size)
{
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "wb");
    char header[119];
    snprintf(header, sizeof header, "{'descr': '%s', 'fortran_order': False, 'shape': (%s)}", type,
             shape);
    fprintf(file, "\x93NUMPY\1%c%c%c%-117s\n", 0, 118, 0, header);
    fwrite(values, 1, size, file);
    fclose(file);
    return path;
}

const char *notices_of(const struct ss_dataset *dataset)
{
    static char text[sizeof dataset->notices.lines + 1];
    char *end = text;
    *end = '\0';
    for (size_t i = 0; i < dataset->notices.count; i++)
        end = stpcpy(stpcpy(end, i ? "\n" : ""), dataset->notices.lines[i]);
    return text;
}

const struct ss_data *load_pair(const char *train, const char *test,
                                const struct ss_data_options *options)
{
    static struct ss_data data;
    struct ss_data_options with_paths = *options;
    with_paths.train = (struct ss_paths){&train, 1};
    with_paths.test = (struct ss_paths){&test, test != NULL};
    struct ss_error error;
    ss_data_free(&data);
    cr_assert(ss_data_load(&data, &with_paths, &error), "%s", error.message);
    return &data;
}
