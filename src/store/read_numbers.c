/* Reading numbers from an archive. */
#include "base/memory.h"
#include "store/reading.h"

#include <math.h>

bool ss_object_has_extent(const struct ss_object *object, struct ss_extent *expected,
                          struct ss_error *error)
{
    struct ss_extent found = object->extent;
    if (expected->rank == 0 && ss_extent_count(found) == 1)
        return true; /* MATLAB has no scalars */
    bool matches = found.rank == expected->rank;
    for (int axis = 0; matches && axis < found.rank; axis++)
        matches = expected->size[axis] == SS_ANY_SIZE || expected->size[axis] == found.size[axis];
    if (!matches)
        return ss_reject(error, "its shape is %s; expected %s", ss_extent_text(found).text,
                         ss_extent_text(*expected).text);
    *expected = found;
    return true;
}

static bool open_numbers(struct ss_object *object, struct ss_archive *archive, const char *path,
                         const char *attribute, struct ss_extent *expected, struct ss_error *error)
{
    if (!ss_object_open(object, archive, path, attribute, error))
        return false;
    if (object->kind == SS_STORED_GROUP || object->kind == SS_STORED_TEXTS)
        return ss_reject(error, "expected numbers, and found %s",
                         object->kind == SS_STORED_GROUP ? "a group" : "text");
    return ss_object_has_extent(object, expected, error);
}

/* Left alone, HDF5 would clamp: an index of -1 would pass as 0. */
static H5T_conv_ret_t refuse_misfit(H5T_conv_except_t problem, hid_t from, hid_t to, void *source,
                                    void *target, void *misfit)
{
    (void)problem, (void)from, (void)to, (void)source, (void)target;
    *(bool *)misfit = true;
    return H5T_CONV_UNHANDLED;
}

static bool transfer(const struct ss_object *object, enum ss_stored_type type, void *values,
                     hid_t memory, hid_t selection, struct ss_error *error)
{
    bool misfit = false;
    hid_t options = H5Pcreate(H5P_DATASET_XFER);
    if (type != SS_STORED_DOUBLE && type != SS_STORED_FLOAT)
        H5Pset_type_conv_cb(options, refuse_misfit, &misfit);
    bool ok =
        ss_intact(object->archive,
                  H5Dread(object->id, ss_h5_type(type), memory, selection, options, values), error);
    ss_h5_release(options);
    return ok && (!misfit || ss_reject(error, "holds a value that is out of range or not whole"));
}

static bool read_all(const struct ss_object *object, enum ss_stored_type type, void *values,
                     struct ss_error *error)
{
    return !ss_extent_count(object->extent) ||
           transfer(object, type, values, H5S_ALL, H5S_ALL, error);
}

bool ss_archive_typed(struct ss_archive *archive, const char *path, enum ss_stored_type type,
                      void *values, struct ss_extent extent, struct ss_error *error)
{
    struct ss_object object;
    bool ok = open_numbers(&object, archive, path, NULL, &extent, error) &&
              read_all(&object, type, values, error);
    return ss_object_close(&object, ok, error);
}

void *ss_archive_load_typed(struct ss_archive *archive, const char *path, enum ss_stored_type type,
                            struct ss_extent *extent, struct ss_error *error)
{
    struct ss_object object;
    void *values = NULL;
    if (open_numbers(&object, archive, path, NULL, extent, error)) {
        size_t count = ss_extent_count(*extent), item_size = H5Tget_size(ss_h5_type(type));
        if (ss_memory_suffices((double)count * (double)item_size, "it", error))
            values = ss_allocate(count, item_size, error);
    }
    if (ss_object_close(&object, values && read_all(&object, type, values, error), error))
        return values;
    free(values);
    return NULL;
}

bool ss_archive_rows(struct ss_archive *archive, const char *path, enum ss_stored_type type,
                     void *values, size_t first, struct ss_extent part, struct ss_error *error)
{
    struct ss_object object;
    struct ss_extent whole = part;
    whole.size[0] = SS_ANY_SIZE;
    bool ok = open_numbers(&object, archive, path, NULL, &whole, error) &&
              ((first <= whole.size[0] && part.size[0] <= whole.size[0] - first) ||
               ss_reject(error, "has only %zu rows", whole.size[0]));
    if (ok && ss_extent_count(part)) {
        hid_t memory = ss_h5_space(part), rows = ss_h5_select_rows(object.id, first, part);
        ok = transfer(&object, type, values, memory, rows, error);
        ss_h5_release(rows, memory);
    }
    return ss_object_close(&object, ok, error);
}

bool ss_archive_real(struct ss_archive *archive, const char *path, double *value,
                     struct ss_error *error)
{
    return ss_archive_array(archive, path, value, SS_SCALAR, error);
}

/* `integer` may be NULL. */
static bool read_attribute(struct ss_archive *archive, const char *path, const char *name,
                           double *real, int64_t *integer, struct ss_error *error)
{
    struct ss_object object;
    bool ok = open_numbers(&object, archive, path, name, &SS_SCALAR, error) &&
              ss_intact(archive, H5Aread(object.attribute, H5T_NATIVE_DOUBLE, real), error);
    if (ok && integer)
        ok = *real == floor(*real) && fabs(*real) <= 0x1p63
                 ? ss_intact(archive, H5Aread(object.attribute, H5T_NATIVE_INT64, integer), error)
                 : ss_reject(error, "%g is out of range or not whole", *real);
    return ss_object_close(&object, ok, error);
}

bool ss_archive_real_attribute(struct ss_archive *archive, const char *path, const char *name,
                               double *value, struct ss_error *error)
{
    return read_attribute(archive, path, name, value, NULL, error);
}

bool ss_archive_integer_attribute(struct ss_archive *archive, const char *path, const char *name,
                                  int64_t *value, struct ss_error *error)
{
    double real;
    return read_attribute(archive, path, name, &real, value, error);
}
