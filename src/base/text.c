#include "base/text.h"

#include "base/memory.h"
#include "base/utf8.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdint.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { DOS_END_OF_FILE = 26, ESCAPE = 27 };

struct buffer {
    char *bytes;
    size_t size, capacity;
};

bool ss_file_fits(size_t size, struct ss_error *error)
{
    if (size > SS_MAX_FILE_BYTES)
        return ss_reject(error, "the file holds %.1f GiB, and the limit is %zu GiB",
                         (double)size / (1 << 30), SS_MAX_FILE_BYTES >> 30);
    return ss_memory_suffices((double)size, "the file", error);
}

static bool read_to_end(int file, struct buffer *buffer, struct ss_error *error)
{
    struct stat status;
    if (fstat(file, &status) != 0)
        return ss_reject(error, "%s", strerror(errno));
    if (!S_ISREG(status.st_mode) && !S_ISFIFO(status.st_mode))
        return ss_reject(error, "this is a %s, not a file",
                         S_ISDIR(status.st_mode) ? "folder" : "device");
    for (;;) {
        /* One spare byte finds the end of the file, and another holds the closing zero. */
        size_t expected = SS_MAX(buffer->size, (size_t)status.st_size);
        if (expected + 2 > buffer->capacity &&
            !(ss_file_fits(expected, error) &&
              ss_grow(&buffer->bytes, &buffer->capacity, expected + 2, 1, error)))
            return false;
        ssize_t count =
            read(file, buffer->bytes + buffer->size, buffer->capacity - buffer->size - 1);
        if (count < 0 && errno != EINTR)
            return ss_reject(error, "%s", strerror(errno));
        if (count == 0)
            break;
        buffer->size += count > 0 ? (size_t)count : 0;
    }
    buffer->bytes[buffer->size] = '\0';
    return true;
}

void *ss_read_file(const char *path, size_t *size, struct ss_error *error)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        ss_error_set(error, SS_BAD_INPUT, "%s", strerror(errno));
        return NULL;
    }
    struct buffer buffer = {0};
    bool done = read_to_end(file, &buffer, error);
    close(file);
    if (!done) {
        free(buffer.bytes);
        return NULL;
    }
    *size = buffer.size;
    return buffer.bytes;
}

/* The encoding that the first bytes give away, or NULL. */
static const char *marked_encoding(const unsigned char *bytes, size_t size)
{
    static const struct {
        const char *mark, *encoding;
        size_t size;
    } marks[] = {
        {"\xff\xfe\0\0", "UTF-32LE", 4}, {"\0\0\xfe\xff", "UTF-32BE", 4},
        {"\xff\xfe", "UTF-16LE", 2},     {"\xfe\xff", "UTF-16BE", 2},
        {"\xef\xbb\xbf", "UTF-8", 3},
    };
    for (size_t i = 0; i < SS_COUNT(marks); i++)
        if (size >= marks[i].size && memcmp(bytes, marks[i].mark, marks[i].size) == 0)
            return marks[i].encoding;
    if (size >= 4 && bytes[0] && !bytes[1] && bytes[2] && !bytes[3])
        return "UTF-16LE";
    if (size >= 4 && !bytes[0] && bytes[1] && !bytes[2] && bytes[3])
        return "UTF-16BE";
    return NULL;
}

static bool is_control(unsigned char c)
{
    return c < '\t' || (c > '\r' && c < ' ' && c != DOS_END_OF_FILE && c != ESCAPE);
}

bool ss_looks_like_text(const void *bytes, size_t size)
{
    if (marked_encoding(bytes, size))
        return true;
    for (size_t i = 0; i < size; i++)
        if (is_control(((const unsigned char *)bytes)[i]))
            return false;
    return true;
}

static bool convert(const char *encoding, const void *bytes, size_t size, struct buffer *text,
                    struct ss_error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return ss_fail(error, "this system cannot convert %s text", encoding);
    char *input = (char *)bytes;
    bool done = true;
    while (done && size > 0) {
        done = SS_RESERVE(text->bytes, text->capacity, text->size + size + 8, error);
        if (!done)
            break;
        char *output = text->bytes + text->size;
        size_t room = text->capacity - text->size - 1;
        if (iconv(converter, &input, &size, &output, &room) == (size_t)-1 && errno != E2BIG)
            done = ss_reject(error, "this is not text, or is damaged: byte %zu is not %s",
                             (size_t)(input - (const char *)bytes) + 1, encoding);
        text->size = (size_t)(output - text->bytes);
    }
    iconv_close(converter);
    return done;
}

bool ss_encoding_is_guessed(const void *bytes, size_t size)
{
    if (marked_encoding(bytes, size))
        return false;
    for (size_t i = 0, length; i < size; i += length) {
        uint32_t code;
        length = ss_utf8_character((const char *)bytes + i, size - i, &code);
        if (length == 0)
            return true;
    }
    return false;
}

static bool to_utf8(const void *bytes, size_t size, struct buffer *text, struct ss_error *error)
{
    const char *encoding =
        ss_encoding_is_guessed(bytes, size) ? "Windows-1252" : marked_encoding(bytes, size);
    if (!SS_NEW(text->bytes, size + 1, error))
        return false;
    text->capacity = size + 1;
    if (encoding)
        return convert(encoding, bytes, size, text, error);
    memcpy(text->bytes, bytes, size);
    text->size = size;
    return true;
}

static bool tidy(struct buffer *text, struct ss_error *error)
{
    char *output = text->bytes;
    const char *input = text->bytes, *end = input + text->size;
    size_t line = 1;
    while (end - input >= 3 && memcmp(input, "\xef\xbb\xbf", 3) == 0)
        input += 3;
    if (input < end && end[-1] == DOS_END_OF_FILE)
        end--;
    while (input < end) {
        unsigned char c = (unsigned char)*input++;
        if (c == '\r') {
            input += input < end && *input == '\n';
            c = '\n';
        }
        if (is_control(c))
            return ss_reject(error, "this is not text, or is damaged: line %zu holds byte 0x%02x",
                             line, c);
        line += c == '\n';
        *output++ = (char)c;
    }
    *output = '\0';
    text->size = (size_t)(output - text->bytes);
    return true;
}

char *ss_decode_text(const void *bytes, size_t size, size_t *length, struct ss_error *error)
{
    struct buffer text = {0};
    if (!to_utf8(bytes, size, &text, error) || !tidy(&text, error)) {
        free(text.bytes);
        return NULL;
    }
    *length = text.size;
    return text.bytes;
}

char *ss_read_text(const char *path, size_t *length, struct ss_error *error)
{
    size_t size;
    void *bytes = ss_read_file(path, &size, error);
    char *text = bytes ? ss_decode_text(bytes, size, length, error) : NULL;
    free(bytes);
    if (!text)
        ss_error_prefix(error, "%s", path);
    return text;
}
