/* Our use of HDF5, matio and libzip. */
#include "fuzz/loading.h"

FUZZ_TARGET(container)
{
    const char *path = fuzz_file(bytes, size);
    if (fuzz_is_format(path, "HDF5 MATLAB .npz"))
        fuzz_load(path, (struct ss_data_options){.label = size % 2 ? "labels" : NULL});
}
