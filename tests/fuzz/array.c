/* The binary formats that we parse ourselves, gzipped or not. */
#include "fuzz/loading.h"

FUZZ_TARGET(array)
{
    const char *path = fuzz_file(bytes, size);
    if (!fuzz_is_format(path, "IDX NumPy PNM"))
        return;
    fuzz_load(path, (struct ss_data_options){0});
    fuzz_load(path, (struct ss_data_options){.patch = 2, .colour = true});
    fuzz_load(path, (struct ss_data_options){
                        .missing = 1 + size % 2, .no_data = "0", .scaling = size % 3});
    fuzz_load(path, (struct ss_data_options){.train_labels = {&path, 1}});
}
