/* The observer of ROSS's scheduler, driven by a script in place of ROSS. */
#include "sims/ross/observer.h"
#include "replay/forecast/forecaster.h"
#include "tests/support/scratch.h"
#include "tests/support/wild.h"

#include <criterion/criterion.h>

TestSuite(ross_observer, .init = scratch_begin, .fini = scratch_end);

static rw_ross_observer o;

static void execute(rw_ross_event event) {
    rw_ross_end_execution(&o);
    o.current = event;
    rw_ross_begin_execution(&o);
}

static bool runs(rw_vtime vtime) {
    return rw_ross_step(&o, vtime, 0) == RW_STEP_RUN;
}

static void find_gvt(rw_vtime gvt) {
    rw_ross_begin_loop(&o, RW_IDLE);
    rw_ross_begin_round(&o);
    rw_ross_end_barrier(&o, rw_ross_begin_barrier(&o), true);
    rw_ross_found_gvt(&o);
    rw_ross_end_round(&o, gvt, 0, NULL);
}

static void expect_ids(rw_trace *trace, rw_column_id column, const uint64_t *ids, size_t count) {
    rw_error error;
    uint64_t *cells = rw_trace_load(trace, column, &error);
    cr_assert_eq(rw_trace_rows(trace, rw_columns[column].table), count);
    cr_assert_arr_eq(cells, ids, count * sizeof *ids, "%s", rw_columns[column].name);
    free(cells);
}

/* LP 1 runs `late`, is rolled back by the child of `early`, and runs it again. */
Test(ross_observer, a_rollback_names_the_straggler_that_follows_it) {
    rewarp_record_options options = rewarp_new_record_options();
    options.lps = 2;
    rewarp_error reason;
    rewarp_recorder *recorder = rewarp_record_open(scratch_path("run.h5"), &options, &reason);
    rw_ross_open(&o, 0, 1, true, recorder, NULL);
    rw_ross_stamp stamps[3];
    const rw_ross_event early = {&stamps[0], 0, 0, 0, 1}, late = {&stamps[1], 1, 1, 0, 3};
    const rw_ross_event child = {&stamps[2], 0, 1, 1, 2};
    rw_ross_stamp_event(&o, early.stamp);
    rw_ross_stamp_event(&o, late.stamp);
    rw_ross_start(&o, 0);
    execute(late);
    execute(early);
    rw_ross_stamp_event(&o, child.stamp);
    rw_ross_begin_loop(&o, RW_IDLE);
    rw_ross_begin_rollback(&o, 0, child.vtime);
    const uint64_t rollback = rw_ross_undo(&o, &late);
    rw_ross_end_rollback(&o, NULL);
    rw_ross_straggler(&o, &child);
    execute(child);
    execute(late);
    find_gvt(INFINITY);
    rw_ross_log_execution(&o, &early, RW_COMMITTED, RW_NO_ID);
    rw_ross_log_execution(&o, &child, RW_COMMITTED, RW_NO_ID);
    rw_ross_log_execution(&o, &late, RW_COMMITTED, RW_NO_ID);
    rw_ross_finish(&o);
    cr_assert(rewarp_record_close(recorder, &reason), "%s", reason.message);

    rw_trace *trace = require_trace(scratch_path("run.h5"));
    const uint64_t a = stamps[0].event, b = stamps[1].event, c = stamps[2].event, none = RW_NO_ID;
    cr_assert(a != b && b != c && a != c);
    expect_ids(trace, RW_EXEC_EVENT, (uint64_t[]){b, a, c, b}, 4);
    expect_ids(trace, RW_EXEC_PARENT, (uint64_t[]){none, none, a, none}, 4);
    expect_ids(trace, RW_EXEC_ROLLBACK, (uint64_t[]){rollback, none, none, none}, 4);
    expect_ids(trace, RW_RB_CAUSE_EVENT, &c, 1);
    rw_trace_close(trace);
}

Test(ross_observer, the_lookahead_is_learnt_from_many_messages) {
    rw_error error;
    const rw_throttle_setup setup = {.policy = rw_spec_named(&rw_policies, "conservative"),
                                     .forecaster = rw_spec_named(&rw_forecasters, "mean"),
                                     .ranks = 2,
                                     .lookahead = 0.5};
    rw_throttle *throttle = rw_throttle_new(&setup, &error);
    rw_throttle_learn_lookahead(throttle);
    rw_ross_open(&o, 0, 2, true, NULL, throttle);
    rw_ross_start(&o, 0);
    for (int i = 1; i <= 300; i++) {
        rw_ross_arrival(&o, &(rw_ross_event){.sent = 0, .vtime = i == 7 ? 3 : 9}, 1, false);
        cr_assert_eq(runs(2), i >= 256);
        cr_assert_not(runs(4));
    }
    rw_throttle_free(throttle);
}

Test(ross_observer, a_window_holds_the_rank_until_gvt_moves) {
    rw_error error;
    rw_throttle_setup setup = {.forecaster = rw_spec_named(&rw_forecasters, "mean"), .ranks = 2};
    cr_assert(rw_spec_parse(&rw_policies, "window:size=2", &setup.policy, &error));
    rw_throttle *throttle = rw_throttle_new(&setup, &error);
    rw_ross_open(&o, 0, 2, true, NULL, throttle);
    rw_ross_start(&o, 0);
    cr_assert(runs(1.5));
    cr_assert(!runs(3) && o.pacer.wants_gvt);
    rw_ross_begin_loop(&o, RW_IDLE);
    cr_assert_not(runs(3));
    rw_ross_arrival(&o, &(rw_ross_event){.sent = 0, .vtime = 1.8}, 1, false);
    cr_assert(runs(1.8));
    cr_assert_not(runs(3));
    find_gvt(2);
    cr_assert(runs(3));
    rw_throttle_free(throttle);
}
