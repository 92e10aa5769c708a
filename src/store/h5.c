#include "store/h5.h"

#include <stdio.h>
#include <string.h>
#include <zlib.h>

void ss_h5_silence(void)
{
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

static herr_t note_cause(unsigned depth, const H5E_error2_t *entry, void *context)
{
    struct ss_h5_cause *cause = context;
    if (depth == 0 && entry->desc)
        snprintf(cause->text, sizeof cause->text, "%.*s", (int)strcspn(entry->desc, ":\n"),
                 entry->desc);
    return 0;
}

struct ss_h5_cause ss_h5_cause(void)
{
    struct ss_h5_cause cause = {"no cause given"};
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, note_cause, &cause);
    return cause;
}

void ss_h5_release_all(const hid_t *identifiers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (identifiers[i] >= 0)
            H5Idec_ref(identifiers[i]);
}

hid_t ss_h5_undated(hid_t property_class)
{
    hid_t properties = H5Pcreate(property_class);
    H5Pset_obj_track_times(properties, false);
    return properties;
}

hid_t ss_h5_type(enum ss_stored_type type)
{
    const hid_t types[] = {
        [SS_STORED_DOUBLE] = H5T_NATIVE_DOUBLE, [SS_STORED_FLOAT] = H5T_NATIVE_FLOAT,
        [SS_STORED_INT8] = H5T_NATIVE_INT8,     [SS_STORED_UINT8] = H5T_NATIVE_UINT8,
        [SS_STORED_INT16] = H5T_NATIVE_INT16,   [SS_STORED_UINT16] = H5T_NATIVE_UINT16,
        [SS_STORED_INT32] = H5T_NATIVE_INT32,   [SS_STORED_UINT32] = H5T_NATIVE_UINT32,
        [SS_STORED_INT64] = H5T_NATIVE_INT64,   [SS_STORED_UINT64] = H5T_NATIVE_UINT64};
    return types[type];
}

static void copy_sizes(hsize_t *sizes, struct ss_extent extent)
{
    for (int axis = 0; axis < extent.rank; axis++)
        sizes[axis] = extent.size[axis];
}

hid_t ss_h5_space(struct ss_extent extent)
{
    hsize_t sizes[SS_MOST_AXES];
    copy_sizes(sizes, extent);
    return extent.rank ? H5Screate_simple(extent.rank, sizes, NULL) : H5Screate(H5S_SCALAR);
}

hid_t ss_h5_select_rows(hid_t dataset, size_t first, struct ss_extent part)
{
    hsize_t start[SS_MOST_AXES] = {first}, sizes[SS_MOST_AXES];
    copy_sizes(sizes, part);
    hid_t space = H5Dget_space(dataset);
    if (part.rank == 0 || H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, sizes, NULL) >= 0)
        return space;
    ss_h5_release(space);
    return H5I_INVALID_HID;
}

int64_t ss_text_checksum(const char *text)
{
    return (int64_t)crc32_z(0, (const Bytef *)text, strlen(text));
}
