/* What the writer and the reader share of HDF5. Only this folder includes it. */
#pragma once

#include "store/array.h"

#include <hdf5.h>

/* Stops HDF5 from printing its error stack. The setting is per thread. */
void ss_h5_silence(void);

/* The innermost cause of the HDF5 call that has just failed. */
struct ss_h5_cause {
    char text[200];
};
struct ss_h5_cause ss_h5_cause(void);

/* Releases identifiers of any kind, passing over those that are negative. */
#define ss_h5_release(...)                                                                         \
    ss_h5_release_all((hid_t[]){__VA_ARGS__}, sizeof((hid_t[]){__VA_ARGS__}) / sizeof(hid_t))
void ss_h5_release_all(const hid_t *identifiers, size_t count);

/* Properties for creating an object that records no times. */
hid_t ss_h5_undated(hid_t property_class);

hid_t ss_h5_type(enum ss_stored_type type);
hid_t ss_h5_space(struct ss_extent extent);

/* A dataset's space, with `part.size[0]` rows selected from row `first` on. */
hid_t ss_h5_select_rows(hid_t dataset, size_t first, struct ss_extent part);

/* The checksum of a text too long for a dataset's header, where HDF5 would check it for us. */
#define SS_TEXT_CHECKSUM "crc32"
int64_t ss_text_checksum(const char *text);
