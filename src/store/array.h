/* How arrays and their places are described to the HDF5 writer and reader. */
#pragma once

#include "base/phrase.h"
#include "store/paths.h"

#include <stddef.h>
#include <stdint.h>

enum { SS_FORMAT_VERSION = 2, SS_MOST_AXES = 4 };

/* Row-major sizes. Rank 0 is a scalar. */
struct ss_extent {
    int rank;
    size_t size[SS_MOST_AXES];
};

/* SS_EXTENT(rows, columns). When reading, SS_ANY_SIZE leaves an axis open. */
#define SS_EXTENT(...)                                                                             \
    ((struct ss_extent){sizeof((size_t[]){__VA_ARGS__}) / sizeof(size_t), {__VA_ARGS__}})
#define SS_SCALAR ((struct ss_extent){0})
#define SS_ANY_SIZE SIZE_MAX

size_t ss_extent_count(struct ss_extent extent);

/* "3 x N", or "a single value". */
struct ss_phrase ss_extent_text(struct ss_extent extent);

enum ss_stored_type {
    SS_STORED_DOUBLE,
    SS_STORED_FLOAT,
    SS_STORED_INT8,
    SS_STORED_UINT8,
    SS_STORED_INT16,
    SS_STORED_UINT16,
    SS_STORED_INT32,
    SS_STORED_UINT32,
    SS_STORED_INT64,
    SS_STORED_UINT64,
};

/* The type of what `pointer` points at. */
/* clang-format off */
#define SS_STORED_TYPE(pointer)                                                                    \
    _Generic(*(pointer), double: SS_STORED_DOUBLE, float: SS_STORED_FLOAT,                         \
             int8_t: SS_STORED_INT8, uint8_t: SS_STORED_UINT8,                                     \
             int16_t: SS_STORED_INT16, uint16_t: SS_STORED_UINT16,                                 \
             int32_t: SS_STORED_INT32, uint32_t: SS_STORED_UINT32,                                 \
             int64_t: SS_STORED_INT64, uint64_t: SS_STORED_UINT64)
/* clang-format on */

/* A path for use within one statement: SS_AT(SS_PATH_METRIC, name). One that is too long
 * comes out empty, which the writer and the reader refuse. */
struct ss_stored_path {
    char text[1024];
};
SS_PRINTF(1) struct ss_stored_path ss_stored_path(const char *format, ...);
#define SS_AT(...) (ss_stored_path(__VA_ARGS__).text)

/* Rejects a user's name that cannot be one step of a path. */
bool ss_stored_name_check(const char *name, struct ss_error *error);
