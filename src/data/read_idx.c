/* IDX, the format of MNIST: two zero bytes, a type, a rank, the shape, then big-endian numbers. */
#include "data/formats.h"

bool ss_read_idx(struct ss_source *source, struct ss_arrays *arrays, struct ss_error *error)
{
    static const struct ss_encoding encodings[] = {
        [0x08] = {1, 'u', true}, [0x09] = {1, 'i', true}, [0x0b] = {2, 'i', true},
        [0x0c] = {4, 'i', true}, [0x0d] = {4, 'f', true}, [0x0e] = {8, 'f', true},
    };
    size_t rank = source->bytes[3], offset = 4 + 4 * rank, shape[SS_MAX_RANK];
    if (source->size < offset)
        return ss_reject(error, "the file is cut short within its IDX header");
    for (size_t i = 0; i < rank && i < SS_MAX_RANK; i++)
        shape[i] = ss_unpack(source->bytes + 4 + 4 * i, 4, true);
    struct ss_array *array = ss_arrays_add(arrays, rank, shape, error);
    bool surplus;
    if (!array ||
        !ss_array_read(array, source, offset, encodings[source->bytes[2]], &surplus, error))
        return false;
    array->axes = rank == 3 ? "nhw" : NULL;
    return !surplus ||
           ss_reject(error, "the file is damaged: it is longer than its IDX header says");
}
