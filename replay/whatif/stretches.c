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
    for (int share = 0; share < RW_TIME_SHARES; share++)
        result->shares[share] = own.seconds > 0 ? own.shares[share] / own.seconds : 0;
    result->committed = whole.committed;
    result->seconds = scaled(own.seconds, base.seconds, whole.seconds, growth);
    const double undone = (double)result->rolled_back;
    estimate->seconds = (rw_range){result->seconds, result->seconds, result->seconds};
    estimate->rolled_back = (rw_range){undone, undone, undone};
    for (uint32_t i = 0; i < stretches; i++) {
        const rw_replay_result *a = &runs[i], *b = &baseline_runs[i];
        widen(&estimate->seconds,
              scaled(a->seconds, b->seconds, whole.seconds, growth * stretches));
        widen(&estimate->rolled_back, round(scaled((double)a->rolled_back, (double)b->rolled_back,
                                                   (double)whole.rolled_back, growth * stretches)));
    }
    estimate->slow_seconds = estimate->seconds.high;
    estimate->stretch_events = own.committed;
    estimate->sequential_seconds = baseline->sequential_seconds;
    rw_estimate_reach(estimate, study->platform, study->graph->lps);
    rw_estimate_compare(estimate, baseline);
}
