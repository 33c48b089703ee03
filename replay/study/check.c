#include "replay/study/check.h"

#include "common/text.h"

#include <math.h>

/* The factor between a real run and its replay that needs no caution. Reruns of one setting differ
 * by about as much. */
static const double trusted[RW_RUN_METRICS] = {
    [RW_RUN_ROLLED_BACK] = 1.6, [RW_RUN_ROLLBACKS] = 1.6,     [RW_RUN_ANTIMESSAGES] = 1.6,
    [RW_RUN_GVT_ROUNDS] = 1.6,  [RW_RUN_REMOTE_EVENTS] = 1.2, [RW_RUN_SECONDS] = 1.2};

bool rw_check_misses(const rw_check *check, rw_run_metric metric) {
    return rw_factor_off(check->miss[metric]) > trusted[metric];
}

rw_check rw_check_of(const rw_real_run *run, const rw_estimate *replayed) {
    const rw_replay_result *median = &replayed->median;
    const double events = (double)median->committed * (1 - run->analysis_share);
    const double scale = run->committed > 0 && events > 0 ? run->committed / events : 1;
    rw_check check = {run,
                      fabs(scale - 1) < 1e-9 ? 1 : scale,
                      {run->rolled_back, run->rollbacks, run->antimessages, run->gvt_rounds,
                       run->remote_events, rw_real_run_seconds(run)},
                      {(double)median->rolled_back, (double)median->rollbacks,
                       (double)median->antimessages, (double)median->gvt_rounds,
                       /* Each message that was sent in vain was followed by its antimessage. */
                       (double)median->messages - (double)median->antimessages, median->seconds},
                      .count_miss = 1};
    for (rw_run_metric i = 0; i < RW_RUN_METRICS; i++) {
        const double few = i == RW_RUN_SECONDS      ? 0
                           : i == RW_RUN_GVT_ROUNDS ? 3
                                                    : 30 + events / 1000;
        const double slack = few * fmax(scale, 1);
        check.replayed[i] *= check.scale;
        check.miss[i] = (check.replayed[i] + slack) / (check.real[i] + slack);
        if (i != RW_RUN_SECONDS && (!run->fitted[i] || rw_check_misses(&check, i)))
            check.count_miss = fmax(check.count_miss, rw_factor_off(check.miss[i]));
    }
    check.count_miss = rw_round_digits(check.count_miss, 4);
    return check;
}

bool rw_platform_is_as_run(const rw_platform *platform, const rw_real_run *run) {
    return !platform->has_real_run ||
           ((isnan(run->lazy) || run->lazy == platform->setting.cancellation) &&
            (isnan(run->gvt_timer_ns) || run->gvt_timer_ns == platform->setting.gvt_timer_ns));
}

bool rw_replay_as_run(const rw_study *study, const rw_real_run *run, rw_estimate *replayed,
                      rw_error *error) {
    rw_platform platform = *study->platform;
    rw_study as_run = *study;
    if (!rw_platform_is_as_run(&platform, run)) {
        rw_platform_set(&platform, RW_CANCELLATION,
                        isnan(run->lazy) ? NAN : (double)(run->lazy > 0), RW_MEASURED);
        rw_platform_set(&platform, RW_GVT_TIMER_NS, run->gvt_timer_ns, RW_MEASURED);
    }
    as_run.platform = &platform;
    *replayed = rw_setting_of_run(run, &platform);
    return rw_study_run(&as_run, replayed, 1, error);
}
