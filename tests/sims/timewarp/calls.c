/* What a model may rely on, and what it is told when it errs, in both engines. */
#include "sims/timewarp/run.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

static void note_event(rw_tw_lp *lp, uint64_t what) {
    rw_tw_set(lp, 0, rw_tw_get(lp, 0) * 100 + what * 10 + (uint64_t)lp->now);
}

static void note_timer(rw_tw_lp *lp, uint32_t timer) {
    note_event(lp, timer);
}

static void finish(rw_tw_lp *lp, double *results) {
    results[lp->id] = (double)rw_tw_get(lp, 0);
}

static rw_tw_model model_with(void (*start)(rw_tw_lp *), void (*on_message)(rw_tw_lp *, uint64_t)) {
    return (rw_tw_model){.lps = 2,
                         .lookahead = 1,
                         .result_count = 2,
                         .start = start,
                         .on_message = on_message,
                         .on_timer = note_timer,
                         .finish = finish};
}

static bool run(const rw_tw_model *model, bool sequential, rw_tw_result *result, rw_error *error) {
    rw_tw_settings settings = rw_tw_default_settings();
    settings.end = 9;
    settings.sequential = sequential;
    return rw_tw_run(&RW_CLUSTER_ALONE, model, &settings, result, error);
}

static void start_timers(rw_tw_lp *lp) {
    rw_tw_start_timer(lp, 1, 1);
    rw_tw_start_timer(lp, 1, 4); /* restarted */
    rw_tw_start_timer(lp, 2, 2);
    rw_tw_start_timer(lp, 3, 5); /* stopped by the message */
    rw_tw_start_timer(lp, 4, 9); /* at the end, so it never runs */
    rw_tw_stop_timer(lp, 1000);
    rw_tw_send(lp, 1 - lp->id, 3, 7);
}

static void stop_timers(rw_tw_lp *lp, uint64_t payload) {
    note_event(lp, payload);
    rw_tw_stop_timer(lp, 2); /* which has run out */
    rw_tw_stop_timer(lp, 3);
}

Test(timewarp_calls, timers_restart_stop_and_end) {
    const rw_tw_model model = model_with(start_timers, stop_timers);
    for (int sequential = 0; sequential < 2; sequential++) {
        rw_tw_result result;
        rw_error error;
        cr_assert(run(&model, sequential, &result, &error), "%s", error.message);
        cr_assert_eq(result.results[0], 227314); /* timer 2 at 2, message 7 at 3, timer 1 at 4 */
        cr_assert_eq(result.counts.committed, 6);
        free(result.results);
    }
}

static void send_one(rw_tw_lp *lp) {
    rw_tw_send(lp, lp->id, 2, *(const uint64_t *)lp->data);
}

static void misbehave(rw_tw_lp *lp, uint64_t how) {
    if (how == 0)
        rw_tw_send(lp, 2, 1, how);
    else if (how == 1)
        rw_tw_send(lp, 1 - lp->id, 0.5, how);
    else if (how == 2)
        rw_tw_send(lp, lp->id, NAN, how);
    else if (how == 3)
        rw_tw_start_timer(lp, 0, -1);
    else if (lp->id == 0)
        rw_tw_send(lp, lp->id, 0, how);
}

Test(timewarp_calls, a_faulty_model_is_told_what_it_did) {
    static const char *const says[] = {"the model has 2 LPs", "least allowed is 1", "delay nan",
                                       "timer with delay -1", "events in a row took no time"};
    for (uint64_t how = 0; how < RW_LENGTH(says); how++)
        for (int sequential = 0; sequential < 2; sequential++) {
            rw_tw_model model = model_with(send_one, misbehave);
            model.data = &how;
            rw_tw_result result;
            rw_error error;
            cr_assert_not(run(&model, sequential, &result, &error));
            cr_assert(strstr(error.message, says[how]), "%s", error.message);
            cr_assert(strstr(error.message, "at virtual time 2: "), "%s", error.message);
        }
}

static void write_cell(rw_tw_lp *lp, uint64_t payload) {
    (void)payload;
    rw_tw_set(lp, 5, 1);
}

static void write_state(rw_tw_lp *lp, uint64_t payload) {
    (void)payload;
    *(char *)lp->state = 1;
}

static void do_nothing(rw_tw_lp *lp, uint64_t payload) {
    (void)lp, (void)payload;
}

static uint64_t digest_of(void (*on_message)(rw_tw_lp *, uint64_t), uint64_t payload) {
    rw_tw_model model = model_with(send_one, on_message);
    model.data = &payload;
    model.state_size = 1;
    rw_tw_result result;
    rw_error error;
    cr_assert(run(&model, true, &result, &error));
    free(result.results);
    return result.counts.digest;
}

Test(timewarp_calls, the_digest_sees_payloads_cells_and_states) {
    const uint64_t plain = digest_of(do_nothing, 0);
    cr_assert_eq(plain, digest_of(do_nothing, 0));
    cr_assert_neq(plain, digest_of(do_nothing, 1));
    cr_assert_neq(plain, digest_of(write_cell, 0));
    cr_assert_neq(plain, digest_of(write_state, 0));
}
