/* Threads that share loops of a few microseconds, which is too brief for ss_parallel_for().
 * OpenMP would wait for every thread at every loop, and so crawl on a busy machine. Here the
 * caller takes any part that its thread has not yet begun. */
#pragma once

#include "base/error.h"

#include <stddef.h>

enum { SS_MOST_MEMBERS = 8 };

struct ss_team;

/* Threads start only when there is work that is worth sharing. */
struct ss_team *ss_team_create(unsigned members, struct ss_error *error);
void ss_team_destroy(struct ss_team *team);

/* Works on items first .. end - 1. `part` is below SS_MOST_MEMBERS, and can index scratch space. */
typedef void ss_part(void *context, unsigned part, size_t first, size_t end);

/* Cuts items 0 .. count - 1 into parts, at multiples of `grain`, and returns when all are done.
 * `nanoseconds` is a guess at one thread's time, which decides how many take part. The outcome
 * must not depend on the cuts. With no team, the caller does it all. Returns the number of parts.
 */
unsigned ss_team_share(struct ss_team *team, size_t count, size_t grain, size_t nanoseconds,
                       ss_part *work, void *context);
