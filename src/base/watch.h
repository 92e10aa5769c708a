/* How long work says how far it has got, and learns that it should stop. */
#pragma once

#include "base/error.h"

struct ss_watch {
    bool (*go_on)(void *context, double share); /* the share that is done, from 0 to 1 */
    void *context;
};

/* Call it often. It fails once the work should stop. `watch` may be NULL. */
static inline bool ss_go_on(const struct ss_watch *watch, double share, struct ss_error *error)
{
    return !watch || watch->go_on(watch->context, share) || ss_fail(error, "interrupted");
}
