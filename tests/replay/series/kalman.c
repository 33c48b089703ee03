#include "replay/series/kalman.h"

#include "common/random.h"
#include "tests/support/reference.h"

#include <criterion/criterion.h>

/* `fixed` holds what EM leaves alone, and `fitted` the rest. */
static rw_state_model model_of(const json_t *fixed, const json_t *fitted) {
    rw_state_model model = {.noise = reference_number(fitted, "v")};
    model.dimension = reference_numbers(fixed, "M", model.design);
    reference_numbers(fixed, "mu0", model.prior.mean);
    reference_numbers(fixed, "Sigma0", model.prior.covariance);
    reference_numbers(fitted, "Phi", model.transition);
    reference_numbers(fitted, "Q", model.disturbance);
    return model;
}

static rw_kalman_pass filtered(const rw_state_model *model, const double *y, size_t count) {
    rw_kalman_pass pass;
    rw_error error;
    cr_assert(rw_kalman_pass_start(&pass, model->dimension, count, &error));
    cr_assert(rw_kalman_filter(&pass, model, y));
    return pass;
}

static void expect_model(const json_t *want, const rw_state_model *model,
                         const rw_kalman_pass *pass, double tolerance) {
    EXPECT_REFERENCE(want, "Phi", model->transition, tolerance);
    EXPECT_REFERENCE(want, "Q", model->disturbance, tolerance);
    EXPECT_REFERENCE(want, "v", &model->noise, tolerance);
    EXPECT_REFERENCE(want, "loglik", &pass->loglik, tolerance);
}

static void expect_steps(const json_t *item, const rw_kalman_pass *pass) {
    const size_t n = pass->dimension;
    EXPECT_REFERENCE(item, "loglik", &pass->loglik, 1e-7);
    EXPECT_REFERENCE(item, "x0_smooth", pass->smoothed, 1e-7);
    EXPECT_REFERENCE(item, "P0_smooth", pass->smoothed_covariance, 1e-7);
    REFERENCE_EACH(step, item, "steps") {
        const size_t t = reference_count(step, "t");
        EXPECT_REFERENCE(step, "y_pred", pass->predicted + t, 1e-7);
        EXPECT_REFERENCE(step, "y_pred_var", pass->predicted_variance + t, 1e-7);
        EXPECT_REFERENCE(step, "x_filt", pass->filtered + t * n, 1e-7);
        EXPECT_REFERENCE(step, "P_filt", pass->filtered_covariance + t * n * n, 1e-7);
        EXPECT_REFERENCE(step, "x_smooth", pass->smoothed + t * n, 1e-7);
        EXPECT_REFERENCE(step, "P_smooth", pass->smoothed_covariance + t * n * n, 1e-7);
        EXPECT_REFERENCE(step, "P_lag1", pass->lag_covariance + t * n * n, 1e-7);
    }
}

Test(kalman, filter_smoother_and_one_update_match_the_reference) {
    json_t *root = reference_load("kalman_fixed");
    REFERENCE_EACH(item, root, "cases") {
        double y[REFERENCE_ROOM];
        rw_state_model model = model_of(item, item);
        rw_kalman_pass pass = filtered(&model, y, reference_prepared(item, y));
        rw_kalman_smooth(&pass, &model, y);
        expect_steps(item, &pass);
        const rw_state last = rw_kalman_last_state(&pass);
        const rw_prediction next = rw_kalman_predict(&model, &last);
        EXPECT_REFERENCE(item, "forecast_next", &next.mean, 1e-7);
        EXPECT_REFERENCE(item, "forecast_next_var", &next.variance, 1e-7);
        cr_assert_eq(rw_kalman_em(&model, &pass, y, 1, 0), 1);
        expect_model(json_object_get(item, "em_step"), &model, &pass, 1e-7);
        rw_kalman_pass_free(&pass);
    }
    json_decref(root);
}

Test(kalman, em_follows_the_reference_path_to_the_optimum) {
    json_t *root = reference_load("kalman_em");
    REFERENCE_EACH(item, root, "cases") {
        double y[REFERENCE_ROOM];
        rw_state_model model = model_of(item, json_array_get(json_object_get(item, "em_path"), 0));
        rw_kalman_pass pass = filtered(&model, y, reference_prepared(item, y));
        size_t done = 0;
        REFERENCE_EACH(point, item, "em_path") {
            done += rw_kalman_em(&model, &pass, y, reference_count(point, "iteration") - done, -1);
            expect_model(point, &model, &pass, 1e-7);
        }
        rw_kalman_em(&model, &pass, y, 1000 - done, -1);
        expect_model(json_object_get(item, "optimum"), &model, &pass, 1e-4);
        rw_kalman_pass_free(&pass);
    }
    json_decref(root);
}

Test(kalman, em_gains_in_every_dimension_and_single_steps_equal_a_pass) {
    enum { COUNT = 150 };
    rw_random random = rw_random_seed(6, 0);
    double y[COUNT], level = 0;
    for (size_t t = 0; t < COUNT; t++) {
        level = 0.9 * level + 0.3 * rw_random_normal(&random);
        y[t] = level + 0.7 * rw_random_normal(&random);
    }
    for (size_t dimension = 1; dimension <= RW_MAX_STATE; dimension++) {
        rw_state_model model = rw_kalman_guess(dimension, y, COUNT);
        rw_kalman_pass pass = filtered(&model, y, COUNT);
        cr_expect_eq(rw_kalman_em(&model, &pass, y, 10, 0), 10);
        rw_state state = model.prior;
        for (size_t t = 0; t < COUNT; t++) {
            cr_assert_eq(rw_kalman_predict(&model, &state).mean, pass.predicted[t + 1]);
            rw_kalman_update(&model, &state, y[t]);
        }
        rw_kalman_pass_free(&pass);
    }
}
