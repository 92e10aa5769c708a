/* Our use of HDF5 and matio. */
#include "fuzz/loading.h"

FUZZ_TARGET(container)
{
    const char *path = fuzz_file(bytes, size);
    if (fuzz_is_format(path, "HDF5 MATLAB"))
        fuzz_load(path, (struct ss_data_options){.label = size % 2 ? "labels" : NULL});
}
