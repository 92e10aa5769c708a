#include "store/png.h"

#include "base/atomic_file.h"
#include "base/memory.h"

#include <math.h>
#include <png.h>
#include <string.h>

enum { LEGIBLE_SIDE = 800, LARGEST_TILE = 128 }; /* pixels */

/* Grey, so that both black and white tiles show their edges. */
static const float GAP_SHADE = 0.75F;

static unsigned char *to_bytes(struct ss_bitmap bitmap, struct ss_error *error)
{
    size_t shown = bitmap.channels == 1 ? 1 : 3, count = bitmap.width * bitmap.height * shown;
    unsigned char *bytes;
    if (!SS_NEW(bytes, count, error))
        return NULL;
    for (size_t i = 0; i < count; bitmap.pixels += bitmap.channels)
        for (size_t channel = 0; channel < shown; channel++) {
            float value = bitmap.pixels[SS_MIN(channel, bitmap.channels - 1)];
            bytes[i++] = value > 0 ? (unsigned char)lrintf(SS_MIN(value, 1) * 255) : 0;
        }
    return bytes;
}

static bool fits_png(struct ss_bitmap bitmap, struct ss_error *error)
{
    if (bitmap.channels == 0)
        return ss_reject(error, "a picture needs a channel");
    /* libpng works out sizes in 32 bits, with room for compression to go badly. */
    return (bitmap.width && bitmap.height && bitmap.width <= PNG_USER_WIDTH_MAX &&
            bitmap.height <= PNG_USER_HEIGHT_MAX &&
            bitmap.width * bitmap.height * (bitmap.channels > 1 ? 3 : 1) <= PNG_UINT_31_MAX) ||
           ss_reject(error, "cannot write a picture of %zu by %zu pixels", bitmap.width,
                     bitmap.height);
}

unsigned char *ss_png_encode(struct ss_bitmap bitmap, size_t *size, struct ss_error *error)
{
    unsigned char *bytes = fits_png(bitmap, error) ? to_bytes(bitmap, error) : NULL;
    if (!bytes)
        return NULL;
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)bitmap.width,
                       .height = (png_uint_32)bitmap.height,
                       .format = bitmap.channels > 1 ? PNG_FORMAT_RGB : PNG_FORMAT_GRAY,
                       .flags = PNG_IMAGE_FLAG_FAST};
    png_alloc_size_t room = PNG_IMAGE_PNG_SIZE_MAX(image);
    unsigned char *encoded = ss_allocate(room, 1, error);
    if (encoded && !png_image_write_to_memory(&image, encoded, &room, 0, bytes, 0, NULL)) {
        ss_error_set(error, SS_FAILED, "cannot encode a PNG: %s", image.message);
        free(encoded);
        encoded = NULL;
    }
    free(bytes);
    *size = room;
    return encoded;
}

bool ss_png_write(const char *path, struct ss_bitmap bitmap, struct ss_error *error)
{
    size_t size;
    unsigned char *encoded = ss_png_encode(bitmap, &size, error);
    if (!encoded)
        return ss_failed_at(error, "%s", path);
    struct ss_atomic_file *file = ss_atomic_file_create(path, error);
    if (file)
        fwrite(encoded, 1, size, ss_atomic_file_stream(file));
    free(encoded);
    return file && ss_atomic_file_commit(file, error);
}

/* `stride` is the number of values in a row of the mosaic. */
static void draw_tile(struct ss_bitmap tile, size_t zoom, float *corner, size_t stride)
{
    for (size_t y = 0; y < tile.height * zoom; y++)
        for (size_t x = 0; x < tile.width * zoom; x++)
            memcpy(corner + y * stride + x * tile.channels,
                   tile.pixels + (y / zoom * tile.width + x / zoom) * tile.channels,
                   tile.channels * sizeof *corner);
}

float *ss_mosaic(struct ss_tiles tiles, struct ss_bitmap *mosaic, struct ss_error *error)
{
    struct ss_bitmap tile = tiles.first;
    if (!tiles.count || !tile.width || !tile.height) {
        ss_error_set(error, SS_BAD_INPUT, "a mosaic needs at least one tile");
        return NULL;
    }
    size_t columns = tiles.columns ? tiles.columns : (size_t)ceil(sqrt((double)tiles.count));
    size_t rows = (tiles.count + columns - 1) / columns;
    size_t tile_side = SS_MAX(tile.width, tile.height);
    size_t zoom = LEGIBLE_SIDE / SS_MAX(columns * tile.width, rows * tile.height);
    zoom = SS_MAX(1, SS_MIN(zoom, LARGEST_TILE / tile_side));
    size_t gap = 1 + SS_MIN(tile_side * zoom, LARGEST_TILE) / 32;
    size_t across = tile.width * zoom + gap, down = tile.height * zoom + gap;

    size_t shift = tiles.staggered && rows > 1 ? across / 2 : 0;
    size_t width = columns * across + gap + shift, height = rows * down + gap;
    size_t stride = width * tile.channels;
    float *pixels;
    if (!SS_NEW(pixels, height * stride, error))
        return NULL;
    for (size_t i = 0; i < height * stride; i++)
        pixels[i] = GAP_SHADE;
    for (size_t i = 0; i < tiles.count; i++) {
        size_t row = i / columns;
        size_t left = gap + i % columns * across + row % 2 * shift, top = gap + row * down;
        draw_tile(tile, zoom, pixels + top * stride + left * tile.channels, stride);
        tile.pixels += tile.width * tile.height * tile.channels;
    }
    *mosaic = (struct ss_bitmap){pixels, width, height, tile.channels};
    return pixels;
}

bool ss_png_write_mosaic(const char *path, struct ss_tiles tiles, struct ss_error *error)
{
    struct ss_bitmap mosaic;
    float *pixels = ss_mosaic(tiles, &mosaic, error);
    if (!pixels)
        return ss_failed_at(error, "%s", path);
    bool ok = ss_png_write(path, mosaic, error);
    free(pixels);
    return ok;
}
