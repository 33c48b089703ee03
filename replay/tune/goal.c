#include "replay/tune/goal.h"

#include "replay/throttle/throttle.h"

#include <math.h>

static double measure(const rw_goal *goal, const rw_estimate *estimate) {
    const double measures[] = {[RW_LEAST_SECONDS] = estimate->seconds.median,
                               [RW_LEAST_ROLLED_BACK] = estimate->rolled_back.median,
                               [RW_LEAST_MEMORY] = (double)estimate->median.peak_uncommitted,
                               [RW_LEAST_CORE_HOURS] = rw_core_hours(estimate)};
    return measures[goal->objective];
}

double rw_goal_gain(const rw_goal *goal, const rw_estimate *estimate, const rw_estimate *baseline) {
    const double before = measure(goal, baseline);
    return before > 0 ? 1 - measure(goal, estimate) / before : 0;
}

bool rw_goal_too_slow(const rw_goal *goal, const rw_estimate *estimate,
                      const rw_estimate *baseline) {
    return estimate->seconds.median > baseline->seconds.median * (1 + goal->max_slowdown);
}

bool rw_goal_better(const rw_goal *goal, const rw_estimate *a, const rw_estimate *b,
                    const rw_estimate *baseline) {
    const bool by_time = rw_goal_too_slow(goal, a, baseline) ||
                         rw_goal_too_slow(goal, b, baseline) ||
                         measure(goal, a) == measure(goal, b);
    return by_time ? a->seconds.median < b->seconds.median : measure(goal, a) < measure(goal, b);
}

/* The baseline comes first, then fewer ranks, then no throttle, then running less far ahead. */
bool rw_goal_prefers(const rw_goal *goal, const rw_estimate *a, const rw_estimate *b,
                     const rw_estimate *baseline) {
    const double margin = b == baseline ? 0.02 : 0.01;
    const bool a_plain = rw_policy_is_none(&a->config.policy);
    if (fabs(measure(goal, a) - measure(goal, b)) > margin * measure(goal, b) ||
        rw_goal_too_slow(goal, a, baseline))
        return rw_goal_better(goal, a, b, baseline);
    if (b == baseline)
        return false;
    if (a->ranks != b->ranks)
        return a->ranks < b->ranks;
    return a_plain != rw_policy_is_none(&b->config.policy)
               ? a_plain
               : a->median.peak_uncommitted < b->median.peak_uncommitted;
}
