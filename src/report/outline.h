/* What a result file holds, in a few lines: for spikesom info, and the head of a report. */
#pragma once

#include "report/contents.h"

/* The text is as the file has it, and is for the reader to make harmless. */
struct ss_outline_reader {
    void *context;
    void (*line)(void *context, const char *label, const char *text);
    /* If this is set, ss_outline_paths() gives it each dataset, and `line` may be NULL. */
    void (*dataset)(void *context, const char *path, struct ss_extent extent);
};

bool ss_outline(struct ss_contents *contents, struct ss_outline_reader reader);

/* The paths in the file, each with its extent. The larger groups are only named. */
bool ss_outline_paths(struct ss_contents *contents, struct ss_outline_reader reader);
