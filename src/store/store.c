/* The life of a store, with its groups and attributes. */
#include "base/memory.h"
#include "store/driver.h"
#include "store/series.h"
#include "store/writing.h"

#include <string.h>

bool ss_store_check(const struct ss_store *store, struct ss_error *error)
{
    if (store->error.status == SS_OK)
        return ss_atomic_file_check(store->file, error);
    *error = store->error;
    return false;
}

bool ss_store_healthy(struct ss_store *store)
{
    return store->error.status == SS_OK && ss_atomic_file_check(store->file, &store->error);
}

bool ss_store_did(struct ss_store *store, const char *path, int64_t result)
{
    return ss_store_healthy(store) &&
           (result >= 0 || ss_fail(&store->error, "%s: cannot write %s: %s", store->path, path,
                                   ss_h5_cause().text));
}

static hid_t undated(hid_t property_class)
{
    hid_t properties = H5Pcreate(property_class);
    H5Pset_obj_track_times(properties, false);
    return properties;
}

/* The format of HDF5 1.10 is the first to checksum all of its metadata. */
static void create_root(struct ss_store *store)
{
    ss_h5_silence();
    store->driver = ss_driver_register();
    hid_t creation = undated(H5P_FILE_CREATE), access = H5Pcreate(H5P_FILE_ACCESS);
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

static bool make_group(struct ss_store *store, const char *path)
{
    if (H5Lexists(store->root, path, H5P_DEFAULT) > 0)
        return true;
    hid_t creation = undated(H5P_GROUP_CREATE);
    hid_t group = H5Gcreate2(store->root, path, H5P_DEFAULT, creation, H5P_DEFAULT);
    bool ok = ss_store_did(store, path, group);
    ss_h5_release(group, creation);
    return ok;
}

bool ss_store_make_groups(struct ss_store *store, const char *path, bool itself)
{
    ss_h5_silence();
    if (!ss_store_healthy(store))
        return false;
    struct ss_stored_path above = ss_stored_path("%s", path);
    if (above.text[0] != '/')
        return ss_fail(&store->error, "%s: a path in the file is too long, or not absolute",
                       store->path);
    for (char *slash = above.text; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        if (!make_group(store, above.text))
            return false;
    }
    return !itself || strcmp(path, "/") == 0 || make_group(store, path);
}

void ss_store_group(struct ss_store *store, const char *path)
{
    ss_store_make_groups(store, path, true);
}

void ss_store_attribute(struct ss_store *store, const char *path, const char *name, hid_t type,
                        const void *value)
{
    if (!ss_store_make_groups(store, path, true))
        return;
    hid_t object = H5Oopen(store->root, path, H5P_DEFAULT), space = ss_h5_space(SS_SCALAR);
    if (H5Aexists(object, name) > 0)
        H5Adelete(object, name);
    hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    if (ss_store_did(store, path, attribute))
        ss_store_did(store, path, H5Awrite(attribute, type, value));
    ss_h5_release(attribute, space, object);
}

void ss_store_real_attribute(struct ss_store *store, const char *path, const char *name,
                             double value)
{
    ss_store_attribute(store, path, name, H5T_NATIVE_DOUBLE, &value);
}

void ss_store_integer_attribute(struct ss_store *store, const char *path, const char *name,
                                int64_t value)
{
    ss_store_attribute(store, path, name, H5T_NATIVE_INT64, &value);
}
