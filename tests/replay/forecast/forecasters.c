/* Each forecaster against its definition, or against what it should achieve. */
#include "common/random.h"
#include "replay/scoring/score.h"
#include "tests/support/reference.h"

#include <criterion/criterion.h>
#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>

enum { COUNT = 3000 };

static double series[REFERENCE_ROOM];
static rw_forecast forecasts[REFERENCE_ROOM];

static rw_forecaster *make(const char *text) {
    rw_spec spec;
    rw_error error;
    cr_assert(rw_spec_parse(&rw_forecasters, text, &spec, &error), "%s", error.message);
    rw_forecaster *forecaster = rw_forecaster_new(&spec, &error);
    cr_assert(forecaster);
    return forecaster;
}

/* forecasts[t] follows series[t]. Returns the number of fallbacks. */
static uint64_t run(const char *text, size_t count) {
    rw_forecaster *forecaster = make(text);
    for (size_t t = 0; t < count; t++)
        forecasts[t] = rw_forecaster_update(forecaster, series[t]);
    const uint64_t fallbacks = rw_forecaster_fallbacks(forecaster);
    rw_forecaster_free(forecaster);
    return fallbacks;
}

static double mae_from(const char *text, size_t first) {
    run(text, COUNT);
    double sum = 0;
    for (size_t t = first; t < COUNT; t++)
        sum += fabs(forecasts[t - 1].increment - series[t]);
    return sum / (double)(COUNT - first);
}

/* Around 10: an ARMA(2,1) with unit noise, or with a `strength` of 0 the noise alone. */
static void fill_arma(double strength) {
    rw_random random = rw_random_seed(8, 0);
    double last = 0, older = 0, shock = 0;
    for (size_t t = 0; t < COUNT; t++) {
        const double expected = strength * (0.75 * last - 0.4 * older + 0.5 * shock);
        shock = rw_random_normal(&random);
        older = last;
        last = expected + shock;
        series[t] = 10 + last;
    }
}

static void fill_periodic(size_t first, size_t period) {
    for (size_t t = first; t < COUNT; t++)
        series[t] = t % period ? 0 : 9;
}

Test(forecasters, means_equal_gsl_even_after_an_outlier) {
    fill_arma(1);
    series[500] = 1e12;
    const size_t windows[] = {COUNT, 37};
    for (size_t i = 0; i < RW_LENGTH(windows); i++) {
        run(i ? "mean:window=37" : "mean", 1000);
        for (size_t t = 1; t < 1000; t++) {
            const size_t size = t < windows[i] ? t + 1 : windows[i];
            const double mean = gsl_stats_mean(series + t + 1 - size, 1, size);
            const double deviation = gsl_stats_sd(series + t + 1 - size, 1, size);
            cr_assert_float_eq(forecasts[t].increment / mean, 1, 1e-10);
            cr_assert_float_eq(forecasts[t].spread / deviation, 1, 1e-10);
            cr_assert_float_eq(forecasts[t].confidence, fmax(0, 1 - deviation / mean), 1e-10);
        }
    }
}

Test(forecasters, the_median_equals_sorting_even_with_ties) {
    fill_arma(1);
    for (size_t t = 300; t < 600; t++)
        series[t] = round(series[t]);
    const size_t windows[] = {2, 3, 5, 16, 63, 64, 200};
    for (size_t i = 0; i < RW_LENGTH(windows); i++) {
        char text[32];
        snprintf(text, sizeof text, "median:window=%zu", windows[i]);
        run(text, 700);
        for (size_t t = 1; t < 700; t++) {
            double sorted[200];
            const size_t size = t < windows[i] ? t + 1 : windows[i];
            memcpy(sorted, series + t + 1 - size, size * sizeof *sorted);
            gsl_sort(sorted, 1, size);
            const double range = gsl_stats_quantile_from_sorted_data(sorted, 1, size, 0.75) -
                                 gsl_stats_quantile_from_sorted_data(sorted, 1, size, 0.25);
            cr_assert_float_eq(forecasts[t].increment, gsl_stats_median(sorted, 1, size), 1e-12);
            cr_assert_float_eq(forecasts[t].spread, range / 1.34898, 1e-5);
        }
    }
}

Test(forecasters, distributions_are_empirical_or_normal) {
    rw_forecaster *median = make("median"), *mean = make("mean");
    for (int value = 1; value <= 5; value++) {
        rw_forecaster_update(median, value);
        rw_forecaster_update(mean, value);
    }
    cr_expect_float_eq(rw_forecaster_cdf(median, 2), 0.4, 1e-15);
    cr_expect_float_eq(rw_forecaster_cdf(mean, 3 + 1.959964 * sqrt(2.5)), 0.975, 1e-7);
    rw_forecaster_free(median);
    rw_forecaster_free(mean);
}

Test(forecasters, approx_median_halves_exponential_increments) {
    rw_random random = rw_random_seed(9, 0);
    for (size_t t = 0; t < COUNT; t++)
        series[t] = rw_random_exponential(&random, 5);
    run("approx-median", COUNT);
    int over = 0;
    for (size_t t = 1; t < COUNT; t++)
        over += forecasts[t - 1].increment > series[t];
    cr_expect_float_eq(over / (double)COUNT, 0.5, 0.03);
}

Test(forecasters, smoothing_matches_the_reference) {
    json_t *root = reference_load("exp_smoothing");
    REFERENCE_EACH(item, root, "cases") {
        char text[64];
        snprintf(text, sizeof text, "smoothing:alpha=%g", reference_number(item, "alpha"));
        const size_t count = reference_series(item, series);
        run(text, count);
        double first[8], absolute = 0, squared = 0;
        for (size_t t = 0; t < 8; t++)
            first[t] = forecasts[t].increment;
        for (size_t t = 1; t < count; t++) {
            absolute += fabs(series[t] - forecasts[t - 1].increment);
            squared += pow(series[t] - forecasts[t - 1].increment, 2);
        }
        EXPECT_REFERENCE(item, "forecasts_2_to_9", first, 1e-10);
        EXPECT_REFERENCE(item, "forecast_next", &forecasts[count - 1].increment, 1e-10);
        EXPECT_REFERENCE(item, "sum_abs_error", &absolute, 1e-10);
        EXPECT_REFERENCE(item, "sum_sq_error", &squared, 1e-10);
    }
    json_decref(root);
}

Test(forecasters, refitted_smoothing_nears_the_best_fixed_alpha) {
    const double drifts[] = {0, 0.3, 10};
    for (size_t i = 0; i < RW_LENGTH(drifts); i++) {
        rw_random random = rw_random_seed(10, i);
        double level = 0, best = INFINITY;
        for (size_t t = 0; t < COUNT; t++) {
            level += drifts[i] * rw_random_normal(&random);
            series[t] = level + rw_random_normal(&random);
        }
        for (int percent = 1; percent <= 100; percent += 3) {
            char text[32];
            snprintf(text, sizeof text, "smoothing:alpha=%g", percent / 100.0);
            best = fmin(best, mae_from(text, 100));
        }
        cr_expect_leq(mae_from("smoothing", 100), 1.02 * best);
    }
}

Test(forecasters, models_near_the_noise_floor_and_do_not_overfit) {
    const char *const models[] = {"arima", "arima:search=full", "arima:p=2,d=0,q=1", "kalman",
                                  "auto"};
    const double floor = sqrt(2 / M_PI);
    for (int strength = 0; strength <= 1; strength++) {
        fill_arma(strength);
        for (size_t i = 0; i < RW_LENGTH(models); i++)
            cr_expect_leq(mae_from(models[i], 300), 1.08 * floor, "%s at %d: %g", models[i],
                          strength, mae_from(models[i], 300) / floor);
    }
    cr_expect_geq(mae_from("mean", 300), 1.5 * floor);
}

Test(forecasters, arima_learns_every_short_period) {
    for (size_t period = 2; period <= 12; period++) {
        fill_periodic(0, period);
        const double baseline = mae_from("mean", 300), error = mae_from("arima", 300);
        cr_expect_leq(error, 0.1 * baseline, "period %zu: %g of %g", period, error, baseline);
    }
    fill_periodic(0, 4);
    cr_expect_leq(mae_from("kalman", 300), 0.1 * mae_from("mean", 300));
}

Test(forecasters, stand_ins_are_counted) {
    const char *const models[] = {"arima", "kalman"};
    for (size_t i = 0; i < RW_LENGTH(models); i++) {
        fill_arma(1);
        cr_expect_eq(run(models[i], 5), 5);
        cr_expect_eq(run(models[i], COUNT), 15);
        fill_periodic(0, 1);
        cr_expect_eq(run(models[i], COUNT), COUNT);
    }
}

Test(forecasters, an_exact_trend_is_followed_without_a_model) {
    for (size_t t = 0; t < COUNT; t++)
        series[t] = (double)t;
    cr_expect_leq(mae_from("arima", 300), 1);
}

Test(forecasters, errors_too_small_to_square_earn_no_confidence) {
    fill_arma(0);
    for (size_t t = 0; t < COUNT; t++)
        series[t] *= 1e-200;
    run("mean", COUNT);
    cr_expect_float_eq(forecasts[COUNT - 1].increment * 1e200, 10, 0.1);
    cr_expect_eq(forecasts[COUNT - 1].confidence, 0);
}

Test(forecasters, ljung_box_lowers_the_confidence_of_a_wrong_model) {
    fill_arma(1);
    run("arima:p=0,d=0,q=0,confidence=p-value", COUNT);
    cr_expect_lt(forecasts[COUNT - 1].confidence, 1e-6);
    run("arima:p=0,d=0,q=0", COUNT);
    const rw_forecast last = forecasts[COUNT - 1];
    cr_expect_float_eq(last.confidence, pow(1 - last.spread / 10, 2), 0.03);
    run("arima:p=2,d=0,q=1,confidence=p-value", COUNT);
    cr_expect_gt(forecasts[COUNT - 1].confidence, 0.01);
}

Test(forecasters, auto_follows_a_change_of_phase_unless_it_costs_too_much) {
    fill_arma(0);
    fill_periodic(600, 4);
    const double cheap = mae_from("median", 2000);
    cr_expect_leq(mae_from("auto", 2000), 0.1 * cheap);
    cr_expect_geq(mae_from("auto:budget=100", 2000), 0.9 * cheap);
    fill_arma(1);
    cr_expect_geq(mae_from("auto:price=100", 300), 1.3 * mae_from("auto", 300));
}
