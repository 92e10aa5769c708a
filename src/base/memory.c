#include "base/memory.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

static void *out_of_memory(size_t count, size_t item_size, struct ss_error *error)
{
    ss_error_set(error, SS_FAILED, "out of memory, asking for %.3g MB",
                 (double)count * (double)item_size / 1e6);
    return NULL;
}

void *ss_allocate(size_t count, size_t item_size, struct ss_error *error)
{
    void *memory = calloc(count ? count : 1, item_size);
    return memory ? memory : out_of_memory(count, item_size, error);
}

void *ss_allocate_aligned(size_t count, size_t item_size, struct ss_error *error)
{
    if (count > SIZE_MAX / 2 / item_size)
        return out_of_memory(count, item_size, error);
    /* A weight matrix is read in scattered rows. On huge pages it fills the cache evenly and
     * spares the TLB. */
    size_t alignment = count * item_size >= HUGE_PAGE / 4 ? HUGE_PAGE : CACHE_LINE;
    size_t size = (count * item_size / alignment + 1) * alignment;
    void *memory = aligned_alloc(alignment, size);
    if (!memory)
        return out_of_memory(count, item_size, error);
#ifdef MADV_HUGEPAGE
    if (alignment == HUGE_PAGE)
        madvise(memory, size, MADV_HUGEPAGE);
#endif
    return memset(memory, 0, size);
}

bool ss_grow(void *address, size_t *capacity, size_t count, size_t item_size,
             struct ss_error *error)
{
    size_t wanted = SS_MAX(count, 2 * *capacity);
    void *items;
    memcpy(&items, address, sizeof items);
    items = wanted <= SIZE_MAX / 2 / item_size ? realloc(items, wanted * item_size) : NULL;
    if (!items) {
        out_of_memory(wanted, item_size, error);
        return false;
    }
    memcpy(address, &items, sizeof items);
    *capacity = wanted;
    return true;
}

char *ss_copy_text(const char *text, struct ss_error *error)
{
    return ss_format(error, "%s", text);
}

char *ss_format(struct ss_error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = ss_allocate(size, 1, error);
    if (!text)
        return NULL;
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

/* The limit that a container or a cluster's scheduler sets, in bytes; 0 for none. */
static double control_group_limit(void)
{
    char text[32] = "";
    FILE *file = fopen("/sys/fs/cgroup/memory.max", "r");
    if (!file)
        return 0;
    bool read = fgets(text, sizeof text, file) != NULL;
    fclose(file);
    return read ? strtod(text, NULL) : 0;
}

bool ss_memory_suffices(double bytes, const char *what, struct ss_error *error)
{
    if (bytes < 16e6)
        return true;
    double available = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        available = SS_MIN(available, (double)limit.rlim_cur);
    double group_limit = control_group_limit();
    if (group_limit > 0)
        available = SS_MIN(available, group_limit);
    return bytes <= available ||
           ss_reject(error, "%s needs %.1f GB of memory, and there is %.1f GB", what, bytes / 1e9,
                     available / 1e9);
}
