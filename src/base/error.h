/* How the library reports failure: a function returns false or NULL, and fills in an error. */
#pragma once

#include <stdbool.h>

/* The values are the program's exit statuses. */
enum ss_status { SS_OK = 0, SS_FAILED = 1, SS_BAD_INPUT = 2 };

struct ss_error {
    enum ss_status status;
    char message[1024]; /* one line: the file, the place, the cause */
};

#define SS_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* Control characters in the message become spaces, so users' text cannot break the line. */
SS_PRINTF(3)
void ss_error_set(struct ss_error *error, enum ss_status status, const char *format, ...);

/* Puts a place in front of the message, with ": " between them. */
SS_PRINTF(2) void ss_error_prefix(struct ss_error *error, const char *format, ...);

static inline bool ss_false(void)
{
    return false;
}

/* These yield false, for `return ss_reject(error, ...)`. They are macros so that the compiler
 * and the static analyser can see that. */
#define ss_reject(error, ...) (ss_error_set(error, SS_BAD_INPUT, __VA_ARGS__), ss_false())
#define ss_fail(error, ...) (ss_error_set(error, SS_FAILED, __VA_ARGS__), ss_false())
#define ss_failed_at(error, ...) (ss_error_prefix(error, __VA_ARGS__), ss_false())
