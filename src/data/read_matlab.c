/* A variable of a MATLAB file of version 5 to 7, through matio. */
#include "base/memory.h"
#include "data/formats.h"

#include <matio.h>
#include <string.h>

enum { HEADER_BYTES = 128, TAG_BYTES = 8 };

static void ignore_message(int level, char *message) /* NOLINT(readability-non-const-parameter) */
{
    (void)level, (void)message;
}

/* Unpacks a compressed variable only to see that it is whole. */
static bool inflates(unsigned char *bytes, size_t size, bool big_endian)
{
    unsigned char scrap[1 << 14];
    z_stream stream = {.next_in = bytes, .avail_in = (uInt)size};
    unsigned long long promised = 0;
    int status = inflateInit(&stream);
    while (status == Z_OK) {
        stream.next_out = scrap;
        stream.avail_out = sizeof scrap;
        status = inflate(&stream, Z_NO_FLUSH);
        if (!promised && stream.total_out >= TAG_BYTES)
            promised = TAG_BYTES + ss_unpack(scrap + 4, 4, big_endian);
    }
    inflateEnd(&stream);
    /* The padding at the end may be left out. */
    return status == Z_STREAM_END && promised && stream.total_out + TAG_BYTES > promised;
}

/* matio fills in zeros, or stops without a word, where a file is cut short or fails its checksum.
 */
static bool is_whole(struct ss_source *source, struct ss_error *error)
{
    if (source->size < HEADER_BYTES)
        return ss_reject(error, "the MATLAB file is cut short");
    bool big_endian = source->bytes[HEADER_BYTES - 2] == 'M';
    for (size_t at = HEADER_BYTES, size; at < source->size; at += TAG_BYTES + size) {
        unsigned char *tag = source->bytes + at;
        if (source->size - at < TAG_BYTES ||
            (size = ss_unpack(tag + 4, 4, big_endian)) > source->size - at - TAG_BYTES)
            return ss_reject(error, "the MATLAB file is cut short");
        if (ss_unpack(tag, 4, big_endian) == MAT_T_COMPRESSED &&
            !inflates(tag + TAG_BYTES, size, big_endian))
            return ss_reject(error, "the MATLAB file is damaged after byte %zu", at);
    }
    return true;
}

static bool is_real_array(const matvar_t *variable)
{
    bool usable = variable->name && variable->dims && !variable->isComplex &&
                  variable->class_type >= MAT_C_DOUBLE && variable->class_type <= MAT_C_UINT64;
    for (int i = 0; usable && i < variable->rank; i++)
        usable = variable->dims[i] > 0;
    return usable;
}

static struct ss_encoding encoding_of(const matvar_t *variable)
{
    enum matio_classes class = variable->class_type;
    bool is_unsigned = class == MAT_C_UINT8 || class == MAT_C_UINT16 || class == MAT_C_UINT32 ||
                       class == MAT_C_UINT64;
    return (struct ss_encoding){
        .kind = variable->isLogical && class == MAT_C_UINT8 ? 'b'
                : class <= MAT_C_SINGLE                     ? 'f'
                : is_unsigned                               ? 'u'
                                                            : 'i',
        .size = (unsigned)Mat_SizeOfClass(class),
        .big_endian = SS_HOST_IS_BIG_ENDIAN,
    };
}

static bool read_variable(mat_t *file, matvar_t *variable, size_t file_size,
                          struct ss_arrays *arrays, struct ss_error *error)
{
    if (!variable || !is_real_array(variable))
        return ss_reject(error, "the variable is damaged");
    struct ss_array *array = ss_arrays_add(arrays, (size_t)variable->rank, variable->dims, error);
    if (!array ||
        !ss_array_could_fit(array, file_size, variable->compression ? SS_DEFLATE_RATIO : 1, error))
        return false;
    array->column_major = array->from_matlab = true;
    struct ss_encoding encoding = encoding_of(variable);
    size_t size = ss_array_count(array) * encoding.size;
    if (!ss_memory_suffices(2.0 * (double)size, "the variable", error))
        return false;
    if (Mat_VarReadDataAll(file, variable) != 0 || !variable->data || variable->nbytes != size)
        return ss_reject(error, "its values are damaged");
    return ss_array_decode(array, variable->data, encoding, error);
}

static bool offer_variables(mat_t *file, struct ss_choice *choice, struct ss_error *error)
{
    bool done = true;
    for (matvar_t *variable; done && (variable = Mat_VarReadNextInfo(file)); Mat_VarFree(variable))
        if (is_real_array(variable))
            done = ss_offer_array(choice, variable->name, (size_t)variable->rank, variable->dims,
                                  error);
        else if (variable->class_type == MAT_C_CELL && variable->name && choice->wanted &&
                 strcmp(variable->name, choice->wanted) == 0)
            done = ss_reject(error,
                             "\"%.100s\" is a cell array, which cannot be read; save it as "
                             "numbers, or labels as a text file with one on each line",
                             variable->name);
    return done;
}

bool ss_read_matlab(struct ss_source *source, struct ss_arrays *arrays, struct ss_error *error)
{
    if (!ss_source_read_all(source, error) || !is_whole(source, error))
        return false;
    Mat_LogInitFunc("spikesom", ignore_message);
    mat_t *file = Mat_Open(source->path, MAT_ACC_RDONLY);
    if (!file)
        return ss_reject(error, "the MATLAB file is damaged");
    struct ss_choice choice = {.wanted = source->array};
    const char *name =
        offer_variables(file, &choice, error) ? ss_chosen_array(&choice, source, error) : NULL;
    bool done = false;
    if (name) {
        matvar_t *variable = Mat_VarReadInfo(file, name);
        done = read_variable(file, variable, source->size, arrays, error) ||
               ss_failed_at(error, "%s", name);
        Mat_VarFree(variable);
    }
    ss_names_free(&choice.offered);
    Mat_Close(file);
    return done;
}
