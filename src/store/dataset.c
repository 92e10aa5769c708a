/* Writing arrays and text. A small dataset lies in its checksummed header, and a large one in
 * checksummed chunks. Nothing is deflated: weights and times gain too little for the wait. */
#include "base/memory.h"
#include "store/writing.h"

#include <string.h>

enum { HEADER_BYTES = 60000, CHUNK_BYTES = 256 << 10 };

/* Rounds up, to at least 1. */
static size_t divide_up(size_t total, size_t divisor)
{
    return total > divisor ? (total - 1) / SS_MAX(1, divisor) + 1 : 1;
}

/* Chunks span the last axes and divide the others evenly, since a partial chunk takes the space
 * of a whole one. Returns the rows in a chunk. */
static size_t choose_chunks(hid_t creation, struct ss_extent extent, size_t item_size)
{
    hsize_t chunk[SS_MOST_AXES] = {1};
    size_t room = SS_MAX(1, CHUNK_BYTES / item_size);
    for (int axis = extent.rank - 1; axis >= 0; axis--) {
        size_t pieces = divide_up(extent.size[axis], room);
        chunk[axis] = divide_up(extent.size[axis], pieces);
        room /= SS_MAX(1, chunk[axis]);
    }
    H5Pset_chunk(creation, extent.rank, chunk);
    H5Pset_fletcher32(creation);
    return chunk[0];
}

static size_t row_count(struct ss_extent extent)
{
    return !ss_extent_count(extent) ? 0 : extent.rank ? extent.size[0] : 1;
}

struct ss_dataset ss_dataset_begin(struct ss_store *store, const char *path, hid_t type,
                                   struct ss_extent extent)
{
    struct ss_dataset dataset = {store, path, H5I_INVALID_HID, type, .extent = extent};
    if (!ss_store_make_groups(store, path, false))
        return dataset;
    size_t item_size = H5Tget_size(type), bytes = ss_extent_count(extent) * item_size;
    dataset.slab_rows = row_count(extent);
    dataset.row_bytes = bytes / SS_MAX(1, dataset.slab_rows);

    hid_t creation = ss_h5_undated(H5P_DATASET_CREATE), space = ss_h5_space(extent);
    if (bytes > HEADER_BYTES && extent.rank)
        dataset.slab_rows = choose_chunks(creation, extent, item_size);
    else if (bytes && bytes <= HEADER_BYTES)
        H5Pset_layout(creation, H5D_COMPACT);
    dataset.id = H5Dcreate2(store->root, path, type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    ss_store_did(store, path, dataset.id);
    ss_h5_release(space, creation);
    return dataset;
}

size_t ss_dataset_wanted(const struct ss_dataset *dataset)
{
    size_t left = row_count(dataset->extent) - dataset->rows_done;
    return ss_store_healthy(dataset->store) ? SS_MIN(dataset->slab_rows, left) : 0;
}

void ss_dataset_write(struct ss_dataset *dataset, const void *slab)
{
    struct ss_extent part = dataset->extent;
    part.size[0] = ss_dataset_wanted(dataset);
    hid_t memory = ss_h5_space(part);
    hid_t rows = ss_h5_select_rows(dataset->id, dataset->rows_done, part);
    ss_store_did(dataset->store, dataset->path,
                 H5Dwrite(dataset->id, dataset->type, memory, rows, H5P_DEFAULT, slab));
    ss_h5_release(rows, memory);
    dataset->rows_done += part.size[0];
}

void ss_dataset_end(struct ss_dataset *dataset, const char *axes)
{
    if (dataset->id >= 0)
        ss_store_did(dataset->store, dataset->path, H5Dclose(dataset->id));
    if (axes)
        ss_store_text_attribute(dataset->store, dataset->path, "axes", axes);
}

static void write_whole(struct ss_store *store, const char *path, hid_t type, const char *bytes,
                        struct ss_extent extent, const char *axes)
{
    struct ss_dataset dataset = ss_dataset_begin(store, path, type, extent);
    while (ss_dataset_wanted(&dataset))
        ss_dataset_write(&dataset, bytes + dataset.rows_done * dataset.row_bytes);
    ss_dataset_end(&dataset, axes);
}

void ss_store_typed(struct ss_store *store, const char *path, enum ss_stored_type type,
                    const void *values, struct ss_extent extent, const char *axes)
{
    write_whole(store, path, ss_h5_type(type), values, extent, axes);
}

void ss_store_real(struct ss_store *store, const char *path, double value)
{
    ss_store_array(store, path, &value, SS_SCALAR, NULL);
}

/* Text has a fixed length, since HDF5 keeps no checksum of variable-length data. */
static hid_t text_type(size_t length)
{
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, SS_MAX(1, length));
    H5Tset_strpad(type, H5T_STR_NULLPAD);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

void ss_store_text_attribute(struct ss_store *store, const char *path, const char *name,
                             const char *text)
{
    hid_t type = text_type(strlen(text));
    ss_store_attribute(store, path, name, type, text);
    ss_h5_release(type);
}

void ss_store_text(struct ss_store *store, const char *path, const char *text)
{
    hid_t type = text_type(strlen(text));
    write_whole(store, path, type, text, SS_SCALAR, NULL);
    ss_h5_release(type);
    if (strlen(text) > HEADER_BYTES)
        ss_store_integer_attribute(store, path, SS_TEXT_CHECKSUM, ss_text_checksum(text));
}

void ss_store_texts(struct ss_store *store, const char *path, const char *const *texts,
                    size_t count)
{
    ss_store_text_array(store, path, texts, SS_EXTENT(count));
}

void ss_store_text_array(struct ss_store *store, const char *path, const char *const *texts,
                         struct ss_extent extent)
{
    size_t count = ss_extent_count(extent), width = 1;
    for (size_t i = 0; i < count; i++)
        width = SS_MAX(width, strlen(texts[i]));
    char *padded = ss_store_healthy(store) ? ss_allocate(count, width, &store->error) : NULL;
    if (!padded)
        return;
    for (size_t i = 0; i < count; i++)
        strncpy(padded + i * width, texts[i], width);
    hid_t type = text_type(width);
    write_whole(store, path, type, padded, extent, NULL);
    ss_h5_release(type);
    free(padded);
}
