/* The installed face of the forecasters and policies gives what the inner code gives. */
#include "common/random.h"
#include "replay/forecast/forecaster.h"
#include "replay/throttle/throttle.h"

#include <criterion/criterion.h>
#include <rewarp/forecast.h>
#include <rewarp/throttle.h>

Test(public_api, forecasts_as_the_inner_forecasters) {
    size_t index = 0;
    for (const char *name; (name = rewarp_forecaster_name(index)); index++) {
        rw_error error;
        const rw_spec spec = rw_spec_default(rw_forecasters.kinds[index]);
        rw_forecaster *inner = rw_forecaster_new(&spec, &error);
        rewarp_forecaster *outer = rewarp_forecaster_new(name, NULL);
        rw_random random = rw_random_seed(index, 0);
        for (int i = 0; i < 30; i++) {
            const double increment = rw_random_exponential(&random, 2);
            const rw_forecast a = rw_forecaster_update(inner, increment);
            rewarp_forecaster_update(outer, increment);
            const rewarp_forecast b = rewarp_forecaster_update(outer, NAN);
            cr_assert(a.increment == b.increment && a.confidence == b.confidence &&
                      a.spread == b.spread);
        }
        cr_assert_eq(rewarp_forecaster_cdf(outer, 1.5), rw_forecaster_cdf(inner, 1.5));
        rw_forecaster_free(inner);
        rewarp_forecaster_free(outer);
    }
    cr_assert_eq(index, rw_forecasters.count);
}

#define VIEW_AT(step)                                                                              \
    .now = (step)*900, .next = (double)(step) + 30, .lvt = (double)(step) + 20,                    \
    .gvt = (double)((step) - (step) % 50), .executed = 3 * (step) + 200,                           \
    .uncommitted = (step) % 170, .since_poll = (step) % 16, .event_ns = 200, .max_event_ns = 900,  \
    .poll_ns = 30, .undo_ns = 70, .send_ns = 400, .waited_ns = (step)*100,                         \
    .least_held = (step) + 27 + (step) % 5, .lp = (step) % 3, .short_of_memory = (step) % 100

static unsigned count_same_waits(rw_throttle *inner, rewarp_throttle *outer) {
    unsigned waits = 0;
    for (int64_t step = 1; step < 500; step++) {
        const rw_rank_view a = {VIEW_AT(step)};
        const rewarp_rank_view b = {sizeof b, VIEW_AT(step)};
        rw_error error;
        rw_throttle_arrival(inner, &a, 0, NAN, (double)step, &error);
        cr_assert(rewarp_throttle_arrival(outer, &b, 0, (double)step, NULL));
        if (step % 7 == 0) {
            rw_throttle_rollback(inner, &a, (double)step, 5, 2);
            rewarp_throttle_rollback(outer, &b, (double)step, 5, 2);
        }
        if (step % 50 == 0) {
            const rw_agreement own = rw_throttle_propose(inner, &a);
            const rewarp_agreement published = rewarp_throttle_propose(outer, &b);
            rw_throttle_agree(inner, &own);
            rewarp_throttle_agree(outer, &published);
            rw_throttle_gvt(inner, &a);
            rewarp_throttle_gvt(outer, &b);
            double after;
            const rw_cancelback asked = rw_throttle_cancelback(inner, &a);
            cr_assert(rewarp_throttle_cancelback(outer, &b, &after) == asked.most &&
                      after == asked.after);
        }
        const rw_verdict x = rw_throttle_decide(inner, &a);
        const rewarp_verdict y = rewarp_throttle_decide(outer, &b);
        cr_assert(x.wait == y.wait && x.poll_every == y.poll_every && x.wants_gvt == y.wants_gvt &&
                  x.polls_first == y.polls_first && x.rests == y.rests &&
                  x.holds_lp == y.holds_lp && x.holds_sends == y.holds_sends);
        waits += y.wait > 0;
    }
    return waits;
}

Test(public_api, decides_as_the_inner_policies) {
    size_t index = 0;
    unsigned waits = 0;
    for (const char *name; (name = rewarp_policy_name_offering(~0U, index)); index++) {
        rw_error error;
        rw_throttle_setup setup = {.rank = 1, .ranks = 2, .seed = 9, .lookahead = 0.5};
        cr_assert(rw_spec_parse(&rw_policies, name, &setup.policy, &error) &&
                  rw_spec_parse(&rw_forecasters, "naive", &setup.forecaster, &error));
        const rewarp_throttle_options options = {sizeof options, 1, 2, name, "naive", 9, 0.5};
        rw_throttle *inner = rw_throttle_new(&setup, &error);
        rewarp_throttle *outer = rewarp_throttle_new_offering(~0U, &options, NULL);
        waits += count_same_waits(inner, outer);
        rw_throttle_free(inner);
        rewarp_throttle_free(outer);
    }
    cr_assert(index == rw_policies.count - 2 && waits > 0);
}

Test(public_api, steps_follow_the_verdicts) {
    rewarp_throttle_options options = rewarp_new_throttle_options();
    options.ranks = 2;
    options.policy = "window:size=2";
    rewarp_throttle *throttle = rewarp_throttle_new(&options, NULL);
    rewarp_rank_view view = rewarp_new_rank_view();
    view.next = 3;
    cr_assert(rewarp_throttle_begin_loop(throttle, &view) && !rewarp_throttle_wants_gvt(throttle));
    cr_assert_eq(rewarp_throttle_step(throttle, &view), REWARP_STEP_WAIT);
    cr_assert(rewarp_throttle_wants_gvt(throttle));
    view.gvt = 1;
    rewarp_throttle_gvt(throttle, &view);
    cr_assert_eq(rewarp_throttle_step(throttle, &view), REWARP_STEP_RUN);
    cr_assert(!rewarp_throttle_wants_gvt(throttle) && !rewarp_throttle_holds_sends(throttle));
    rewarp_throttle_free(throttle);
}

Test(public_api, a_simulator_without_offers_runs_all_that_it_lists) {
    rewarp_rank_view view = rewarp_new_rank_view();
    view.next = 1;
    rewarp_throttle_options options = rewarp_new_throttle_options();
    for (size_t index = 0; (options.policy = rewarp_policy_name(index)); index++) {
        rewarp_throttle *throttle = rewarp_throttle_new(&options, NULL);
        cr_assert(throttle && !rewarp_throttle_decide(throttle, &view).holds_sends);
        rewarp_throttle_free(throttle);
    }
    rewarp_error error;
    options.policy = "btb";
    cr_assert(!rewarp_throttle_new(&options, &error) && strstr(error.message, "HELD_SENDS"));
}

Test(public_api, refuses_bad_input) {
    rewarp_error error;
    cr_assert(!rewarp_forecaster_new("maen", &error) && strstr(error.message, "mean"));
    rewarp_throttle_options options = rewarp_new_throttle_options();
    rewarp_throttle *throttle = rewarp_throttle_new(&options, &error);
    const rewarp_rank_view view = rewarp_new_rank_view();
    cr_assert(throttle && !rewarp_throttle_arrival(throttle, &view, 1, 0, &error));
    rewarp_throttle_free(throttle);
    options.policy = "oracle";
    cr_assert(!rewarp_throttle_new(&options, &error) && strstr(error.message, "future"));
}
