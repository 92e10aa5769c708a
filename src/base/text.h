/* Files read whole, and text however it was saved. Release each result with free(). */
#pragma once

#include "base/error.h"

#include <stddef.h>

#define SS_MAX_FILE_BYTES ((size_t)8 << 30)

/* Refuses a size beyond that limit, or beyond the memory that there is. */
bool ss_file_fits(size_t size, struct ss_error *error);

/* The bytes of a file or pipe, followed by a zero that `size` leaves out. The error does not name
 * the file. */
void *ss_read_file(const char *path, size_t *size, struct ss_error *error);

/* Text as UTF-8 with no byte-order mark, '\n' for every kind of line end, and no zero byte but the
 * closing one. It may come as UTF-8, UTF-16 or UTF-32; anything else is taken for Windows-1252.
 * Binary content is refused. */
char *ss_decode_text(const void *bytes, size_t size, size_t *length, struct ss_error *error);

/* Whether a file that starts with these bytes could be text. */
bool ss_looks_like_text(const void *bytes, size_t size);

/* Whether ss_decode_text() would have to guess that the bytes are Windows-1252. */
bool ss_encoding_is_guessed(const void *bytes, size_t size);

/* ss_read_file() and ss_decode_text() at once. The error starts with the path. */
char *ss_read_text(const char *path, size_t *length, struct ss_error *error);
