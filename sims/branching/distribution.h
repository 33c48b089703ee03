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
} rw_stretched;

double rw_stretched_density(rw_stretched stretched, rw_vtime at);
double rw_stretched_probability(rw_stretched stretched, rw_interval part);

/* The time below which this much of the probability lies. */
rw_vtime rw_stretched_quantile(rw_stretched stretched, double probability);

/* The time that lies this far, from 0 to 1, through the interval. */
static inline rw_vtime rw_interval_at(rw_interval interval, double fraction) {
    const rw_vtime at = interval.earliest + (interval.latest - interval.earliest) * fraction;
    return fraction < 1 && at < interval.latest ? at : interval.latest;
}

/* The support may be one point here. */
static inline rw_vtime rw_stretched_draw(rw_stretched stretched, rw_random *random) {
    if (stretched.support.latest == stretched.support.earliest)
        return stretched.support.earliest;
    const double probability = rw_random_uniform(random);
    return stretched.distribution->count ? rw_stretched_quantile(stretched, probability)
                                         : rw_interval_at(stretched.support, probability);
}

#endif
