/* A fuzz target is one file, tests/fuzz/NAME.c, listed in local.mk:
 *
 *     FUZZ_TARGET(NAME) { ... parse `bytes` and `size`; abort() on a wrong result ... }
 *
 * `make fuzz` builds it for libFuzzer. `make check` replays tests/fuzz/seeds/NAME through it, so
 * an input that once found a fault becomes a test by being copied there. */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef void fuzz_function(const uint8_t *bytes, size_t size);

/* Writes the input to a file, which the next call replaces, and returns its path. */
const char *fuzz_file(const uint8_t *bytes, size_t size);

/* Aborts unless the error is one line about bad input. */
void fuzz_check_refusal(const struct ss_error *error);

/* Runs every file in a folder through the target, and returns how many there were. */
size_t fuzz_replay(const char *folder, fuzz_function *target);

#ifdef WITH_LIBFUZZER
#define FUZZ_ENTRY(name)                                                                           \
    int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)                                  \
    {                                                                                              \
        fuzz_##name(bytes, size);                                                                  \
        return 0;                                                                                  \
    }
#else
#include <criterion/criterion.h>
#define FUZZ_ENTRY(name)                                                                           \
    Test(fuzz, name)                                                                               \
    {                                                                                              \
        cr_assert_gt(fuzz_replay(SOURCE_DIR "/tests/fuzz/seeds/" #name, fuzz_##name), 0);          \
    }
#endif

#define FUZZ_TARGET(name)                                                                          \
    static fuzz_function fuzz_##name;                                                              \
    FUZZ_ENTRY(name)                                                                               \
    static void fuzz_##name(const uint8_t *bytes, size_t size)
