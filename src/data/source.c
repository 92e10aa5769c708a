#include "data/source.h"

#include "base/memory.h"
#include "base/text.h"

#include <errno.h>
#include <stdint.h>
#include <string.h>
#include <sys/stat.h>

enum { HEAD_BYTES = 4096, LARGEST_READ = 1 << 24 };

bool ss_source_open(struct ss_source *source, const char *path, struct ss_error *error)
{
    *source = (struct ss_source){.path = path};
    struct stat status;
    if (stat(path, &status) != 0)
        return ss_reject(error, "%s", strerror(errno));
    if (!S_ISREG(status.st_mode) && !S_ISFIFO(status.st_mode))
        return ss_reject(error, "this is not an ordinary file");
    source->file_size = S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
    source->file = gzopen(path, "rbe");
    if (!source->file)
        return errno == ENOMEM ? ss_fail(error, "out of memory")
                               : ss_reject(error, "%s", strerror(errno));
    source->gzipped = !gzdirect(source->file);
    return ss_source_fill(source, HEAD_BYTES, error);
}

static bool stream_is_sound(gzFile file, struct ss_error *error)
{
    int code;
    gzerror(file, &code);
    if (code == Z_ERRNO)
        return ss_reject(error, "%s", strerror(errno));
    if (code == Z_MEM_ERROR)
        return ss_fail(error, "out of memory");
    return code == Z_OK ||
           ss_reject(error, "the gzip data is %s", code == Z_BUF_ERROR ? "cut short" : "damaged");
}

bool ss_source_fill(struct ss_source *source, size_t size, struct ss_error *error)
{
    while (source->file && source->size < size) {
        size_t step = SS_MIN(SS_MAX(source->size, HEAD_BYTES), LARGEST_READ);
        step = SS_MIN(step, size - source->size);
        if (!ss_file_fits(source->size, error) ||
            !SS_RESERVE(source->bytes, source->capacity, source->size + step + 1, error))
            return false;
        int count = gzread(source->file, source->bytes + source->size, (unsigned)step);
        source->size += (size_t)SS_MAX(count, 0);
        source->bytes[source->size] = 0;
        if (count < (int)step)
            return stream_is_sound(source->file, error);
    }
    return true;
}

bool ss_source_read_all(struct ss_source *source, struct ss_error *error)
{
    return ss_file_fits(source->file_size, error) && ss_source_fill(source, SIZE_MAX, error);
}

char *ss_source_text(struct ss_source *source, struct ss_error *error)
{
    size_t length;
    if (!ss_memory_suffices(2.0 * (double)source->file_size, "reading the text", error) ||
        !ss_source_read_all(source, error))
        return NULL;
    source->encoding_is_guessed = ss_encoding_is_guessed(source->bytes, source->size);
    char *text = ss_decode_text(source->bytes, source->size, &length, error);
    free(source->bytes);
    source->bytes = NULL;
    source->size = source->capacity = 0;
    return text;
}

bool ss_source_has(const struct ss_source *source, size_t offset, const char *bytes, size_t size)
{
    return source->size >= offset + size && memcmp(source->bytes + offset, bytes, size) == 0;
}

void ss_source_close(struct ss_source *source)
{
    if (source->file)
        gzclose(source->file);
    free(source->bytes);
    *source = (struct ss_source){0};
}
