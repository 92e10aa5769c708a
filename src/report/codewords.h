/* A result's codebook, as a file for other programs. It is in the data's own units, or in scaled
 * units where there are stages, whose codewords add up only in those. */
#pragma once

#include "report/contents.h"

enum ss_codeword_format { SS_CODEWORDS_CSV, SS_CODEWORDS_NPY };
#define SS_CODEWORD_FORMATS "csv|npy"

bool ss_write_codewords(struct ss_contents *contents, enum ss_codeword_format format,
                        const char *path);
