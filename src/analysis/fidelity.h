/* How much of a picture its reconstruction keeps. White is 1. */
#pragma once

#include "base/error.h"

#include <math.h>
#include <stddef.h>

/* Both row by row, with a pixel's channels together. */
struct ss_picture_pair {
    const float *original, *redrawn;
    size_t height, width, channels;
};

double ss_mean_square_error(struct ss_picture_pair pair);

/* dB; infinite where there is no error. */
static inline double ss_psnr(double mean_square_error)
{
    return -10 * log10(mean_square_error);
}

enum { SS_SSIM_WINDOW = 11 };

/* The structural similarity of Wang et al. (2004), with their Gaussian window of 1.5 pixels and
 * their constants: the mean over the channels, and over all places where the whole window fits.
 * NAN where there is none. */
bool ss_ssim(struct ss_picture_pair pair, double *ssim, struct ss_error *error);
