#include "store/driver.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#if H5_VERSION_GE(1, 13, 0)
#include <H5FDdevelop.h>
#endif

struct driven_file {
    H5FD_t base;
    struct ss_atomic_file *file;
    haddr_t allocated, written; /* HDF5's "end of addresses" and "end of file" */
};

static H5FD_t *open_file(const char *name, unsigned flags, hid_t properties, haddr_t most)
{
    (void)name, (void)flags, (void)most;
    struct ss_atomic_file *const *file = H5Pget_driver_info(properties);
    struct driven_file *driven = file ? calloc(1, sizeof *driven) : NULL;
    if (driven)
        driven->file = *file;
    return (H5FD_t *)driven;
}

static herr_t close_file(H5FD_t *base)
{
    free(base);
    return 0;
}

static herr_t query(const H5FD_t *base, unsigned long *features)
{
    (void)base;
    *features = H5FD_FEAT_AGGREGATE_METADATA | H5FD_FEAT_AGGREGATE_SMALLDATA;
    return 0;
}

static haddr_t get_allocated(const H5FD_t *base, H5FD_mem_t type)
{
    (void)type;
    return ((const struct driven_file *)base)->allocated;
}

static herr_t set_allocated(H5FD_t *base, H5FD_mem_t type, haddr_t end)
{
    (void)type;
    ((struct driven_file *)base)->allocated = end;
    return 0;
}

static haddr_t get_written(const H5FD_t *base, H5FD_mem_t type)
{
    (void)type;
    return ((const struct driven_file *)base)->written;
}

static herr_t read_bytes(H5FD_t *base, H5FD_mem_t type, hid_t transfer, haddr_t address,
                         size_t size, void *bytes)
{
    (void)type, (void)transfer;
    int descriptor = ss_atomic_file_descriptor(((struct driven_file *)base)->file);
    memset(bytes, 0, size);
    return pread(descriptor, bytes, size, (off_t)address) < 0 ? -1 : 0;
}

static herr_t write_bytes(H5FD_t *base, H5FD_mem_t type, hid_t transfer, haddr_t address,
                          size_t size, const void *bytes)
{
    (void)type, (void)transfer;
    struct driven_file *driven = (struct driven_file *)base;
    ss_atomic_file_write_at(driven->file, address, bytes, size);
    if (address + size > driven->written)
        driven->written = address + size;
    return 0;
}

static herr_t fit_to_allocated(H5FD_t *base, hid_t transfer, hbool_t closing)
{
    (void)transfer, (void)closing;
    struct driven_file *driven = (struct driven_file *)base;
    ss_atomic_file_resize(driven->file, driven->allocated);
    driven->written = driven->allocated;
    return 0;
}

hid_t ss_driver_register(void)
{
    static const H5FD_class_t driver = {
#ifdef H5FD_CLASS_VERSION
        .version = H5FD_CLASS_VERSION,
        .value = H5_VFD_RESERVED, /* the first number left to applications */
#endif
        .name = "spikesom",
        .maxaddr = INT64_MAX,
        .fc_degree = H5F_CLOSE_WEAK,
        .fapl_size = sizeof(struct ss_atomic_file *),
        .open = open_file,
        .close = close_file,
        .query = query,
        .get_eoa = get_allocated,
        .set_eoa = set_allocated,
        .get_eof = get_written,
        .read = read_bytes,
        .write = write_bytes,
        .truncate = fit_to_allocated,
        .fl_map = H5FD_FLMAP_DICHOTOMY,
    };
    return H5FDregister(&driver);
}

bool ss_driver_select(hid_t access_properties, hid_t driver, struct ss_atomic_file *file)
{
    return H5Pset_driver(access_properties, driver, &file) >= 0;
}
