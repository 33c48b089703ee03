#include "replay/whatif/stretches.h"

#include <criterion/criterion.h>

static rw_replay_result run_of(uint64_t events, double working, double undoing) {
    const double seconds = working + undoing;
    return (rw_replay_result){
        .committed = events,
        .seconds = seconds,
        .shares = {
            [RW_SHARE_SIMULATION] = working / seconds, [RW_SHARE_ROLLBACK] = undoing / seconds}};
}

/* Rollbacks take a fifth of the whole run, and a hundredth of its two stretches. */
static rw_estimate scale_up(const rw_replay_result runs[2]) {
    const rw_replay_result baseline_runs[] = {run_of(10, 0.49, 0.01), run_of(10, 0.5, 0)};
    const rw_platform platform = rw_preset(0);
    const rw_graph graph = {.lps = 2};
    rw_estimate estimate = rw_baseline(&platform), baseline = estimate;
    baseline.median = run_of(200, 8, 2);
    baseline.seconds = (rw_range){10, 10, 10};
    rw_scale_up(&estimate, runs, baseline_runs, 2, &baseline,
                &(rw_study){.graph = &graph, .platform = &platform});
    return estimate;
}

Test(stretches, a_setting_that_repeats_the_baseline_has_its_figures) {
    const rw_estimate same =
        scale_up((rw_replay_result[]){run_of(10, 0.49, 0.01), run_of(10, 0.5, 0)});
    cr_assert_float_eq(same.seconds.low, 10, 1e-9);
    cr_assert_float_eq(same.seconds.high, 10, 1e-9);
    cr_assert_float_eq(same.median.shares[RW_SHARE_ROLLBACK], 0.2, 1e-9);
}

Test(stretches, halving_the_rollbacks_saves_half_of_the_whole_runs) {
    const rw_estimate half =
        scale_up((rw_replay_result[]){run_of(10, 0.49, 0.005), run_of(10, 0.5, 0)});
    cr_assert_float_eq(half.seconds.median, 9, 1e-9);
    cr_assert_float_eq(half.median.shares[RW_SHARE_ROLLBACK], 1.0 / 9, 1e-9);
}
