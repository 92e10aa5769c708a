/* For plain loops that the compiler turns into vector code. */
#pragma once

/* Compiles a static function once per instruction set, and lets the loader choose. All versions
 * give the same bits. ThreadSanitizer is not yet running at that moment, and would crash in the
 * code that chooses. */
#if defined(__x86_64__) && defined(__gnu_linux__) && !defined(__clang__) &&                        \
    !defined(__SANITIZE_THREAD__)
#define SS_VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define SS_VECTORISED
#endif

/* For the parts of such a function, which must take on its instruction set. */
#define SS_INLINED static inline __attribute__((always_inline))
