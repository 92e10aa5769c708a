/* A file that replaces its target whole or not at all. It is written under a unique hidden name
 * beside the target, then synced and renamed, so readers and other writers never see a part. */
#pragma once

#include "base/error.h"

#include <stdint.h>
#include <stdio.h>

struct ss_atomic_file;

/* Fails at once if `path` cannot be written. A symbolic link is written through; a folder or a
 * device is refused. Temporaries that killed runs left for this target are removed. */
struct ss_atomic_file *ss_atomic_file_create(const char *path, struct ss_error *error);

/* For writing from start to end. The commit reports any failure, so writes need no checks.
 * Do not close it. */
FILE *ss_atomic_file_stream(struct ss_atomic_file *file);

/* For formats that seek, in place of the stream. After one failure all later calls fail. */
bool ss_atomic_file_write_at(struct ss_atomic_file *file, uint64_t offset, const void *bytes,
                             size_t size);
bool ss_atomic_file_resize(struct ss_atomic_file *file, uint64_t size);

/* For reading back what was written. */
int ss_atomic_file_descriptor(const struct ss_atomic_file *file);

/* False once a write has failed. */
bool ss_atomic_file_check(const struct ss_atomic_file *file, struct ss_error *error);

/* Both free `file`. Unless a commit succeeds, the target stays as it was. Discard takes NULL. */
bool ss_atomic_file_commit(struct ss_atomic_file *file, struct ss_error *error);
void ss_atomic_file_discard(struct ss_atomic_file *file);

/* For a program that ends without its work having stopped: removes the temporaries that this
 * process has beside `path`, or in it if it is a folder. */
void ss_atomic_files_forsake(const char *path);

/* Refuses an output that is the same file as an input, by whatever name. */
bool ss_output_spares(const char *output, const char *input, struct ss_error *error);
