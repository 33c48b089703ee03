#include "replay/search/goal.h"

#include <math.h>

rw_wall rw_deadline_option(const rw_args *args) {
    return rw_args_has(args, "time-limit")
               ? rw_wall_now() + (rw_wall)(1e9 * rw_args_real(args, "time-limit", 0))
               : 0;
}

static double measure(const rw_goal *goal, const rw_estimate *estimate) {
    const double measures[] = {[RW_LEAST_SECONDS] = estimate->seconds.median,
                               [RW_LEAST_ROLLED_BACK] = estimate->rolled_back.median,
                               [RW_LEAST_MEMORY] = (double)estimate->median.peak_uncommitted,
                               [RW_LEAST_CORE_HOURS] = rw_core_hours(estimate)};
    return measures[goal->objective];
}

static bool is_too_slow(const rw_goal *goal, const rw_estimate *estimate,
                        const rw_estimate *baseline) {
    return goal->objective != RW_LEAST_SECONDS &&
           estimate->seconds.median > baseline->seconds.median * (1 + goal->max_slowdown);
}

double rw_goal_score(const rw_goal *goal, const rw_estimate *estimate,
                     const rw_estimate *baseline) {
    const double time_share = estimate->seconds.median / baseline->seconds.median;
    if (estimate->dropped)
        return INFINITY;
    if (is_too_slow(goal, estimate, baseline))
        return 1e9 * time_share;
    /* Among settings that all undo nothing, for one, the run time decides. */
    return 1 - rw_goal_gain(goal, estimate, baseline) + 1e-6 * time_share;
}

double rw_goal_gain(const rw_goal *goal, const rw_estimate *estimate, const rw_estimate *baseline) {
    const double before = measure(goal, baseline), after = measure(goal, estimate);
    return before > 0 ? 1 - after / before : -after;
}

bool rw_goal_pays(const rw_goal *goal, const rw_estimate *estimate, const rw_estimate *baseline) {
    return !estimate->dropped && !is_too_slow(goal, estimate, baseline) &&
           rw_goal_gain(goal, estimate, baseline) >= RW_LEAST_GAIN &&
           (goal->objective != RW_LEAST_SECONDS ||
            estimate->slow_seconds < baseline->seconds.median);
}
