/* How a data set keeps its items: in blocks of one shape, each from one file. */
#pragma once

#include "data/dataset.h"
#include "data/values.h"

/* The three ways to count through a data set. */
enum ss_counting { SS_BY_ITEM, SS_BY_SAMPLE, SS_BY_POSITION, SS_COUNTINGS };

struct ss_block {
    struct ss_values values; /* items x height x width x channels */
    size_t items;
    size_t height, width, channels; /* table rows are 1 x columns x 1 */
    bool is_table;
    char *path;
    bool has_namesake; /* another file has the same name, but for folder and extension */
    size_t number;     /* of its first item within the file, from 1; 0 if the file has no other */
    uint64_t first[SS_COUNTINGS]; /* how many precede this block */
};

static inline size_t ss_item_values(const struct ss_block *block)
{
    return block->height * block->width * block->channels;
}

/* The block that holds item, sample or position number `index`. */
const struct ss_block *ss_find_block(const struct ss_dataset *dataset, enum ss_counting counting,
                                     uint64_t index);

/* Sets has_namesake in the blocks, once all are there. */
bool ss_find_namesakes(struct ss_dataset *dataset, struct ss_error *error);

/* How many samples or positions fit along a side of a picture. */
static inline size_t ss_places_along(size_t side, size_t patch, enum ss_counting counting)
{
    if (!patch || counting == SS_BY_ITEM)
        return 1;
    if (side < patch)
        return 0;
    return counting == SS_BY_SAMPLE ? side / patch : side - patch + 1;
}

static inline uint64_t ss_places_per_item(const struct ss_block *block, size_t patch,
                                          enum ss_counting counting)
{
    return (uint64_t)ss_places_along(block->height, patch, counting) *
           ss_places_along(block->width, patch, counting);
}
