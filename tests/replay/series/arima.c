#include "replay/series/arima.h"

#include "common/random.h"
#include "replay/series/likelihood.h"
#include "tests/support/reference.h"

#include <criterion/criterion.h>
#include <gsl/gsl_linalg.h>

static rw_arma model_of(const json_t *item) {
    rw_arma model = {0};
    model.p = reference_numbers(item, "phi", model.phi);
    model.q = reference_numbers(item, "theta", model.theta);
    return model;
}

static void expect_predictions(const json_t *item, const rw_arma *model, const double *x,
                               size_t count) {
    double predicted[REFERENCE_ROOM], variances[REFERENCE_ROOM];
    rw_arma_filter filter;
    cr_assert(rw_arma_filter_start(&filter, model));
    for (size_t t = 0; t < count; t++) {
        predicted[t] = filter.state[0];
        variances[t] = filter.variance;
        rw_arma_filter_step(&filter, x[t]);
    }
    EXPECT_REFERENCE(item, "pred_first6", predicted, 1e-8);
    EXPECT_REFERENCE(item, "r_first6", variances, 1e-8);
    EXPECT_REFERENCE(item, "pred_last", predicted + count - 1, 1e-8);
}

static void expect_forecasts(const json_t *item, rw_arima *model) {
    double raw[REFERENCE_ROOM], forecasts[3], errors[3];
    rw_arma_filter_forecast(&model->filter, 0, 3, forecasts, errors);
    for (size_t h = 0; h < 3; h++)
        errors[h] = sqrt(errors[h] * model->fit.sigma2);
    EXPECT_REFERENCE(item, "forecast_centred", forecasts, 1e-8);
    EXPECT_REFERENCE(item, "forecast_se", errors, 1e-8);
    model->last[0] = raw[reference_series(item, raw) - 1];
    rw_arima_forecast(model, 3, forecasts, errors);
    EXPECT_REFERENCE(item, "forecast_original", forecasts, 1e-8);
}

Test(arima, given_models_match_the_reference) {
    json_t *root = reference_load("arma_fixed");
    REFERENCE_EACH(item, root, "cases") {
        double x[REFERENCE_ROOM];
        const size_t count = reference_prepared(item, x);
        const rw_arma arma = model_of(item);
        rw_arima model = {
            .d = reference_count(item, "d"), .mean = reference_number(item, "mean"), .scale = 1};
        cr_assert(rw_arma_evaluate(&model.fit, &arma, x, count, NULL, &model.filter));
        EXPECT_REFERENCE(item, "sigma2", &model.fit.sigma2, 1e-8);
        EXPECT_REFERENCE(item, "loglik", &model.fit.loglik, 1e-8);
        EXPECT_REFERENCE(item, "aicc", &model.fit.aicc, 1e-8);
        expect_predictions(item, &arma, x, count);
        expect_forecasts(item, &model);
    }
    json_decref(root);
}

static void expect_ljung_box(const json_t *item, const double *x, size_t count, size_t fitted) {
    double acf[41];
    rw_error error;
    const size_t lags = reference_count(item, "lags");
    cr_assert(rw_acf(x, count, lags, acf, &error));
    const rw_ljung_box test = rw_ljung_box_test(acf, lags, count, fitted);
    cr_expect_eq(test.degrees, reference_count(item, "df"));
    EXPECT_REFERENCE(item, "Q", &test.statistic, 1e-8);
    EXPECT_REFERENCE(item, "p_value", &test.p_value, 1e-8);
}

Test(arima, ljung_box_matches_the_reference) {
    json_t *root = reference_load("ljung_box");
    double x[REFERENCE_ROOM], residuals[REFERENCE_ROOM];
    REFERENCE_EACH(item, root, "raw") {
        expect_ljung_box(item, x, reference_series(item, x), 0);
    }
    REFERENCE_EACH(item, root, "residuals") {
        const size_t count = reference_prepared(item, x);
        const rw_arma model = model_of(item);
        rw_arma_fit fit;
        cr_assert(rw_arma_evaluate(&fit, &model, x, count, residuals, NULL));
        expect_ljung_box(item, residuals, count, model.p + model.q);
    }
    json_decref(root);
}

static rw_arima fit_as_told(const json_t *item, rw_order_range orders, rw_arma_fit **grid) {
    double x[REFERENCE_ROOM];
    const rw_arima_options options = {orders, (int)reference_count(item, "d"),
                                      json_is_false(json_object_get(item, "centred"))};
    rw_arima model;
    rw_error error;
    cr_assert(rw_arima_fit(&model, x, reference_series(item, x), &options, grid, &error));
    return model;
}

static void expect_coefficients(const json_t *item, const rw_arma *got) {
    const rw_arma want = model_of(item);
    cr_assert(got->p == want.p && got->q == want.q, "%s: (%zu, %zu)", reference_name(item), got->p,
              got->q);
    for (size_t j = 0; j < RW_MAX_ORDER; j++) {
        cr_expect_float_eq(got->phi[j], want.phi[j], 5e-3, "%s", reference_name(item));
        cr_expect_float_eq(got->theta[j], want.theta[j], 5e-3, "%s", reference_name(item));
    }
}

Test(arima, fits_match_the_reference) {
    json_t *root = reference_load("arma_fits");
    REFERENCE_EACH(item, root, "cases") {
        const size_t p = reference_count(item, "p"), q = reference_count(item, "q");
        const rw_arma_fit fit = fit_as_told(item, (rw_order_range){p, p, q, q, 0, false}, NULL).fit;
        expect_coefficients(item, &fit.model);
        cr_expect_float_eq(fit.loglik, reference_number(item, "loglik"), 1e-3);
        cr_expect_float_eq(fit.aicc, reference_number(item, "aicc"), 2e-3);
        cr_expect_float_eq(fit.sigma2 / reference_number(item, "sigma2"), 1, 1e-3);
    }
    json_decref(root);
}

Test(arima, the_order_search_reaches_the_best_known_optima) {
    json_t *root = reference_load("arma_order");
    REFERENCE_EACH(item, root, "cases") {
        rw_arma_fit *grid;
        const rw_arma_fit fit = fit_as_told(item, rw_arima_defaults().orders, &grid).fit;
        cr_expect_leq(fit.aicc, reference_number(item, "aicc") + 1e-2, "%s", reference_name(item));
        if (json_is_true(json_object_get(item, "firm"))) {
            expect_coefficients(item, &fit.model);
            cr_expect_float_eq(fit.aicc, reference_number(item, "aicc"), 1e-2);
            cr_expect_float_eq(rw_arma_least_root(&fit.model), reference_number(item, "min_root"),
                               5e-3);
        }
        double want[16];
        cr_assert_eq(reference_numbers(item, "aicc_grid", want), 16);
        for (size_t i = 0; i < 16; i++)
            cr_expect(isnan(want[i]) || fabs(grid[i].aicc - want[i]) <= 1e-2, "%s, cell %zu",
                      reference_name(item), i);
        free(grid);
    }
    json_decref(root);
}

static rw_arma random_model(rw_random *random, size_t largest, double *partials) {
    rw_arma model = {.p = rw_random_below(random, largest + 1)};
    model.q = rw_random_below(random, largest + 1);
    for (size_t j = 0; j < model.p; j++)
        partials[j] = 1.4 * rw_random_uniform(random) - 0.7;
    rw_ar_from_partials(partials, model.p, model.phi);
    for (size_t j = 0; j < model.q; j++)
        model.theta[j] = 2 * rw_random_uniform(random) - 1;
    return model;
}

static void drive(const rw_arma *model, const double *noise, size_t count, double *x) {
    for (size_t t = 0; t < count; t++) {
        x[t] = noise[t];
        for (size_t j = 0; j < RW_MAX_ORDER && j < t; j++)
            x[t] += model->phi[j] * x[t - 1 - j] + model->theta[j] * noise[t - 1 - j];
    }
}

enum { SHORT = 60, LONG = 1000 };

static void simulate(const rw_arma *model, rw_random *random, size_t count, double *x) {
    double noise[LONG];
    for (size_t t = 0; t < count; t++)
        noise[t] = rw_random_normal(random);
    drive(model, noise, count, x);
}

/* The Gaussian density itself, from the whole covariance matrix. */
static double loglik_by_definition(const rw_arma *model, const double *x) {
    enum { TERMS = 20000 };
    static double impulse[TERMS] = {1}, response[TERMS];
    double gamma[SHORT], cells[SHORT * SHORT], solved[SHORT], log_determinant = 0;
    drive(model, impulse, TERMS, response);
    for (size_t lag = 0; lag < SHORT; lag++)
        gamma[lag] = rw_dot(response, response + lag, TERMS - lag);
    for (size_t i = 0; i < SHORT; i++)
        for (size_t j = 0; j < SHORT; j++)
            cells[i * SHORT + j] = gamma[i > j ? i - j : j - i];
    gsl_matrix_view matrix = gsl_matrix_view_array(cells, SHORT, SHORT);
    gsl_vector_const_view values = gsl_vector_const_view_array(x, SHORT);
    gsl_vector_view solution = gsl_vector_view_array(solved, SHORT);
    gsl_linalg_cholesky_decomp1(&matrix.matrix);
    gsl_linalg_cholesky_solve(&matrix.matrix, &values.vector, &solution.vector);
    for (size_t i = 0; i < SHORT; i++)
        log_determinant += 2 * log(cells[i * SHORT + i]);
    return -0.5 *
           (SHORT * (log(2 * M_PI * rw_dot(x, solved, SHORT) / SHORT) + 1) + log_determinant);
}

static double loglik_in_lanes(const rw_arma *model, const double *partials, const double *x) {
    rw_arma_lanes lanes = {.p = model->p, .q = model->q};
    for (size_t j = 0; j < model->p; j++)
        lanes.partials[j][2] = partials[j];
    for (size_t j = 0; j < model->q; j++)
        lanes.theta[j][2] = model->theta[j];
    rw_likelihood_sums fast, plain;
    rw_likelihood(&fast, &lanes, x, SHORT, NULL, 0);
    rw_likelihood_plain(&plain, &lanes, x, SHORT, NULL, 0);
    cr_expect(fast.squares[2] == plain.squares[2] &&
              fast.log_variances[2] == plain.log_variances[2]);
    return rw_arma_fit_from_sums(model, fast.squares[2], fast.log_variances[2], SHORT).loglik;
}

Test(arima, every_likelihood_equals_the_definition) {
    rw_random random = rw_random_seed(2, 0);
    for (int round = 0; round < 40; round++) {
        double partials[RW_MAX_ORDER], x[SHORT];
        rw_arma model = random_model(&random, 5, partials);
        simulate(&model, &random, SHORT, x);
        const double want = loglik_by_definition(&model, x);
        cr_expect_float_eq(loglik_in_lanes(&model, partials, x), want, 1e-5);
        for (int mirrored = 0; mirrored < 2; mirrored++) {
            rw_arma_fit fit;
            cr_assert(rw_arma_evaluate(&fit, &model, x, SHORT, NULL, NULL));
            cr_expect_float_eq(fit.loglik, want, 1e-5);
            rw_arma_make_invertible(&model);
        }
        cr_expect_geq(rw_arma_least_root(&model), 1);
    }
}

Test(arima, a_fit_is_at_least_as_likely_as_the_truth) {
    rw_random random = rw_random_seed(3, 0);
    for (int round = 0; round < 60; round++) {
        double partials[RW_MAX_ORDER], x[200];
        const rw_arma truth = random_model(&random, 3, partials);
        simulate(&truth, &random, RW_LENGTH(x), x);
        const rw_arima_options options = {{truth.p, truth.p, truth.q, truth.q, 0, false}, 0, true};
        rw_arma_fit at_truth;
        rw_arima model;
        rw_error error;
        cr_assert(rw_arma_evaluate(&at_truth, &truth, x, RW_LENGTH(x), NULL, NULL));
        cr_assert(rw_arima_fit(&model, x, RW_LENGTH(x), &options, NULL, &error));
        cr_expect_geq(model.fit.loglik, at_truth.loglik - 1e-6, "round %d", round);
        cr_expect_geq(rw_arma_least_root(&model.fit.model), 1 - 1e-6);
    }
}

Test(arima, the_number_of_unit_roots_is_mostly_found) {
    enum { ROUNDS = 100, COUNT = 300 };
    const rw_arma model = {.p = 1, .phi = {0.6}};
    rw_random random = rw_random_seed(4, 0);
    int right[3] = {0};
    for (int round = 0; round < ROUNDS; round++) {
        double x[COUNT], standard[COUNT];
        simulate(&model, &random, COUNT, x);
        for (size_t d = 0; d < 3; d++) {
            rw_standardize(x, COUNT, standard);
            right[d] += rw_choose_differences(standard, COUNT) == d;
            for (size_t t = 1; t < COUNT; t++)
                x[t] += x[t - 1];
        }
    }
    for (size_t d = 0; d < 3; d++)
        cr_expect_geq(right[d], 85, "d = %zu: %d", d, right[d]);
}

Test(arima, forecasts_of_a_twice_summed_noise_have_the_known_errors) {
    double x[LONG], forecasts[3], errors[3];
    rw_random random = rw_random_seed(5, 0);
    simulate(&(rw_arma){.p = 2, .phi = {2, -1}}, &random, LONG, x);
    const rw_arima_options options = {.d = 2, .uncentred = true};
    rw_arima model;
    rw_error error;
    cr_assert(rw_arima_fit(&model, x, LONG, &options, NULL, &error));
    rw_arima_forecast(&model, 3, forecasts, errors);
    cr_expect_float_eq(forecasts[2], x[LONG - 1] + 3 * (x[LONG - 1] - x[LONG - 2]), 1e-8);
    cr_expect_float_eq(errors[2], model.sigma * sqrt(1 + 4 + 9), 1e-12);
    cr_expect_float_eq(rw_arima_step(&model, forecasts[0]), forecasts[1], 1e-8);
}
