/* Makes the project's own allocations fail, one at a time. The linker sends them through here. */
#pragma once

#include "base/error.h"

/* Calls `work` again and again, failing its first allocation, then its second, and so on until it
 * needs no more. Requires each of those calls to report the lack of memory and to free all that it
 * took. Returns how many allocations the work makes. It must keep to one thread. */
int assert_survives_failed_allocations(bool (*work)(struct ss_error *error));
