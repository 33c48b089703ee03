/* The pacer, against verdicts that the tests dictate. */
#include "replay/throttle/pacer.h"
#include "replay/throttle/policy.h"

#include <criterion/criterion.h>

static rw_verdict told;
static unsigned asked;
static rw_pacer pacer;

static rw_verdict as_told(rw_throttle *throttle, const rw_rank_view *view) {
    (void)throttle, (void)view;
    asked++;
    return told;
}

static void open_pacer(void) {
    static const rw_policy_type type = {.kind = {"told"}, .decide = as_told};
    const rw_throttle_setup setup = {.policy = rw_spec_default(&type.kind), .ranks = 2};
    rw_error error;
    pacer = (rw_pacer){.throttle = rw_throttle_new(&setup, &error)};
}

static void close_pacer(void) {
    rw_throttle_free(pacer.throttle);
}

TestSuite(pacer, .init = open_pacer, .fini = close_pacer);

static rw_step step_under(rw_verdict verdict, uint32_t lp) {
    told = verdict;
    return rw_pacer_step(&pacer, 5, lp);
}

static bool loop_at(rw_wall now) {
    pacer.view.now = now;
    return rw_pacer_begin_loop(&pacer);
}

Test(pacer, a_wait_lasts_until_its_end_or_any_news) {
    for (int news = 0; news < 5; news++) {
        rw_error error;
        loop_at(0);
        cr_assert_eq(step_under((rw_verdict){.wait = 100}, 0), RW_STEP_WAIT);
        cr_assert(loop_at(99) && step_under(RW_RUN, 0) == RW_STEP_WAIT);
        loop_at(news == 0 ? 100 : 99);
        if (news == 1)
            rw_pacer_arrival(&pacer, 1, 1, 2, &error);
        if (news == 2)
            rw_pacer_antimessage(&pacer);
        if (news == 3)
            rw_pacer_rollback(&pacer, 2, 0, 1, 0);
        if (news == 4)
            rw_pacer_gvt(&pacer, 1, NULL);
        cr_assert_eq(step_under(RW_RUN, 0), RW_STEP_RUN, "news %d", news);
    }
    cr_assert(asked == 10 && pacer.interventions == 5);
}

Test(pacer, an_explicit_delay_skips_polls_and_ends_with_one) {
    cr_assert_eq(step_under((rw_verdict){.wait = 50, .poll_every = 40}, 0), RW_STEP_WAIT);
    cr_assert(!loop_at(39) && loop_at(40) && !loop_at(79));
    cr_assert_eq(step_under(RW_RUN, 0), RW_STEP_WAIT);
    cr_assert(loop_at(80) && step_under(RW_RUN, 0) == RW_STEP_RUN);
}

Test(pacer, a_poll_comes_first_only_after_an_execution) {
    cr_assert_eq(step_under((rw_verdict){.polls_first = true}, 0), RW_STEP_RUN);
    cr_assert_eq(step_under((rw_verdict){.polls_first = true}, 0), RW_STEP_POLL);
}

Test(pacer, a_held_lp_stays_held_for_the_batch) {
    cr_assert_eq(step_under((rw_verdict){.wait = 70, .holds_lp = true}, 3), RW_STEP_PASS_OVER);
    cr_assert_eq(step_under((rw_verdict){.rests = true}, 4), RW_STEP_RUN);
    cr_assert_eq(step_under(RW_RUN, 3), RW_STEP_PASS_OVER);
    cr_assert_eq(rw_pacer_no_event(&pacer), RW_STEP_POLL);
    cr_assert(loop_at(1) && step_under(RW_RUN, 3) == RW_STEP_RUN);
}

Test(pacer, a_batch_of_held_lps_waits_for_the_first_of_them) {
    for (uint32_t lp = 0; lp < RW_MOST_PASSED_OVER; lp++)
        cr_assert_eq(step_under((rw_verdict){.wait = lp == 9 ? 20 : 70, .holds_lp = true}, lp),
                     RW_STEP_PASS_OVER);
    cr_assert_eq(step_under((rw_verdict){.wait = 70, .holds_lp = true}, 99), RW_STEP_WAIT);
    cr_assert_eq(pacer.held_until, 20);
}

Test(pacer, short_loops_count_once_in_the_time_of_a_batch) {
    pacer.view.event_ns = 100;
    unsigned counted = 0;
    for (rw_wall now = 10; now <= 4000; now += 10) {
        step_under((rw_verdict){.wait = RW_FOREVER}, 0);
        pacer.view.waited_ns += 10;
        loop_at(now);
        counted += rw_pacer_loop_counts(&pacer, 8);
    }
    cr_assert_eq(counted, 5);
    rw_pacer_antimessage(&pacer);
    cr_assert(step_under(RW_RUN, 0) == RW_STEP_RUN && rw_pacer_loop_counts(&pacer, 8));
}

Test(pacer, a_rest_and_a_wish_for_gvt_end_with_the_round) {
    cr_assert_eq(step_under((rw_verdict){.rests = true, .wants_gvt = true}, 0), RW_STEP_RUN);
    cr_assert(step_under((rw_verdict){.wait = 1}, 0) == RW_STEP_RUN && pacer.wants_gvt);
    rw_pacer_gvt(&pacer, 1, NULL);
    cr_assert(step_under((rw_verdict){.wait = 1}, 0) == RW_STEP_WAIT && !pacer.wants_gvt);
}
