/* A histogram that follows a sample, whatever its tails, gaps and repeated values, and the measure
 * of how well any histogram does. Samples are in ascending order, and not constant. */
#ifndef RW_REPLAY_SERIES_ARM_EMPIRICAL_H
#define RW_REPLAY_SERIES_ARM_EMPIRICAL_H

#include "replay/series/arm/histogram.h"

/* Makes a histogram with the sample's mean, whose distribution function is within 1/128 of the
 * sample's. A sample of up to 256 different values keeps exactly those. Any other is split at its
 * mean, and the parts at theirs, until each holds one value, or little of both the probability and
 * the variance. A part's values are spread over its range, or, where all are whole numbers, moved
 * to its ends. Free the histogram also after a failure. */
bool rw_histogram_of_sample(rw_histogram *histogram, const double *sorted, size_t count,
                            rw_error *error);

/* The Kolmogorov-Smirnov distance: the greatest difference between the distribution functions. */
double rw_histogram_distance(const rw_histogram *histogram, const double *sorted, size_t count);

#endif
