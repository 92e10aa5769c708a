/* What the tests of the data layer share. */
#pragma once

#include "base/memory.h"
#include "data/data.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <string.h>

#define SHIPPED(name) SOURCE_DIR "/experiments/data/" name
#define SEED(name) SOURCE_DIR "/tests/fuzz/seeds/" name
#define PATHS(...)                                                                                 \
    ((struct ss_paths){(const char *[]){__VA_ARGS__}, SS_COUNT(((const char *[]){__VA_ARGS__}))})
#define OPTIONS(...) (&(struct ss_data_options){__VA_ARGS__})
#define DEFAULTS (&(struct ss_data_options){0})

/* Both take labels from options->train_labels. What they return lasts until the next call. */
const struct ss_dataset *load_like(const char *path, const struct ss_data_options *options,
                                   const struct ss_schema *like);
const char *refusal_like(const char *path, const struct ss_data_options *options,
                         const struct ss_schema *like);
#define load(path, options) load_like(path, options, NULL)
#define assert_refused(path, options, part)                                                        \
    do {                                                                                           \
        const char *message = refusal_like(path, options, NULL);                                   \
        assert_contains(message, part);                                                            \
    } while (0)

/* The data set as text, with values multiplied by `factor`: "1 2 a; 3 4 b" is two labelled
 * samples. */
#define describe(dataset, factor) describe_scaled(dataset, NULL, factor)
const char *describe_scaled(const struct ss_dataset *dataset, const struct ss_scaling *scaling,
                            double factor);

/* One to a line. */
const char *notices_of(const struct ss_dataset *dataset);

/* As a run loads them, until the next call. `test` may be NULL. */
const struct ss_data *load_pair(const char *train, const char *test,
                                const struct ss_data_options *options);
#define assert_sees(data, set, factor, expected)                                                   \
    do {                                                                                           \
        const struct ss_data *loaded = (data);                                                     \
        cr_assert_str_eq(describe_scaled(loaded->set, &loaded->scaling, factor), expected);        \
    } while (0)

#define table(text) scratch_text("table.csv", text)
#define assert_reads(text, options, expected)                                                      \
    cr_assert_str_eq(describe(load(table(text), options), 1), expected)

/* An IDX file of bytes. Unused axes are 0. */
const char *scratch_idx(const char *name, unsigned count, unsigned height, unsigned width,
                        const uint8_t *values);

/* `type` and `shape` are as NumPy writes them: "<f4" and "2, 3". */
const char *scratch_npy(const char *name, const char *type, const char *shape, const void *values,
                        size_t size);
