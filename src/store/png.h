/* Pictures out: 8-bit PNG files, and mosaics of codewords to put in them. */
#pragma once

#include "base/error.h"

#include <stddef.h>

/* Row by row from the top, with each pixel's channels together. 0 is black and 1 is white;
 * values beyond are clipped, and NAN is black. */
struct ss_bitmap {
    const float *pixels;
    size_t width, height;
    size_t channels; /* 1 for grey; of more, the first three are drawn as red, green and blue */
};

/* The bytes of a PNG file, compressed for speed rather than size. Release with free(). */
unsigned char *ss_png_encode(struct ss_bitmap bitmap, size_t *size, struct ss_error *error);

/* Replaces the file whole, or not at all. */
bool ss_png_write(const char *path, struct ss_bitmap bitmap, struct ss_error *error);

/* `count` tiles of one shape, one after another, as in a codebook. */
struct ss_tiles {
    struct ss_bitmap first;
    size_t count;
    size_t columns; /* of the mosaic; 0 makes it about square */
    bool staggered; /* odd rows lie half a tile to the right, as on a hexagonal map */
};

/* Lays the tiles out row by row, with gaps between them, and enlarges them by a whole factor so
 * that the longer side comes near 800 pixels. Returns the pixels of `mosaic`; release with free().
 */
float *ss_mosaic(struct ss_tiles tiles, struct ss_bitmap *mosaic, struct ss_error *error);

bool ss_png_write_mosaic(const char *path, struct ss_tiles tiles, struct ss_error *error);
