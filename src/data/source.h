/* A data file, read only as far as is needed, and unpacked on the way if it is gzipped. Memory
 * grows with the bytes that arrive, never with what a header promises. */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <zlib.h>

struct ss_source {
    const char *path;
    const char *array;    /* the name of the array wanted from it, or NULL */
    char chosen[104];     /* of the array that a reader took unasked from among others, or "" */
    bool keeps_bands;     /* beyond red, green and blue */
    unsigned char *bytes; /* those read so far, with a zero after them */
    size_t size, capacity;
    size_t file_size; /* as it lies on disk; 0 for a pipe */
    bool gzipped;
    bool encoding_is_guessed; /* set by ss_source_text() */
    gzFile file;              /* NULL where the bytes were put there whole */
};

/* Reads enough to recognise any format. Close the source even after a failure. */
bool ss_source_open(struct ss_source *source, const char *path, struct ss_error *error);

/* Reads on until there are `size` bytes, or the file ends. */
bool ss_source_fill(struct ss_source *source, size_t size, struct ss_error *error);

bool ss_source_read_all(struct ss_source *source, struct ss_error *error);

/* The whole source as ss_decode_text() gives it. The source's bytes are used up. */
char *ss_source_text(struct ss_source *source, struct ss_error *error);

bool ss_source_has(const struct ss_source *source, size_t offset, const char *bytes, size_t size);

void ss_source_close(struct ss_source *source);

/* An unsigned integer of 1 to 8 bytes. */
static inline unsigned long long ss_unpack(const unsigned char *bytes, size_t size, bool big_endian)
{
    unsigned long long value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | bytes[big_endian ? i : size - 1 - i];
    return value;
}
