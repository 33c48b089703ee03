/* How an event's time is distributed within its interval: uniformly, as a triangle or as a
 * histogram. A distribution lives on [0, 1] and is stretched over the interval. */
#ifndef RW_SIMS_BRANCHING_DISTRIBUTION_H
#define RW_SIMS_BRANCHING_DISTRIBUTION_H

#include "common/error.h"
#include "common/random.h"
#include "common/units.h"

#include <rewarp/plugin/branching.h>

/* Reads "uniform", "triangular[=MODE]" or "histogram=W/W/...". MODE is a percentage of the
 * interval, or a time where `interval` is not NULL. */
bool rw_distribution_parse(rw_distribution *distribution, const char *text,
                           const rw_interval *interval, rw_error *error);

/* Also for a uniform distribution, which has one segment. */
const rw_segment *rw_distribution_segments(const rw_distribution *distribution, size_t *count);

/* A distribution on an interval that is longer than a point. */
typedef struct {
    const rw_distribution *distribution;
    rw_interval support;
} rw_scaled;

double rw_scaled_density(rw_scaled scaled, rw_vtime at);
double rw_scaled_probability(rw_scaled scaled, rw_interval part);

/* The time below which this much of the probability lies. */
rw_vtime rw_scaled_quantile(rw_scaled scaled, double probability);

/* The time that lies this far, from 0 to 1, through the interval. */
static inline rw_vtime rw_interval_at(rw_interval interval, double fraction) {
    const rw_vtime at = interval.earliest + (interval.latest - interval.earliest) * fraction;
    return fraction < 1 && at < interval.latest ? at : interval.latest;
}

/* The support may be one point here. */
static inline rw_vtime rw_scaled_draw(rw_scaled scaled, rw_random *random) {
    if (scaled.support.latest == scaled.support.earliest)
        return scaled.support.earliest;
    const double probability = rw_random_uniform(random);
    return scaled.distribution->count ? rw_scaled_quantile(scaled, probability)
                                      : rw_interval_at(scaled.support, probability);
}

#endif
