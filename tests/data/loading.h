/* What the tests of the data layer share. */
#pragma once

#include "base/memory.h"
#include "data/data.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <string.h>

#define SHIPPED(name) SOURCE_DIR "/experiments/data/" name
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
const char *describe(const struct ss_dataset *dataset, double factor);

/* An IDX file of bytes. Unused axes are 0. */
const char *scratch_idx(const char *name, unsigned count, unsigned height, unsigned width,
                        const uint8_t *values);
