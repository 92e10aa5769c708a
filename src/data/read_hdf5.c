/* A dataset of an HDF5 file, which MATLAB's version 7.3 also is. Nothing outside the file is read:
 * only hard links are followed, and external or virtual storage is refused. */
#include "base/memory.h"
#include "data/formats.h"

#include <hdf5.h>
#include <string.h>

/* Identifiers are negative where HDF5 has failed, and it fails again when given those. */
struct dataset {
    hid_t id, space, type, creation;
    bool lies_elsewhere;
    int rank; /* negative where it cannot be read */
    size_t shape[H5S_MAX_RANK];
    struct ss_encoding encoding; /* the kind is 0 for all but real numbers */
};

static struct dataset open_dataset(hid_t file, const char *name)
{
    H5L_info_t link;
    bool is_linked = H5Lget_info(file, name, &link, H5P_DEFAULT) >= 0 && link.type != H5L_TYPE_HARD;
    struct dataset set = {.id = is_linked ? H5I_INVALID_HID : H5Dopen2(file, name, H5P_DEFAULT)};
    set.creation = H5Dget_create_plist(set.id);
    /* Merely asking a virtual dataset for its extent can open other files. */
    set.lies_elsewhere = is_linked || H5Pget_layout(set.creation) == H5D_VIRTUAL ||
                         H5Pget_external_count(set.creation) > 0;
    set.space = set.lies_elsewhere ? H5I_INVALID_HID : H5Dget_space(set.id);
    set.type = H5Dget_type(set.id);
    hsize_t shape[H5S_MAX_RANK];
    set.rank = H5Sget_simple_extent_dims(set.space, shape, NULL);
    for (int i = 0; i < set.rank; i++)
        set.shape[i] = (size_t)SS_MIN(shape[i], SIZE_MAX);
    set.encoding.size = H5Tget_size(set.type);
    H5T_class_t class = set.encoding.size <= 16 ? H5Tget_class(set.type) : H5T_NO_CLASS;
    if (class == H5T_FLOAT)
        set.encoding.kind = 'f';
    else if (class == H5T_INTEGER)
        set.encoding.kind = H5Tget_sign(set.type) == H5T_SGN_NONE ? 'u' : 'i';
    else if (class == H5T_ENUM && H5Tget_nmembers(set.type) == 2) /* h5py's booleans */
        set.encoding.kind = 'b';
    return set;
}

static void close_dataset(const struct dataset *set)
{
    H5Pclose(set->creation);
    H5Tclose(set->type);
    H5Sclose(set->space);
    H5Dclose(set->id);
}

static bool has_matlab_class(hid_t dataset, const char *wanted)
{
    char class[16] = "";
    hid_t attribute = H5Aopen(dataset, "MATLAB_class", H5P_DEFAULT);
    hid_t space = H5Aget_space(attribute), type = H5Tcopy(H5T_C_S1);
    bool found = H5Sget_simple_extent_npoints(space) == 1 && H5Tset_size(type, sizeof class) >= 0 &&
                 H5Aread(attribute, type, class) >= 0;
    H5Tclose(type);
    H5Sclose(space);
    H5Aclose(attribute);
    return found && strncmp(class, wanted, sizeof class) == 0;
}

struct search {
    struct ss_choice choice;
    bool from_matlab, failed;
    struct ss_error *error;
};

static bool is_group_or_type(hid_t file, const char *name)
{
    hid_t object = H5Oopen(file, name, H5P_DEFAULT);
    H5I_type_t type = H5Iget_type(object);
    H5Oclose(object);
    return type == H5I_GROUP || type == H5I_DATATYPE;
}

/* What cannot be examined may be the very array that the user means, so it is offered too. */
static bool offer(struct search *search, hid_t file, const char *name, H5L_type_t link)
{
    if (link == H5L_TYPE_SOFT || (search->from_matlab && name[0] == '#') ||
        (link == H5L_TYPE_HARD && is_group_or_type(file, name)))
        return true;
    struct dataset set = open_dataset(file, name);
    bool is_numeric = set.encoding.kind && set.rank > 0 &&
                      !(search->from_matlab && (has_matlab_class(set.id, "char") ||
                                                H5Aexists(set.id, "MATLAB_empty") > 0));
    close_dataset(&set);
    if (set.rank < 0)
        return ss_offer_array(&search->choice, name, 2, (size_t[]){2, 2}, search->error);
    return !is_numeric ||
           ss_offer_array(&search->choice, name, (size_t)set.rank, set.shape, search->error);
}

static herr_t visit(hid_t file, const char *name, const H5L_info_t *link, void *context)
{
    struct search *search = context;
    search->failed = !offer(search, file, name, link->type);
    return search->failed;
}

static bool is_readable(const struct dataset *set, const struct ss_array *array, size_t file_size,
                        struct ss_error *error)
{

    int filters = H5Pget_nfilters(set->creation);
    for (int i = 0; i < filters; i++) {
        H5Z_filter_t filter =
            H5Pget_filter2(set->creation, (unsigned)i, NULL, NULL, NULL, 0, NULL, NULL);
        if (H5Zfilter_avail(filter) <= 0)
            return ss_reject(
                error, "it is compressed with filter %d, which this HDF5 lacks; save it with gzip",
                filter);
    }
    /* Parts never written take no room, so this bound is generous even without compression. */
    return ss_array_could_fit(array, file_size, SS_DEFLATE_RATIO * (filters > 0 ? 8 : 1), error);
}

static bool read_values(const struct dataset *set, struct ss_source *source, bool from_matlab,
                        struct ss_arrays *arrays, struct ss_error *error)
{
    if (set->lies_elsewhere)
        return ss_reject(error, "its values lie in another file, and links are not followed");
    if (set->rank < 0)
        return ss_reject(error, "it is damaged, or needs a newer HDF5 than %d.%d", H5_VERS_MAJOR,
                         H5_VERS_MINOR);
    /* MATLAB stores its column-major arrays with their axes reversed. */
    size_t shape[H5S_MAX_RANK];
    for (int i = 0; i < set->rank; i++)
        shape[i] = set->shape[from_matlab ? set->rank - 1 - i : i];
    struct ss_array *array = ss_arrays_add(arrays, (size_t)set->rank, shape, error);
    enum ss_value_type type = ss_type_for(set->encoding);
    if (!array || !is_readable(set, array, source->file_size, error) ||
        !ss_array_allocate(array, type, error))
        return false;
    array->column_major = array->from_matlab = from_matlab;
    if (set->encoding.kind == 'b' || (from_matlab && has_matlab_class(set->id, "logical")))
        array->values.white = 1;
    hid_t native = type == SS_UINT8    ? H5T_NATIVE_UINT8
                   : type == SS_UINT16 ? H5T_NATIVE_UINT16
                   : type == SS_FLOAT  ? H5T_NATIVE_FLOAT
                                       : H5T_NATIVE_DOUBLE;
    return H5Dread(set->id, native, H5S_ALL, H5S_ALL, H5P_DEFAULT, array->values.data) >= 0 ||
           ss_reject(error, "its values are damaged");
}

static bool read_file(hid_t file, struct ss_source *source, struct ss_arrays *arrays,
                      struct ss_error *error)
{
    struct search search = {.choice.wanted = source->array,
                            .from_matlab = ss_source_has(source, 0, "MATLAB", 6),
                            .error = error};
    herr_t status = H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, visit, &search);
    if (status < 0 && !search.failed)
        ss_error_set(error, SS_BAD_INPUT, "the HDF5 file is damaged");
    const char *name = status == 0 ? ss_chosen_array(&search.choice, source, error) : NULL;
    bool done = false;
    if (name) {
        struct dataset set = open_dataset(file, name);
        done = read_values(&set, source, search.from_matlab, arrays, error) ||
               ss_failed_at(error, "%s", name);
        close_dataset(&set);
    }
    ss_names_free(&search.choice.offered);
    return done;
}

bool ss_read_hdf5(struct ss_source *source, struct ss_arrays *arrays, struct ss_error *error)
{
    bool done;
    H5E_BEGIN_TRY
    {
        hid_t file = H5Fopen(source->path, H5F_ACC_RDONLY, H5P_DEFAULT);
        done =
            file >= 0
                ? read_file(file, source, arrays, error)
                : ss_reject(error,
                            "the HDF5 file is cut short, damaged, or open for writing elsewhere");
        H5Fclose(file);
    }
    H5E_END_TRY
    return done;
}
