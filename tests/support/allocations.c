#include "support/allocations.h"

#include <criterion/criterion.h>
#include <errno.h>
#include <string.h>

static bool watching;
static int until_failure;
static void *live[20000];
static size_t live_count;

static bool refuses(void)
{
    if (!watching || --until_failure != 0)
        return false;
    errno = ENOMEM;
    return true;
}

static void *noted(void *memory)
{
    if (watching && memory && live_count < sizeof live / sizeof *live)
        live[live_count++] = memory;
    return memory;
}

static void forget(const void *memory)
{
    for (size_t i = watching ? live_count : 0; i-- > 0;)
        if (live[i] == memory) {
            live[i] = live[--live_count];
            return;
        }
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's --wrap fixes these names. */
void *__real_calloc(size_t count, size_t size);
void *__real_aligned_alloc(size_t alignment, size_t size);
void *__real_realloc(void *memory, size_t size);
void __real_free(void *memory);

void *__wrap_calloc(size_t count, size_t size)
{
    return refuses() ? NULL : noted(__real_calloc(count, size));
}

void *__wrap_aligned_alloc(size_t alignment, size_t size)
{
    return refuses() ? NULL : noted(__real_aligned_alloc(alignment, size));
}

void *__wrap_realloc(void *memory, size_t size)
{
    if (refuses())
        return NULL;
    forget(memory);
    return noted(__real_realloc(memory, size));
}

void __wrap_free(void *memory)
{
    forget(memory);
    __real_free(memory);
}
/* NOLINTEND(bugprone-reserved-identifier) */

int assert_survives_failed_allocations(bool (*work)(struct ss_error *error))
{
    for (int failing = 1;; failing++) {
        struct ss_error error = {0};
        until_failure = failing;
        watching = true;
        bool ok = work(&error);
        watching = false;
        if (live_count > 0)
            cr_assert_fail("failing allocation %d leaks %zu others", failing, live_count);
        if (until_failure > 0) {
            cr_assert(ok, "%s", error.message);
            return failing - 1;
        }
        if (ok || error.status != SS_FAILED || !strstr(error.message, "out of memory"))
            cr_assert_fail("failing allocation %d gives \"%s\"", failing, error.message);
    }
}
