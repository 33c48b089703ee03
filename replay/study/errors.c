/* Errors are logarithms of factors, and independent ones add in squares. */
#include "replay/study/errors.h"

#include "replay/throttle/throttle.h"

#include <math.h>

/* Nine in ten measured errors are within these; docs/accuracy.md says on which runs, and
 * `make validate ONLY=ranges` repeats most of them. A speed-up's error has a fixed part, and a
 * share of the change that is predicted. */
static const struct {
    double seconds, rolled_back, speedup, speedup_share;
} measured[RW_FOOTINGS] = {[RW_LIKE_A_RUN] = {0.1, 0.28, 0.07, 0.24},
                           [RW_BEYOND_RUNS] = {0.3, 0.67, 0.1, 0.55},
                           [RW_NO_RUN] = {1.1, 0.67, 0.09, 0.68}};

rw_footing rw_footing_of(const rw_platform *platform, uint32_t ranks) {
    rw_footing footing = RW_NO_RUN;
    for (size_t i = 0; i < rw_platform_run_count(platform); i++) {
        const double own = rw_platform_run(platform, i)->ranks;
        if (own == ranks && platform->has_real_run && !platform->is_of_other_model)
            return RW_LIKE_A_RUN;
        footing = own > 1 || ranks == 1 ? RW_BEYOND_RUNS : footing;
    }
    return footing;
}

static double error_of(double factor) {
    return isfinite(log(factor)) ? fabs(log(factor)) : 0;
}

double rw_speedup_error(const rw_study *study, uint32_t ranks, double speedup) {
    const rw_footing footing = rw_footing_of(study->platform, ranks);
    return exp(
        hypot(measured[footing].speedup, measured[footing].speedup_share * error_of(speedup)));
}

static rw_range widened(rw_range range, double factor, double few) {
    return (rw_range){fmax((range.low + few) / factor - few, 0), range.median,
                      (range.high + few) * factor - few};
}

rw_ranges rw_estimate_ranges(const rw_study *study, const rw_estimate *estimate) {
    const rw_platform *platform = study->platform;
    const rw_footing footing = rw_footing_of(platform, estimate->ranks);
    double seconds_miss = error_of(study->seconds_miss), count_miss = error_of(study->count_miss);
    for (size_t i = 0; i < rw_platform_run_count(platform); i++) {
        const rw_real_run *run = rw_platform_run(platform, i);
        seconds_miss = fmax(seconds_miss, error_of(run->left_out_seconds));
        count_miss =
            fmax(count_miss, fmax(error_of(run->count_miss), error_of(run->left_out_rolled_back)));
    }
    /* A fitted run time hides a miss, which the counts then show. */
    seconds_miss = fmax(seconds_miss, count_miss * measured[RW_LIKE_A_RUN].seconds /
                                          measured[RW_LIKE_A_RUN].rolled_back);
    const double counts = exp(hypot(measured[footing].rolled_back, count_miss));
    const double few_events = 10 + (double)estimate->median.committed / 2000;
    rw_ranges ranges = {
        widened(estimate->seconds, exp(hypot(measured[footing].seconds, seconds_miss)), 0),
        estimate->rolled_back, estimate->speedup, estimate->rollback_savings};
    /* The baseline's own error cancels, as does that of a setting which replays just like it. */
    if (estimate->speedup.median != 1)
        ranges.speedup =
            widened(estimate->speedup,
                    rw_speedup_error(study, estimate->ranks, estimate->speedup.median), 0);
    /* These never roll back, by construction. */
    if (estimate->synchronisation != RW_OPTIMISTIC ||
        rw_policy_needs_future(&estimate->config.policy))
        return ranges;
    ranges.rolled_back = widened(estimate->rolled_back, counts, few_events);
    const rw_range *saved = &estimate->rollback_savings;
    if (saved->median != 0)
        ranges.rollback_savings = (rw_range){1 - (1 - saved->low) * counts, saved->median,
                                             1 - (1 - saved->high) / counts};
    return ranges;
}
