/* Writes an HDF5 file, which takes its name only when it is whole.
 *
 * The first failure sticks: later writes do nothing, and the check or the commit reports it.
 * Paths start with a slash, and groups are made on the way. Everything is checksummed and nothing
 * is dated, so the same calls give the same bytes. One thread uses a store at a time. */
#pragma once

#include "store/array.h"

struct ss_store;

/* Fails at once if `path` cannot be written. Sets the root attribute format_version. */
struct ss_store *ss_store_create(const char *path, struct ss_error *error);

/* False once anything has failed. It is cheap, so a long run can ask often and stop early. */
bool ss_store_check(const struct ss_store *store, struct ss_error *error);

/* Both free the store. Unless a commit succeeds, an earlier file stays. Discard takes NULL. */
bool ss_store_commit(struct ss_store *store, struct ss_error *error);
void ss_store_discard(struct ss_store *store);

/* `axes` names the axes ("codeword, dimension"), since MATLAB reverses them; it may be NULL. */
#define ss_store_array(store, path, values, extent, axes)                                          \
    ss_store_typed(store, path, SS_STORED_TYPE(values), values, extent, axes)
void ss_store_typed(struct ss_store *store, const char *path, enum ss_stored_type type,
                    const void *values, struct ss_extent extent, const char *axes);

void ss_store_real(struct ss_store *store, const char *path, double value);
void ss_store_text(struct ss_store *store, const char *path, const char *text);
void ss_store_texts(struct ss_store *store, const char *path, const char *const *texts,
                    size_t count);
void ss_store_text_array(struct ss_store *store, const char *path, const char *const *texts,
                         struct ss_extent extent);
void ss_store_group(struct ss_store *store, const char *path);

/* Attributes of the dataset at `path`, or of the group, which is made if need be. */
void ss_store_real_attribute(struct ss_store *store, const char *path, const char *name,
                             double value);
void ss_store_integer_attribute(struct ss_store *store, const char *path, const char *name,
                                int64_t value);
void ss_store_text_attribute(struct ss_store *store, const char *path, const char *name,
                             const char *text);

/* Copies a group with all that is in it, or a dataset. */
struct ss_archive;
void ss_store_copy(struct ss_store *store, const char *path, struct ss_archive *source,
                   const char *source_path);
