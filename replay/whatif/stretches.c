#include "replay/whatif/stretches.h"

#include "replay/whatif/doubt.h"

#include <math.h>

/* A figure of the stretches, times what the baseline's grows by from the same stretches to the
 * whole graph. So a setting that repeats the baseline there has the baseline's figures. */
static double scaled(double own, double on_stretches, double on_whole, double otherwise) {
    return own * (on_stretches > 0 ? on_whole / on_stretches : otherwise);
}

static void widen(rw_range *range, double value) {
    *range = (rw_range){fmin(range->low, value), range->median, fmax(range->high, value)};
}

static void add_outcome(rw_replay_result *sum, rw_replay_result part) {
    for (size_t i = 0; i < RW_RESULT_COUNTS; i++)
        *rw_result_count(sum, i) += *rw_result_count(&part, i);
    for (int share = 0; share < RW_TIME_SHARES; share++)
        sum->shares[share] += part.shares[share] * part.seconds;
    sum->committed += part.committed;
    sum->seconds += part.seconds;
}

/* Rollbacks may take more or less of the whole run than of the stretches. So their time and the
 * rest each grow by their own factor, which is that of the baseline. */
typedef struct {
    double rollback, rest;
} weights;

static weights weights_of(const rw_replay_result *on_stretches, const rw_replay_result *whole,
                          double growth) {
    const double undoing = on_stretches->shares[RW_SHARE_ROLLBACK];
    const double whole_undoing = whole->shares[RW_SHARE_ROLLBACK] * whole->seconds;
    if (undoing <= 0) {
        const double factor = scaled(1, on_stretches->seconds, whole->seconds, growth);
        return (weights){factor, factor};
    }
    return (weights){whole_undoing / undoing, scaled(1, on_stretches->seconds - undoing,
                                                     whole->seconds - whole_undoing, growth)};
}

static double weighted_seconds(const rw_replay_result *run, weights w) {
    const double share = run->shares[RW_SHARE_ROLLBACK];
    return run->seconds * (share * w.rollback + (1 - share) * w.rest);
}

void rw_scale_up(rw_estimate *estimate, const rw_replay_result *runs,
                 const rw_replay_result *baseline_runs, uint32_t stretches,
                 const rw_estimate *baseline, const rw_study *study) {
    rw_replay_result own = {0}, base = {0}, whole = baseline->median, *result = &estimate->median;
    for (uint32_t i = 0; i < stretches; i++) {
        add_outcome(&own, runs[i]);
        add_outcome(&base, baseline_runs[i]);
    }
    const double growth = (double)whole.committed / (double)own.committed;
    for (size_t i = 0; i < RW_RESULT_COUNTS; i++)
        *rw_result_count(result, i) = (uint64_t)llround(
            scaled((double)*rw_result_count(&own, i), (double)*rw_result_count(&base, i),
                   (double)*rw_result_count(&whole, i), growth));
    const weights w = weights_of(&base, &whole, growth);
    double all = 0;
    for (int share = 0; share < RW_TIME_SHARES; share++)
        all += result->shares[share] = scaled(own.shares[share], base.shares[share],
                                              whole.shares[share] * whole.seconds, w.rest);
    for (int share = 0; all > 0 && share < RW_TIME_SHARES; share++)
        result->shares[share] /= all;
    result->committed = whole.committed;
    result->seconds = 0;
    for (uint32_t i = 0; i < stretches; i++)
        result->seconds += weighted_seconds(&runs[i], w);
    const double undone = (double)result->rolled_back;
    estimate->seconds = (rw_range){result->seconds, result->seconds, result->seconds};
    estimate->rolled_back = (rw_range){undone, undone, undone};
    for (uint32_t i = 0; i < stretches; i++) {
        const rw_replay_result *a = &runs[i], *b = &baseline_runs[i];
        widen(&estimate->seconds,
              scaled(weighted_seconds(a, w), weighted_seconds(b, w), whole.seconds, stretches));
        widen(&estimate->rolled_back, round(scaled((double)a->rolled_back, (double)b->rolled_back,
                                                   (double)whole.rolled_back, growth * stretches)));
    }
    estimate->slow_seconds = estimate->seconds.high;
    estimate->stretch_events = own.committed;
    estimate->sequential_seconds = baseline->sequential_seconds;
    rw_estimate_reach(estimate, study->platform, study->graph->lps);
    rw_estimate_compare(estimate, baseline);
}
