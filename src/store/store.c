/* The life of a store. */
#include "base/memory.h"
#include "store/driver.h"
#include "store/series.h"
#include "store/writing.h"

/* The format of HDF5 1.10 is the first to checksum all of its metadata. */
static void create_root(struct ss_store *store)
{
    ss_h5_silence();
    store->driver = ss_driver_register();
    hid_t creation = ss_h5_undated(H5P_FILE_CREATE), access = H5Pcreate(H5P_FILE_ACCESS);
    if (ss_driver_select(access, store->driver, store->file) &&
        H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110) >= 0)
        store->root = H5Fcreate(store->path, H5F_ACC_TRUNC, creation, access);
    ss_store_did(store, "/", store->root);
    ss_h5_release(creation, access);
}

struct ss_store *ss_store_create(const char *path, struct ss_error *error)
{
    struct ss_store *store;
    if (!SS_NEW(store, 1, error))
        return NULL;
    store->driver = store->root = H5I_INVALID_HID;
    store->path = ss_copy_text(path, error);
    store->file = store->path ? ss_atomic_file_create(path, error) : NULL;
    if (store->file) {
        create_root(store);
        ss_store_integer_attribute(store, "/", "format_version", SS_FORMAT_VERSION);
        /* A full disk shows now, and not after the run. */
        ss_store_did(store, "/", H5Fflush(store->root, H5F_SCOPE_LOCAL));
        if (ss_store_check(store, error))
            return store;
    }
    ss_store_discard(store);
    return NULL;
}

bool ss_store_commit(struct ss_store *store, struct ss_error *error)
{
    ss_h5_silence();
    ss_series_save_all(store, store, "");
    ss_store_did(store, "/", H5Fclose(store->root));
    store->root = H5I_INVALID_HID;
    bool ok = ss_store_check(store, error);
    if (ok) {
        ok = ss_atomic_file_commit(store->file, error);
        store->file = NULL;
    }
    ss_store_discard(store);
    return ok;
}

void ss_store_discard(struct ss_store *store)
{
    if (!store)
        return;
    ss_h5_release(store->root, store->driver);
    ss_series_free_all(store);
    ss_atomic_file_discard(store->file);
    free(store->path);
    free(store);
}
