/* Bounds on horizons, marked against horizons that are worked out here. */
#include "common/random.h"
#include "replay/scoring/score.h"
#include "replay/throttle/throttle.h"

#include <criterion/criterion.h>
#include <rewarp/forecast.h>

enum { COUNT = 4000, AHEAD = 4 };
enum { EXPONENTIAL, HEAVY_TAILED, IN_PHASES, ROLLING_BACK, CYCLIC, SHAPES };

static rw_error error;
static double sent[COUNT], due[COUNT], increments[COUNT];

static void draw_stream(int shape) {
    rw_random random = rw_random_seed(7, (uint64_t)shape);
    double now = 0;
    for (int t = 0; t < COUNT; t++) {
        const double pace = shape == IN_PHASES && t / 500 % 2 ? 100 : 1;
        now += rw_random_exponential(&random, 0.1 * pace);
        now -= shape == ROLLING_BACK && rw_random_below(&random, 50) == 0 ? 2 : 0;
        now += shape == CYCLIC && t % AHEAD == 1 ? 50 : 0;
        sent[t] = now;
        due[t] = now + (shape == HEAVY_TAILED ? pow(1 - rw_random_uniform(&random), -1.5)
                                              : rw_random_exponential(&random, pace));
        if (t)
            increments[t - 1] = due[t] - due[t - 1];
    }
}

typedef struct {
    double marked, failures, mae;
} marks;

static marks mark(const char *forecaster, double confidence, bool with_sent) {
    rewarp_horizon *horizon = rewarp_horizon_new(forecaster, AHEAD, confidence, NULL);
    marks m = {0};
    for (int t = 0; t + AHEAD < COUNT; t++) {
        const double bound =
            rewarp_horizon_update(horizon, with_sent ? sent[t] : NAN, due[t]).bound;
        if (isnan(bound))
            continue;
        const double actual = fmin(fmin(due[t + 1], due[t + 2]), fmin(due[t + 3], due[t + 4]));
        m = (marks){m.marked + 1, m.failures + (actual < bound), m.mae + fabs(actual - bound)};
    }
    rewarp_horizon_free(horizon);
    return (marks){m.marked, m.failures / m.marked, m.mae / m.marked};
}

Test(horizons, every_forecaster_fails_as_often_as_it_states) {
    static const double confidences[] = {0.5, 0.9, 0.98};
    for (int shape = 0; shape < SHAPES; shape++) {
        draw_stream(shape);
        for (size_t i = 0; i < rw_forecasters.count * 6; i++) {
            const char *name = rw_forecasters.kinds[i / 6]->name;
            const double confidence = confidences[i % 3];
            const double failures = mark(name, confidence, i % 2).failures;
            /* After a fall in pace, even the greatest recent error may be too cautious. */
            cr_expect(failures < 1.01 - confidence && failures > 0.98 - confidence,
                      "%s on shape %d at %g: %g", name, shape, confidence, failures);
        }
    }
}

Test(horizons, send_times_and_less_confidence_tighten_the_bound) {
    draw_stream(EXPONENTIAL);
    const double usual = mark("mean", 0.9, true).mae;
    cr_expect_lt(usual, 0.8 * mark("mean", 0.9, false).mae);
    cr_expect_lt(usual, mark("mean", 0.99, true).mae);
}

Test(horizons, the_score_is_that_of_a_plain_count) {
    draw_stream(ROLLING_BACK);
    rw_stream stream = {0, 1, increments, COUNT - 1, due, sent};
    const rw_spec median = rw_spec_named(&rw_forecasters, "median");
    const rw_score_options options = {&median, 1, .target = {AHEAD, 0.8}};
    rw_ranking ranking;
    cr_assert(
        rw_score_streams(&ranking, &(rw_streams){.items = &stream, .count = 1}, &options, &error));
    const marks plain = mark("median", 0.8, true);
    cr_expect_eq(ranking.items->total.forecasts, plain.marked);
    cr_expect_float_eq(ranking.items->total.overestimates, plain.failures, 1e-12);
    cr_expect_float_eq(ranking.items->total.mae, plain.mae, 1e-9);
    rw_ranking_free(&ranking);
}

Test(horizons, a_regular_stream_is_bounded_exactly) {
    for (int t = 0; t < COUNT; t++)
        due[t] = 3 + (sent[t] = t);
    for (int with_sent = 0; with_sent < 2; with_sent++) {
        const marks exact = mark("mean", 0.9, with_sent);
        cr_expect(exact.failures == 0 && exact.mae == 0);
    }
    for (int t = 0; t < COUNT; t++)
        due[t] = 0.3 + (sent[t] = 0.1 * t);
    const marks rounded = mark("mean", 0.9, true);
    cr_expect(rounded.failures < 0.11 && rounded.mae < 1e-9);
}

Test(horizons, extreme_timestamps_give_finite_bounds) {
    rw_random random = rw_random_seed(3, 0);
    for (size_t i = 0; i < rw_forecasters.count; i++) {
        rewarp_horizon *horizon = rewarp_horizon_new(rewarp_forecaster_name(i), 1, 0.9, NULL);
        for (int t = 0; t < 500; t++) {
            const double stamp = pow(10, 600 * rw_random_uniform(&random) - 300) * (t % 3 - 1);
            const double bound = rewarp_horizon_update(horizon, t % 2 ? NAN : -stamp, stamp).bound;
            cr_assert_eq(isfinite(bound) != 0, t >= 9, "%s at %d", rewarp_forecaster_name(i), t);
        }
        cr_expect(isnan(rewarp_horizon_update(horizon, 0, INFINITY).bound));
        rewarp_horizon_free(horizon);
    }
    cr_expect(!rewarp_horizon_new("mean", 0, 0.9, NULL) && !rewarp_horizon_new("mean", 4, 1, NULL));
}

/* Two messages are sent at each t, for t + 1 and t + 50. After a late one, the mean increment
 * points far ahead, but the horizon is the next early one. */
Test(horizons, threshold_goes_by_the_bound_when_asked) {
    static const char *const policies[] = {"threshold:confidence=1",
                                           "threshold:confidence=1,target=horizon"};
    for (int by_horizon = 0; by_horizon < 2; by_horizon++) {
        rw_throttle_setup setup = {.forecaster = rw_spec_named(&rw_forecasters, "mean"),
                                   .ranks = 2};
        cr_assert(rw_spec_parse(&rw_policies, policies[by_horizon], &setup.policy, &error));
        rw_throttle *throttle = rw_throttle_new(&setup, &error);
        rw_rank_view view = {.poll_ns = 100};
        for (int t = 0; t < 100; t++)
            cr_assert(rw_throttle_arrival(throttle, &view, 1, t, t + 1, &error) &&
                      rw_throttle_arrival(throttle, &view, 1, t, t + 50, &error));
        view.next = 100.5;
        cr_expect_eq(rw_throttle_decide(throttle, &view).wait, 0);
        view.next = 103;
        cr_expect_eq(rw_throttle_decide(throttle, &view).wait > 0, by_horizon);
        rw_throttle_free(throttle);
    }
}
