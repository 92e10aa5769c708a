/* An HDF5 file driver that writes to an atomic file.
 *
 * HDF5 cannot close a file after a failed write, and then crashes at exit. This driver tells it
 * that every write succeeded; the atomic file remembers the truth. */
#pragma once

#include "base/atomic_file.h"
#include "store/h5.h"

/* Release the identifier only after the HDF5 file is closed. */
hid_t ss_driver_register(void);

bool ss_driver_select(hid_t access_properties, hid_t driver, struct ss_atomic_file *file);
