/* The test pictures and their reconstructions, in the result file and as PNG files. All of these
 * do nothing for a model that does not redraw pictures. */
#pragma once

#include "run/reconstruction.h"

/* Writes them to run->store: `all` of them, whole, or else enough for a report, with large pictures
 * cut to their middle. */
bool ss_store_pictures(struct ss_run *run, bool all, struct ss_error *error);

/* Beside RESULT.h5: RESULT-codebook.png, and each test picture next to its reconstruction as
 * RESULT-NAME.png. Small pictures share RESULT-reconstructions.png. */
bool ss_write_pictures(struct ss_run *run, struct ss_error *error);

/* The reconstructions alone, where the run's output is OUT.png. That is the file for one picture,
 * and for a sheet of many small ones. Others go to OUT-NAME.png. */
bool ss_write_reconstructions(struct ss_run *run, struct ss_error *error);
