/* Netpbm's PBM, PGM and PPM, in both their text (P1 to P3) and binary (P4 to P6) forms. */
#include "data/formats.h"

#include <ctype.h>
#include <string.h>

static const char *skip_space(const char *c)
{
    while (*(c += strspn(c, " \t\r\n\v\f")) == '#')
        c += strcspn(c, "\r\n");
    return c;
}

/* Takes up to `most_digits` digits. */
static bool take_number(const char **text, int most_digits, size_t *number)
{
    const char *start = skip_space(*text);
    *number = 0;
    for (*text = start; isdigit((unsigned char)**text) && *text - start < most_digits; ++*text)
        *number = 10 * *number + (size_t)(**text - '0');
    return *text > start;
}

static bool take_field(const char **text, size_t *number)
{
    return take_number(text, 9, number) && (isspace((unsigned char)**text) || **text == '#');
}

static bool read_text(const char *text, bool is_bitmap, size_t white, struct ss_array *array,
                      struct ss_error *error)
{
    if (!ss_array_could_fit(array, strlen(text), 1, error) ||
        !ss_array_allocate(array, white > UINT8_MAX ? SS_UINT16 : SS_UINT8, error))
        return false;
    for (size_t i = 0, count = ss_array_count(array), value; i < count; i++) {
        if (!take_number(&text, is_bitmap ? 1 : 9, &value) || value > white)
            return ss_reject(error, "the file is cut short or damaged at value %zu of %zu", i + 1,
                             count);
        ss_set_value(&array->values, i, (double)(is_bitmap ? !value : value));
    }
    return true;
}

/* Each row starts on a new byte, and a set bit is black. */
static bool read_bits(const unsigned char *bytes, size_t size, struct ss_array *array,
                      struct ss_error *error)
{
    size_t height = array->shape[0], width = array->shape[1], row_bytes = (width + 7) / 8;
    if (size < height * row_bytes)
        return ss_reject(error, "the file is cut short");
    if (!ss_array_allocate(array, SS_UINT8, error))
        return false;
    for (size_t row = 0; row < height; row++)
        for (size_t x = 0; x < width; x++)
            ss_set_value(&array->values, row * width + x,
                         !(bytes[row * row_bytes + x / 8] & 128 >> x % 8));
    return true;
}

static bool read_binary(struct ss_source *source, size_t offset, size_t white,
                        struct ss_array *array, struct ss_error *error)
{
    struct ss_encoding encoding = {white > UINT8_MAX ? 2 : 1, 'u', true};
    bool surplus; /* further pictures may follow */
    if (!ss_array_read(array, source, offset, encoding, &surplus, error))
        return false;
    for (size_t i = 0, count = ss_array_count(array); i < count; i++)
        if (ss_value(&array->values, i) > (double)white)
            return ss_reject(error, "the file is damaged: value %zu exceeds its maximum, %zu",
                             i + 1, white);
    return true;
}

bool ss_read_pnm(struct ss_source *source, struct ss_arrays *arrays, struct ss_error *error)
{
    if (!ss_source_read_all(source, error))
        return false;
    int type = source->bytes[1] - '0';
    bool is_bitmap = type % 3 == 1;
    const char *text = (const char *)source->bytes + 2;
    size_t width, height, white = 1;
    if (!take_field(&text, &width) || !take_field(&text, &height) ||
        (!is_bitmap && !take_field(&text, &white)) || white < 1 || white > UINT16_MAX)
        return ss_reject(error, "the P%d header is cut short or damaged", type);
    struct ss_array *array =
        ss_arrays_add_picture(arrays, height, width, type % 3 == 0 ? 3 : 1, error);
    if (!array)
        return false;
    text += *text == '#' ? strcspn(text, "\r\n") : 0;
    size_t offset = (size_t)(text - (const char *)source->bytes) + (*text != '\0');
    /* One byte ends the header, but some programs on Windows write two. */
    size_t binary_size = ss_array_count(array) * (white > UINT8_MAX ? 2 : 1);
    offset += text[0] == '\r' && text[1] == '\n' && source->size - offset == binary_size + 1;
    bool done = type <= 3   ? read_text(text, is_bitmap, white, array, error)
                : type == 4 ? read_bits(source->bytes + offset, source->size - offset, array, error)
                            : read_binary(source, offset, white, array, error);
    array->values.white = (double)white;
    return done;
}
