/* JPEG through libjpeg, with the orientation from libexif. */
#include "base/memory.h"
#include "data/formats.h"

#include <libexif/exif-data.h>
#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#include <jpeglib.h>

#include <jerror.h>

enum {
    MOST_PIXELS_PER_BYTE = 4096, /* Huffman coding spends a bit or more on each block of 64 */
    MOST_SCANS = 500,            /* each costs a pass over the picture, and encoders use about 10 */
};

struct reading {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr handlers;
    struct jpeg_progress_mgr progress;
    jmp_buf escape;
    struct ss_error *error;
};

static void give_up(j_common_ptr jpeg)
{
    struct reading *reading = jpeg->client_data;
    char message[JMSG_LENGTH_MAX];
    jpeg->err->format_message(jpeg, message);
    ss_error_set(reading->error,
                 jpeg->err->msg_code == JERR_OUT_OF_MEMORY ? SS_FAILED : SS_BAD_INPUT,
                 "cannot read the JPEG: %s", message);
    longjmp(reading->escape, 1);
}

/* After most warnings, libjpeg would make up the pixels that it lacks. */
static void judge_warning(j_common_ptr jpeg, int level)
{
    int code = jpeg->err->msg_code;
    if (level < 0 && code != JWRN_EXTRANEOUS_DATA && code != JWRN_JFIF_MAJOR &&
        code != JWRN_ADOBE_XFORM && code != JWRN_NOT_SEQUENTIAL)
        give_up(jpeg);
}

static void limit_scans(j_common_ptr jpeg)
{
    struct reading *reading = jpeg->client_data;
    if (reading->jpeg.input_scan_number > MOST_SCANS) {
        ss_error_set(reading->error, SS_BAD_INPUT, "the JPEG has more than %d scans", MOST_SCANS);
        longjmp(reading->escape, 1);
    }
}

static int orientation_of(jpeg_saved_marker_ptr marker)
{
    while (marker && (marker->data_length < 6 || memcmp(marker->data, "Exif\0", 6) != 0))
        marker = marker->next;
    ExifData *exif = marker ? exif_data_new_from_data(marker->data, marker->data_length) : NULL;
    if (!exif)
        return 0;
    ExifEntry *entry = exif_content_get_entry(exif->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION);
    int orientation = entry && entry->format == EXIF_FORMAT_SHORT && entry->size >= 2
                          ? exif_get_short(entry->data, exif_data_get_byte_order(exif))
                          : 0;
    exif_data_unref(exif);
    return orientation;
}

/* JPEG files store inks inverted, so that 255 is none. */
static void inks_to_light(uint8_t *pixels, size_t count)
{
    for (uint8_t *pixel = pixels; pixel < pixels + 4 * count; pixel += 4)
        for (int i = 0; i < 3; i++)
            pixel[i] = (uint8_t)((pixel[i] * pixel[3] + 127) / 255);
}

static bool decode(struct reading *reading, const struct ss_source *source,
                   struct ss_arrays *arrays)
{
    struct jpeg_decompress_struct *jpeg = &reading->jpeg;
    jpeg_create_decompress(jpeg);
    jpeg->progress = &reading->progress;
    jpeg_mem_src(jpeg, source->bytes, source->size);
    jpeg_save_markers(jpeg, JPEG_APP0 + 1, UINT16_MAX);
    jpeg_read_header(jpeg, TRUE);
    jpeg_calc_output_dimensions(jpeg);
    size_t channels = (size_t)jpeg->output_components, width = jpeg->output_width;
    struct ss_array *array =
        ss_arrays_add_picture(arrays, jpeg->output_height, width, channels, reading->error);
    if (!array || !ss_array_could_fit(array, source->size, MOST_PIXELS_PER_BYTE, reading->error) ||
        !ss_array_allocate(array, SS_UINT8, reading->error))
        return false;
    array->last_channel = channels == 4 ? SS_PADDING : SS_BAND;
    array->orientation = orientation_of(jpeg->marker_list);
    jpeg_start_decompress(jpeg);
    while (jpeg->output_scanline < jpeg->output_height) {
        JSAMPROW row = (JSAMPROW)array->values.data + jpeg->output_scanline * width * channels;
        jpeg_read_scanlines(jpeg, &row, 1);
    }
    if (jpeg->out_color_space == JCS_CMYK)
        inks_to_light(array->values.data, jpeg->output_height * width);
    return true;
}

static bool try_decoding(struct reading *reading, const struct ss_source *source,
                         struct ss_arrays *arrays)
{
    if (setjmp(reading->escape))
        return false;
    return decode(reading, source, arrays);
}

bool ss_read_jpeg(struct ss_source *source, struct ss_arrays *arrays, struct ss_error *error)
{
    if (!ss_source_read_all(source, error))
        return false;
    struct reading reading = {.progress.progress_monitor = limit_scans, .error = error};
    reading.jpeg.client_data = &reading;
    reading.jpeg.err = jpeg_std_error(&reading.handlers);
    reading.handlers.error_exit = give_up;
    reading.handlers.emit_message = judge_warning;
    bool done = try_decoding(&reading, source, arrays);
    jpeg_destroy_decompress(&reading.jpeg);
    return done;
}
