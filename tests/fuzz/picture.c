/* Our use of libpng, libjpeg, libtiff and stb_image. */
#include "fuzz/loading.h"

FUZZ_TARGET(picture)
{
    const char *path = fuzz_file(bytes, size);
    if (fuzz_is_format(path, "PNG JPEG TIFF BMP"))
        fuzz_load(path,
                  (struct ss_data_options){.patch = 2, .colour = size % 2, .alpha = size % 5});
}
