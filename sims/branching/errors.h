/* The errors of frequencies among so many independent particles, or 0 without any. Those of
 * resampled branches are about as large, or smaller. */
#ifndef RW_SIMS_BRANCHING_ERRORS_H
#define RW_SIMS_BRANCHING_ERRORS_H

#include "sims/branching/outcomes.h"

double rw_standard_error(double frequency, uint64_t particles);

/* The mean absolute deviation of a frequency from its probability. */
double rw_expected_deviation(double p, uint64_t runs);

/* The total variation distance to expect between the outcomes and their true distribution. */
double rw_sampling_error(const rw_outcomes *outcomes, uint64_t particles);

#endif
