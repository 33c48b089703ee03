/* The distortion D(u) = Hinv(S(u)) of Melamed and Singh (eqs. 3-5), which takes the uniform
 * background of an ARM process to the histogram. S rises from 0 to 1 at u = stitch and falls
 * again. Means are in the histogram's spans; a "slope" is a derivative by the
 * stitch, and may be NULL. */
#ifndef RW_REPLAY_SERIES_ARM_DISTORTION_H
#define RW_REPLAY_SERIES_ARM_DISTORTION_H

#include "replay/series/arm/histogram.h"

/* S(u). */
double rw_stitch(double stitch, double u);

/* The mean of D on each of so many equal slices of [0, 1). */
void rw_distortion_means(const rw_histogram *histogram, double stitch, size_t slices, double *means,
                         double *slopes);

#endif
