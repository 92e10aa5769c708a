/* Windows' BMP through stb_image. That takes no run-length coding and few kinds of header, and
 * makes up whatever a short file or palette lacks. So it is given a whole copy in one plain form.
 */
#include "base/memory.h"
#include "data/formats.h"

#include <limits.h>
#include <stb_image.h>
#include <string.h>

enum { FILE_HEADER = 14, OS2_HEADER = 12, WINDOWS_HEADER = 40, PLAIN_HEADER = 108 };
enum { PALETTE_BYTES = 4 * 256, MASKS_AT = FILE_HEADER + WINDOWS_HEADER };
enum { UNPACKED = 0, RUNS_OF_8 = 1, RUNS_OF_4 = 2, MASKED = 3 };

struct bitmap {
    const unsigned char *bytes;
    size_t size, offset, header, width, height, bits, compression;
    bool from_top;
};

static size_t field(const struct bitmap *bitmap, size_t at, size_t size)
{
    return at + size <= bitmap->size ? (size_t)ss_unpack(bitmap->bytes + at, size, false) : 0;
}

static bool has_runs(const struct bitmap *bitmap)
{
    return bitmap->compression == RUNS_OF_8 || bitmap->compression == RUNS_OF_4;
}

static bool read_header(struct bitmap *bitmap, struct ss_error *error)
{
    bitmap->offset = field(bitmap, 10, 4);
    bitmap->header = field(bitmap, 14, 4);
    size_t side = bitmap->header == OS2_HEADER ? 2 : 4, height = field(bitmap, 18 + side, side);
    bitmap->from_top = height > INT32_MAX;
    bitmap->height = bitmap->from_top ? UINT32_MAX - height + 1 : height;
    bitmap->width = field(bitmap, 18, side);
    size_t bits = bitmap->bits = field(bitmap, 20 + 2 * side, 2);
    size_t compression = bitmap->compression = side == 4 ? field(bitmap, 30, 4) : UNPACKED;
    if (bitmap->offset < FILE_HEADER + bitmap->header || bitmap->offset > bitmap->size)
        return ss_reject(error, "the BMP is cut short or damaged");
    bool is_known = compression == UNPACKED ? bits == 1 || bits == 4 || (bits && bits % 8 == 0)
                    : compression == MASKED ? bits == 16 || bits == 32
                                            : has_runs(bitmap) && bits == 8 / compression;
    return (is_known && bits <= 32) ||
           ss_reject(error,
                     "BMP of %zu bits with compression %zu is not supported; convert it to PNG",
                     bits, compression);
}

/* Gives a byte to each pixel. Those that the runs pass over keep the palette's first colour. */
static bool unpack_runs(const struct bitmap *bitmap, unsigned char *pixels, size_t stride)
{
    enum { END_OF_ROW, END, MOVE };
    const unsigned char *in = bitmap->bytes + bitmap->offset, *end = bitmap->bytes + bitmap->size;
    for (size_t x = 0, y = 0; y < bitmap->height;) {
        if (end - in < 2)
            return false;
        size_t count = in[0], code = in[1];
        bool repeats = count > 0;
        const unsigned char *from = in + (repeats ? 1 : 2);
        size_t operands = repeats || code < MOVE ? 0
                          : code == MOVE         ? 2
                                                 : (code * bitmap->bits + 15) / 16 * 2;
        if ((size_t)(end - in) < 2 + operands)
            return false;
        in += 2 + operands;
        if (!repeats && code == END)
            return true;
        if (!repeats && code <= MOVE) {
            x = code == MOVE ? x + from[0] : 0;
            y += code == MOVE ? from[1] : 1;
            continue;
        }
        for (size_t i = 0; i < (repeats ? count : code) && x < bitmap->width; i++) {
            unsigned byte = from[repeats ? 0 : i * bitmap->bits / 8];
            pixels[y * stride + x++] = bitmap->bits == 8 ? byte : i % 2 ? byte & 15 : byte >> 4;
        }
    }
    return true;
}

static void put(unsigned char *bytes, size_t at, size_t value)
{
    for (size_t i = 0; i < 4; i++)
        bytes[at + i] = (unsigned char)(value >> 8 * i);
}

static void write_header(const struct bitmap *bitmap, size_t bits, size_t offset,
                         unsigned char *copy)
{
    memcpy(copy, bitmap->bytes, 2);
    put(copy, 10, offset);
    put(copy, 14, PLAIN_HEADER);
    put(copy, 18, bitmap->width);
    put(copy, 22, bitmap->from_top ? -bitmap->height : bitmap->height);
    put(copy, 26, bits << 16 | 1);
    put(copy, 30, bitmap->compression == MASKED ? MASKED : UNPACKED);
    size_t masks = bitmap->header >= WINDOWS_HEADER + 16 ? 4 : 3;
    for (size_t i = 0; bitmap->compression == MASKED && i < masks; i++)
        put(copy, MASKS_AT + 4 * i, field(bitmap, MASKS_AT + 4 * i, 4));
    size_t entry = bitmap->header == OS2_HEADER ? 3 : 4, palette = FILE_HEADER + bitmap->header;
    for (size_t i = 0; bits <= 8 && i < SS_MIN(256, (bitmap->offset - palette) / entry); i++)
        put(copy, FILE_HEADER + PLAIN_HEADER + 4 * i, field(bitmap, palette + i * entry, 3));
}

static unsigned char *plain_copy(const struct bitmap *bitmap, size_t *size, struct ss_error *error)
{
    size_t bits = has_runs(bitmap) ? 8 : bitmap->bits,
           stride = (bitmap->width * bits + 31) / 32 * 4;
    size_t offset = FILE_HEADER + PLAIN_HEADER + (bits <= 8 ? PALETTE_BYTES : 0);
    /* Some programs leave out the padding of the last row. */
    size_t needed = stride * (bitmap->height - 1) + (bitmap->width * bits + 7) / 8;
    *size = offset + stride * bitmap->height;
    unsigned char *copy = NULL;
    if (has_runs(bitmap) || needed <= bitmap->size - bitmap->offset) {
        if (!ss_memory_suffices(3.0 * (double)*size +
                                    4.0 * (double)(bitmap->width * bitmap->height),
                                "the picture", error) ||
            !SS_NEW(copy, *size, error))
            return NULL;
        write_header(bitmap, bits, offset, copy);
        if (!has_runs(bitmap))
            memcpy(copy + offset, bitmap->bytes + bitmap->offset, needed);
        if (!has_runs(bitmap) || unpack_runs(bitmap, copy + offset, stride))
            return copy;
    }
    free(copy);
    ss_error_set(error, SS_BAD_INPUT, "the BMP is cut short");
    return NULL;
}

bool ss_read_bmp(struct ss_source *source, struct ss_arrays *arrays, struct ss_error *error)
{
    enum { MOST_VALUES_PER_BYTE = 1024 }; /* a run of two bytes has 255 pixels */
    if (!ss_source_read_all(source, error))
        return false;
    struct bitmap bitmap = {.bytes = source->bytes, .size = source->size};
    if (!read_header(&bitmap, error))
        return false;
    /* Only a mask makes spare bits mean opacity. */
    bool has_opacity = bitmap.compression == MASKED && bitmap.header >= WINDOWS_HEADER + 16 &&
                       field(&bitmap, MASKS_AT + 12, 4);
    int channels = has_opacity ? 4 : 3, width, height, stored;
    struct ss_array *array =
        ss_arrays_add_picture(arrays, bitmap.height, bitmap.width, (size_t)channels, error);
    if (!array || !ss_array_could_fit(array, source->size, MOST_VALUES_PER_BYTE, error))
        return false;
    array->last_channel = has_opacity ? SS_OPACITY : SS_BAND;
    size_t size;
    unsigned char *copy = plain_copy(&bitmap, &size, error);
    if (!copy)
        return false;
    unsigned char *pixels =
        stbi_load_from_memory(copy, (int)SS_MIN(size, INT_MAX), &width, &height, &stored, channels);
    free(copy);
    bool done = pixels ? ss_array_allocate(array, SS_UINT8, error)
                       : ss_reject(error, "cannot read the BMP: %s", stbi_failure_reason());
    if (done)
        memcpy(array->values.data, pixels, ss_array_count(array));
    stbi_image_free(pixels);
    return done;
}
