/* A data set while its files are being read. */
#pragma once

#include "data/block.h"
#include "data/labels.h"

struct ss_loader {
    struct ss_dataset *dataset;
    size_t block_capacity;
    const struct ss_data_options *options;
    const struct ss_schema *like; /* NULL for training data */
    bool labels_are_apart;        /* they come from files of their own */
    struct ss_labels labels;
};

/* Appends an empty block, which the data set owns. */
struct ss_block *ss_loader_add_block(struct ss_loader *loader, const char *path,
                                     struct ss_error *error);

/* Adds a remark to the data set's notice. */
SS_PRINTF(2) void ss_loader_remark(struct ss_loader *loader, const char *format, ...);

/* Adds a text table as one block, with its labels. The first file sets the schema's columns, and
 * later ones are matched to them. */
bool ss_load_table(struct ss_loader *loader, struct ss_source *source, struct ss_error *error);

/* Once all is read: checks that each item has a label or none has, leaves out the items that
 * data.classes does not name, and gives the labels to the data set. */
bool ss_settle_classes(struct ss_loader *loader, struct ss_error *error);
