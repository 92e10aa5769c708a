/* Saving and restoring state. Each part lists its state once, in a `serialize` function that
 * serves both directions; where the arrays go is the snapshot's business. The names and meanings
 * of the arrays are part of the checkpoint format. */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum ss_item_type { SS_BYTES, SS_INDICES, SS_COUNTS, SS_FLOATS, SS_DOUBLES };

struct ss_snapshot {
    bool restoring;
    /* Writes or reads exactly `count` items. */
    bool (*move)(struct ss_snapshot *snapshot, const char *path, enum ss_item_type item,
                 void *items, size_t count);
    /* Whether there is anything to read there. May be NULL, if there always is. */
    bool (*holds)(const struct ss_snapshot *snapshot, const char *path);
    struct ss_error *error;
    bool failed; /* once set, further calls do nothing */
    char folder[96];
};

/* Later names are inside the folder "kind/index". Serializing a simulation changes it. */
void ss_snapshot_enter(struct ss_snapshot *snapshot, const char *kind, size_t index);

void ss_snapshot_items(struct ss_snapshot *snapshot, const char *name, enum ss_item_type item,
                       void *items, size_t count);

/* clang-format off */
#define SS_ITEM_OF(items)                                                                          \
    _Generic(*(items), uint8_t: SS_BYTES, uint32_t: SS_INDICES, int32_t: SS_INDICES,               \
             uint64_t: SS_COUNTS, float: SS_FLOATS, double: SS_DOUBLES)
/* clang-format on */
#define ss_snapshot_array(snapshot, name, items, count)                                            \
    ss_snapshot_items(snapshot, name, SS_ITEM_OF(items), items, count)

/* Whether an array that earlier releases did not save is missing from what is being restored. */
bool ss_snapshot_lacks(const struct ss_snapshot *snapshot, const char *name);

/* A length or a position, which may not exceed `most`. */
void ss_snapshot_size(struct ss_snapshot *snapshot, const char *name, size_t *size, size_t most);

/* Indices, which must all be below `bound`. */
void ss_snapshot_indices(struct ss_snapshot *snapshot, const char *name, uint32_t *indices,
                         size_t count, size_t bound);

struct ss_queue;
void ss_snapshot_queue(struct ss_snapshot *snapshot, const char *name, struct ss_queue *queue);

/* Fails the snapshot unless what was restored under `name` is sound. */
void ss_snapshot_require(struct ss_snapshot *snapshot, const char *name, bool sound);

/* No more spikes than this are believed to have been on their way when the state was saved. */
#define SS_MOST_IN_FLIGHT ((size_t)1 << 28)
