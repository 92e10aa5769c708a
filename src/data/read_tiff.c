/* TIFF through libtiff, a picture for each page. Grey and RGB pages keep their bands and their full
 * depth, floating point included. libtiff turns the other kinds into 8-bit RGB. */
#include "base/memory.h"
#include "data/formats.h"

#include <stdio.h>
#include <string.h>
#include <tiffio.h>

struct reading {
    TIFF *tiff;
    const struct ss_source *source;
    toff_t position;
    char complaint[200]; /* libtiff's first */
};

static tmsize_t take_bytes(thandle_t handle, void *out, tmsize_t wanted)
{
    struct reading *reading = handle;
    size_t start = (size_t)SS_MIN(reading->position, reading->source->size);
    size_t size = SS_MIN((size_t)wanted, reading->source->size - start);
    memcpy(out, reading->source->bytes + start, size);
    reading->position += size;
    return (tmsize_t)size;
}

static toff_t size_of(thandle_t handle)
{
    return ((struct reading *)handle)->source->size;
}

static toff_t seek(thandle_t handle, toff_t offset, int whence)
{
    struct reading *reading = handle;
    toff_t base = whence == SEEK_CUR ? reading->position : whence == SEEK_END ? size_of(handle) : 0;
    return reading->position = base + offset;
}

static int close_nothing(thandle_t handle)
{
    (void)handle;
    return 0;
}

/* Keeps the message in `context`, if there is one. Returning 1 stops libtiff from printing it. */
__attribute__((format(printf, 4, 0))) static int note(TIFF *tiff, void *context, const char *module,
                                                      const char *format, va_list arguments)
{
    (void)tiff, (void)module;
    struct reading *reading = context;
    if (reading && !*reading->complaint)
        vsnprintf(reading->complaint, sizeof reading->complaint, format, arguments);
    return 1;
}

static bool unreadable(const struct reading *reading, struct ss_error *error)
{
    return ss_reject(error, "cannot read the TIFF: %s",
                     *reading->complaint ? reading->complaint : "it is damaged");
}

struct page {
    uint32_t height, width;
    uint16_t bits, samples, format, photometric, planes, orientation, compression;
    enum ss_last_channel last_channel;
};

static enum ss_last_channel last_channel_of(TIFF *tiff, const struct page *page)
{
    uint16_t count = 0, *extras = NULL;
    TIFFGetFieldDefaulted(tiff, TIFFTAG_EXTRASAMPLES, &count, &extras);
    if (count > 0 && extras[count - 1] != EXTRASAMPLE_UNSPECIFIED)
        return extras[count - 1] == EXTRASAMPLE_ASSOCALPHA ? SS_PREMULTIPLIED_OPACITY : SS_OPACITY;
    return page->photometric == PHOTOMETRIC_RGB ? SS_BAND_OR_OPACITY : SS_BAND;
}

static struct page describe(TIFF *tiff)
{
    struct page page = {.photometric = PHOTOMETRIC_MINISBLACK};
    TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &page.height);
    TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &page.width);
    TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &page.photometric);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &page.bits);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &page.samples);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &page.format);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &page.planes);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_ORIENTATION, &page.orientation);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &page.compression);
    page.last_channel = last_channel_of(tiff, &page);
    return page;
}

static bool holds_plain_numbers(const struct page *page, bool keeps_bands)
{
    bool is_grey =
        page->photometric == PHOTOMETRIC_MINISBLACK ||
        (page->photometric == PHOTOMETRIC_MINISWHITE && page->format == SAMPLEFORMAT_UINT &&
         (page->bits == 16 || (keeps_bands && page->samples > 1)));
    return (is_grey || page->photometric == PHOTOMETRIC_RGB) &&
           (keeps_bands || page->samples <= 4) && page->bits % 8 == 0 &&
           page->format <= SAMPLEFORMAT_IEEEFP;
}

/* A page is stored in strips or tiles, of all channels or of one. */
struct pieces {
    uint32_t height, width;
    size_t planes, pixel_bytes;
    unsigned char *buffer;
};

static bool read_piece(TIFF *tiff, const struct page *page, const struct pieces *pieces,
                       uint32_t top, uint32_t left, uint16_t plane, unsigned char *out)
{
    size_t rows = SS_MIN(pieces->height, page->height - top),
           row_bytes = pieces->width * pieces->pixel_bytes;
    tmsize_t size = (tmsize_t)(rows * row_bytes);
    tmsize_t got =
        TIFFIsTiled(tiff)
            ? TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, left, top, 0, plane), pieces->buffer,
                                  size)
            : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, top, plane), pieces->buffer, size);
    for (size_t row = 0; got == size && row < rows; row++)
        memcpy(out + (((size_t)plane * page->height + top + row) * page->width + left) *
                         pieces->pixel_bytes,
               pieces->buffer + row * row_bytes,
               SS_MIN(pieces->width, page->width - left) * pieces->pixel_bytes);
    return got == size;
}

static bool read_pieces(struct reading *reading, const struct page *page, unsigned char *out,
                        struct ss_error *error)
{
    TIFF *tiff = reading->tiff;
    struct pieces pieces = {.width = page->width,
                            .planes = page->planes == PLANARCONFIG_SEPARATE ? page->samples : 1};
    pieces.pixel_bytes = page->samples / pieces.planes * (page->bits / 8);
    if (TIFFIsTiled(tiff)) {
        TIFFGetField(tiff, TIFFTAG_TILELENGTH, &pieces.height);
        TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &pieces.width);
    } else {
        TIFFGetFieldDefaulted(tiff, TIFFTAG_ROWSPERSTRIP, &pieces.height);
    }
    pieces.height = SS_MIN(pieces.height, page->height);
    if (pieces.height == 0 || pieces.width == 0 || pieces.width > SS_MAX(2 * page->width, 4096))
        return unreadable(reading, error);
    if (!SS_NEW(pieces.buffer, (size_t)pieces.height * pieces.width * pieces.pixel_bytes, error))
        return false;
    bool done = true;
    for (uint16_t plane = 0; plane < (uint16_t)pieces.planes; plane++)
        for (uint32_t top = 0; done && top < page->height; top += pieces.height)
            for (uint32_t left = 0; done && left < page->width; left += pieces.width)
                done = read_piece(tiff, page, &pieces, top, left, plane, out);
    free(pieces.buffer);
    return done || unreadable(reading, error);
}

/* Opacity stays as it is. */
static void invert(const struct page *page, struct ss_array *array)
{
    size_t count = ss_array_count(array), pixels = count / page->samples;
    size_t shades = page->samples - (page->samples > 1 && page->last_channel != SS_BAND);
    for (size_t i = 0; i < count; i++)
        if ((page->planes == PLANARCONFIG_SEPARATE ? i / pixels : i % page->samples) < shades)
            ss_set_value(&array->values, i, array->values.white - ss_value(&array->values, i));
}

static bool read_numbers(struct reading *reading, const struct page *page, struct ss_array *array,
                         struct ss_error *error)
{
    struct ss_encoding encoding = {
        .kind = page->format == SAMPLEFORMAT_IEEEFP ? 'f'
                : page->format == SAMPLEFORMAT_INT  ? 'i'
                                                    : 'u',
        .size = page->bits / 8,
        .big_endian = SS_HOST_IS_BIG_ENDIAN,
    };
    if (page->planes == PLANARCONFIG_SEPARATE) {
        memcpy(array->shape, (size_t[]){page->samples, page->height, page->width},
               3 * sizeof(size_t));
        array->axes = "chw";
    }
    array->last_channel = page->last_channel;
    size_t count = ss_array_count(array);
    if (encoding.size > 8)
        return ss_reject(error, "TIFF with %d bits a sample is not supported", page->bits);
    if (!ss_memory_suffices(3.0 * (double)count * (double)encoding.size, "the picture", error))
        return false;
    unsigned char *bytes = ss_allocate(count, encoding.size, error);
    bool done = bytes && read_pieces(reading, page, bytes, error) &&
                ss_array_decode(array, bytes, encoding, error);
    free(bytes);
    if (done && page->photometric == PHOTOMETRIC_MINISWHITE)
        invert(page, array);
    return done;
}

static bool read_as_rgb(struct reading *reading, const struct page *page, struct ss_array *array,
                        struct ss_error *error)
{
    char reason[1024];
    if (!TIFFRGBAImageOK(reading->tiff, reason))
        return ss_reject(error, "cannot read the TIFF: %s", reason);
    array->shape[2] = 4;
    array->last_channel = SS_PREMULTIPLIED_OPACITY;
    if (!ss_array_allocate(array, SS_UINT8, error))
        return false;
    /* Asking for the page's own orientation leaves the pixels as they are stored. */
    if (!TIFFReadRGBAImageOriented(reading->tiff, page->width, page->height, array->values.data,
                                   page->orientation, 1))
        return unreadable(reading, error);
    if (SS_HOST_IS_BIG_ENDIAN)
        TIFFSwabArrayOfLong(array->values.data, (tmsize_t)page->height * page->width);
    return true;
}

static bool read_page(struct reading *reading, struct ss_arrays *arrays, double *values_so_far,
                      struct ss_error *error)
{
    enum { BEST_RATIO = 1 << 16 }; /* beyond what any codec does to a real picture */
    uint32_t role = 0;
    if (arrays->count > 0 && TIFFGetField(reading->tiff, TIFFTAG_SUBFILETYPE, &role) &&
        role & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK))
        return true;
    struct page page = describe(reading->tiff);
    struct ss_array *array =
        ss_arrays_add_picture(arrays, page.height, page.width, page.samples, error);
    if (!array || !ss_array_could_fit(array, reading->source->size,
                                      page.compression == COMPRESSION_NONE ? 8 : BEST_RATIO, error))
        return false;
    array->orientation = page.orientation;
    *values_so_far += (double)ss_array_count(array);
    return ss_memory_suffices(*values_so_far * SS_MAX(4, page.bits / 8), "the file up to this page",
                              error) &&
           (holds_plain_numbers(&page, reading->source->keeps_bands) ? read_numbers : read_as_rgb)(
               reading, &page, array, error);
}

static bool read_pages(struct reading *reading, struct ss_arrays *arrays, struct ss_error *error)
{
    double values_so_far = 0;
    for (size_t page = 1;; page++) {
        if (!read_page(reading, arrays, &values_so_far, error))
            return page > 1 && ss_failed_at(error, "page %zu", page);
        if (TIFFLastDirectory(reading->tiff))
            return true;
        if (!TIFFReadDirectory(reading->tiff))
            return unreadable(reading, error);
    }
}

bool ss_read_tiff(struct ss_source *source, struct ss_arrays *arrays, struct ss_error *error)
{
    if (!ss_source_read_all(source, error))
        return false;
    struct reading reading = {.source = source};
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (!options)
        return ss_fail(error, "out of memory");
    TIFFOpenOptionsSetMaxSingleMemAlloc(options, INT32_MAX);
    TIFFOpenOptionsSetErrorHandlerExtR(options, note, &reading);
    TIFFOpenOptionsSetWarningHandlerExtR(options, note, NULL);
    /* A file opened for reading is never written, so any function will do for that. */
    reading.tiff = TIFFClientOpenExt("file", "rm", &reading, take_bytes, take_bytes, seek,
                                     close_nothing, size_of, NULL, NULL, options);
    TIFFOpenOptionsFree(options);
    if (!reading.tiff)
        return unreadable(&reading, error);
    bool done = read_pages(&reading, arrays, error);
    TIFFClose(reading.tiff);
    return done;
}
