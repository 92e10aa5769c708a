/* PNG of every depth and colour type, through libpng. Stored values are taken as they are, with
 * no gamma correction. */
#include "base/memory.h"
#include "data/formats.h"

#include <png.h>
#include <string.h>

struct reading {
    const struct ss_source *source;
    size_t position;
    struct ss_error *error;
};

static void take_bytes(png_structp png, png_bytep out, size_t size)
{
    struct reading *reading = png_get_io_ptr(png);
    if (size > reading->source->size - reading->position)
        png_error(png, "the file is cut short");
    memcpy(out, reading->source->bytes + reading->position, size);
    reading->position += size;
}

static void give_up(png_structp png, png_const_charp message)
{
    struct reading *reading = png_get_error_ptr(png);
    ss_error_set(reading->error, SS_BAD_INPUT, "damaged PNG: %s", message);
    png_longjmp(png, 1);
}

static void ignore_warning(png_structp png, png_const_charp message)
{
    (void)png, (void)message;
}

static bool decode(png_structp png, png_infop info, size_t file_size, struct ss_arrays *arrays,
                   struct ss_error *error)
{
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);         /* ours give the size */
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1); /* text, profiles, ... */
    png_read_info(png, info);
    size_t height = png_get_image_height(png, info), depth = png_get_bit_depth(png, info);
    struct ss_array *array = ss_arrays_add_picture(arrays, height, png_get_image_width(png, info),
                                                   png_get_channels(png, info), error);
    if (!array ||
        !ss_array_could_fit(array, file_size, SS_DEFLATE_RATIO * 8 / (double)depth, error))
        return false;

    png_set_expand(png);
    if (!SS_HOST_IS_BIG_ENDIAN)
        png_set_swap(png);
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    array->shape[2] = png_get_channels(png, info);
    array->last_channel = array->shape[2] % 2 == 0 ? SS_OPACITY : SS_BAND;
    if (!ss_array_allocate(array, depth == 16 ? SS_UINT16 : SS_UINT8, error))
        return false;
    size_t row_bytes = png_get_rowbytes(png, info);
    for (int pass = 0; pass < passes; pass++)
        for (size_t row = 0; row < height; row++)
            png_read_row(png, (png_bytep)array->values.data + row * row_bytes, NULL);
    png_read_end(png, NULL);
    return true;
}

static bool try_decoding(png_structp png, png_infop info, struct reading *reading,
                         struct ss_arrays *arrays)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_set_read_fn(png, reading, take_bytes);
    return decode(png, info, reading->source->size, arrays, reading->error);
}

bool ss_read_png(struct ss_source *source, struct ss_arrays *arrays, struct ss_error *error)
{
    if (!ss_source_read_all(source, error))
        return false;
    struct reading reading = {.source = source, .error = error};
    png_structp png =
        png_create_read_struct(PNG_LIBPNG_VER_STRING, &reading, give_up, ignore_warning);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    bool done = info ? try_decoding(png, info, &reading, arrays) : ss_fail(error, "out of memory");
    png_destroy_read_struct(&png, &info, NULL);
    return done;
}
