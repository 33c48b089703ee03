/* Each policy's rule, driven as a host drives it. */
#include "replay/forecast/forecaster.h"
#include "replay/throttle/channels.h"
#include "replay/throttle/throttle.h"

#include "common/random.h"

#include <criterion/criterion.h>

static rw_error error;
static rw_throttle *throttle;
static rw_rank_view view;

static void stop(void) {
    rw_throttle_free(throttle);
    throttle = NULL;
}

TestSuite(policies, .fini = stop);

static void start(const char *policy) {
    rw_throttle_setup setup = {.forecaster = rw_spec_named(&rw_forecasters, "mean"),
                               .ranks = 2,
                               .seed = 1,
                               .lookahead = 0.5};
    stop();
    cr_assert(rw_spec_parse(&rw_policies, policy, &setup.policy, &error), "%s", error.message);
    throttle = rw_throttle_new(&setup, &error);
    view = (rw_rank_view){
        .event_ns = 1000, .max_event_ns = 5000, .poll_ns = 100, .undo_ns = 100, .send_ns = 100};
}

/* Timestamps 1 to 10, a microsecond apart: the forecast is 11, with full confidence. */
static void feed_steady_stream(void) {
    for (int i = 1; i <= 10; i++) {
        view.now += 1000;
        cr_assert(rw_throttle_arrival(throttle, &view, 1, NAN, i, &error));
    }
}

static rw_verdict ask(rw_vtime next) {
    view.next = view.lvt = next;
    return rw_throttle_decide(throttle, &view);
}

/* The share of fresh decisions that wait, and their mean wait. */
static double delayed_share(rw_vtime next, double *mean_wait) {
    enum { DRAWS = 40000 };
    double delayed = 0, waited = 0;
    for (int i = 0; i < DRAWS; i++) {
        view.executed++;
        const rw_wall wait = ask(next).wait;
        delayed += wait > 0;
        waited += (double)wait;
    }
    *mean_wait = waited / DRAWS;
    return delayed / DRAWS;
}

Test(policies, threshold_waits_as_long_as_repeated_coin_tosses_would) {
    const struct {
        const char *spec;
        double step_ns;
    } cases[] = {{"threshold:confidence=0.75", 100},
                 {"threshold:confidence=0.75,delay=average", 1000},
                 {"threshold:confidence=0.75,delay=maximum", 5000}};
    for (size_t i = 0; i < RW_LENGTH(cases); i++) {
        double wait;
        start(cases[i].spec);
        feed_steady_stream();
        cr_expect_eq(delayed_share(10.99, &wait), 0);
        cr_expect_float_eq(delayed_share(11, &wait), 0.75, 0.01);
        cr_expect_float_eq(wait / cases[i].step_ns, 0.75 / (1 - 0.75), 0.1);
    }
}

Test(policies, an_explicit_delay_is_readjusted_every_n_events) {
    start("threshold:confidence=1,delay=average,every=10");
    feed_steady_stream();
    cr_expect(ask(12).poll_every == 1000 && ask(12).wants_gvt);
    view.event_ns = 3000;
    view.executed = 9;
    cr_expect_eq(ask(12).poll_every, 1000);
    view.executed = 10;
    cr_expect_eq(ask(12).poll_every, 3000);
}

Test(policies, a_delay_that_has_passed_lets_the_event_run) {
    start("threshold:confidence=0.999");
    feed_steady_stream();
    const rw_wall wait = ask(12).wait;
    cr_assert_gt(wait, 100);
    view.now += wait / 2;
    cr_expect_leq(ask(12).wait, wait - wait / 2 + 1);
    view.now += wait;
    cr_expect_eq(ask(12).wait, 0);
}

Test(policies, padoc_follows_its_sigmoid) {
    double wait;
    start("padoc:confidence=0.8,scale=100,form=printed");
    feed_steady_stream();
    cr_expect_float_eq(1 - delayed_share(27, &wait), 1 / (1 + exp(16 / (100 * 0.2 * 0.8))), 0.01);
    start("padoc:confidence=0.8,scale=100");
    feed_steady_stream();
    cr_expect_float_eq(delayed_share(11, &wait), 0.4, 0.01);
    start("padoc:confidence=0");
    feed_steady_stream();
    cr_expect_eq(delayed_share(1000, &wait), 0);
}

Test(policies, the_event_that_defines_gvt_always_runs) {
    for (size_t i = 0; i < rw_policies.count; i++) {
        start(rw_policies.kinds[i]->name);
        feed_steady_stream();
        view.executed = view.uncommitted = 100000;
        rw_throttle_rollback(throttle, &view, 50, 1000, 1000);
        view.gvt = 50;
        cr_expect_eq(ask(50).wait, 0, "%s", rw_policies.kinds[i]->name);
    }
}

Test(policies, windows_hold_what_is_too_far_past_gvt) {
    const struct {
        const char *spec;
        rw_vtime runs, held;
    } cases[] = {{"window:size=4", 11, 11.1},
                 {"bounded:size=4", 7.9, 8},
                 {"conservative", 7.49, 7.5},
                 {"conservative:lookahead=2", 8.9, 9}};
    for (size_t i = 0; i < RW_LENGTH(cases); i++) {
        start(cases[i].spec);
        view.gvt = 7;
        cr_expect_eq(ask(cases[i].runs).wait, 0, "%s", cases[i].spec);
        cr_expect(ask(cases[i].held).wait == RW_FOREVER && ask(cases[i].held).wants_gvt);
    }
}

Test(policies, a_window_without_a_size_spans_256_events) {
    start("window");
    cr_expect_eq(ask(1e9).wait, 0);
    rw_throttle_gvt(throttle, &view);
    view.executed = 1000;
    view.gvt = 10;
    rw_throttle_gvt(throttle, &view);
    cr_expect(ask(12.5).wait == 0 && ask(12.6).wait > 0);
}

Test(policies, early_gvt_holds_nothing) {
    start("early-gvt:size=2");
    cr_expect(!ask(1.9).wants_gvt && ask(2).wants_gvt && ask(1e6).wait == 0);
}

Test(policies, penalty_suspends_for_a_share_of_the_undone_work) {
    start("penalty:factor=0.5");
    rw_throttle_rollback(throttle, &view, 1, 6, 0);
    cr_expect_float_eq((double)ask(2).wait, 3000, 1);
    view.now = 3000;
    cr_expect_eq(ask(2).wait, 0);
}

Test(policies, atw_blocks_after_so_many_rollbacks) {
    start("atw:rollbacks=2");
    rw_throttle_rollback(throttle, &view, 1, 1, 0);
    cr_expect_eq(ask(2).wait, 0);
    rw_throttle_rollback(throttle, &view, 1, 1, 0);
    cr_expect_float_eq((double)ask(2).wait, 1000, 1);
}

Test(policies, lap_blocks_until_the_stream_should_have_caught_up) {
    start("lap:factor=1");
    rw_throttle_gvt(throttle, &view);
    feed_steady_stream();
    view.executed = 10;
    view.gvt = 10;
    rw_throttle_gvt(throttle, &view);
    cr_expect_eq(ask(11).wait, 0);
    cr_expect_float_eq((double)ask(15).wait, 4000, 1);
}

static uint64_t present_budget(void) {
    for (view.uncommitted = 0; ask(1e9).wait == 0;)
        view.uncommitted++;
    const uint64_t budget = view.uncommitted;
    view.uncommitted = 0;
    return budget;
}

Test(policies, memory_finds_the_cheapest_budget) {
    start("memory:start=400,period=100");
    cr_expect_eq(present_budget(), 400);
    for (int round = 0; round < 60; round++) {
        const double budget = (double)present_budget();
        view.now += (rw_wall)(1e5 * (budget / 40 + 40 / budget));
        view.executed += 100;
        rw_throttle_gvt(throttle, &view);
    }
    cr_expect_float_eq(log((double)present_budget() / 40), 0, 0.5);
}

Test(policies, hazard_runs_polls_or_holds_as_the_risk_rises) {
    const struct {
        uint64_t undone, every; /* so many executions past the forecast */
        bool polls, holds;
    } cases[] = {
        {1, 5000, false, false}, {1, 50, false, false}, {3, 10, true, false}, {2, 2, false, true}};
    for (size_t i = 0; i < RW_LENGTH(cases); i++) {
        start("hazard");
        feed_steady_stream();
        while (view.executed < 1000) {
            ask(12);
            view.now += 1000;
            if (++view.executed % cases[i].every == 0)
                rw_throttle_rollback(throttle, &view, 12, cases[i].undone, cases[i].undone / 2);
        }
        view.since_poll = 4;
        const rw_verdict verdict = ask(12);
        cr_expect(verdict.polls_first == cases[i].polls && (verdict.wait > 0) == cases[i].holds,
                  "case %zu", i);
        cr_expect(ask(10.5).wait == 0 && !ask(10.5).polls_first,
                  "before the forecast there is no risk");
        view.barrier_ns = 1e5;
        cr_expect(ask(12).wait == 0 && !ask(12).polls_first, "no poll is worth a barrier");
    }
}

Test(policies, the_channels_name_the_earliest_forecast) {
    enum { SOURCES = 37 };
    rw_channels inputs = {0};
    rw_random random = rw_random_seed(1, 1);
    double last[SOURCES], expected[SOURCES];
    int seen[SOURCES] = {0};
    const rw_spec naive = rw_spec_named(&rw_forecasters, "naive");
    for (int i = 0; i < SOURCES; i++)
        last[i] = expected[i] = INFINITY;
    for (int i = 0; i < 3000; i++) {
        const uint32_t source = rw_random_below(&random, SOURCES);
        const double timestamp = i + 100 * rw_random_uniform(&random);
        cr_assert(rw_channels_observe(&inputs, &naive, source * 1024, NAN, timestamp, i, &error));
        expected[source] =
            ++seen[source] < RW_FEWEST_MESSAGES ? INFINITY : timestamp + (timestamp - last[source]);
        last[source] = timestamp;
        const rw_vtime gvt = i % 50 ? -INFINITY : (double)i;
        rw_channels_retire(&inputs, gvt);
        double least = INFINITY;
        for (int j = 0; j < SOURCES; j++) {
            expected[j] = expected[j] < gvt ? INFINITY : expected[j];
            least = fmin(least, expected[j]);
        }
        const rw_channel *earliest = rw_channels_earliest(&inputs);
        if ((earliest ? earliest->expected : INFINITY) != least)
            cr_assert_fail("after arrival %d", i);
    }
    rw_channels_free(&inputs);
}
