/* What every write to a store builds on: its first failure, its groups and its attributes. */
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

static bool make_group(struct ss_store *store, const char *path)
{
    if (H5Lexists(store->root, path, H5P_DEFAULT) > 0)
        return true;
    hid_t creation = ss_h5_undated(H5P_GROUP_CREATE);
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
