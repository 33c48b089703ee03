#include "analyze/arrivals/model.h"

#include "common/memory.h"
#include "replay/series/kalman.h"

#include <math.h>
#include <stdlib.h>

/* EM creeps towards its limit. Unless the updates are counted out, it stops where one adds less
 * to the log-likelihood than `em_gain`, or than a thousandth of that for each value. */
enum { MOST_EM_UPDATES = 20000 };
static const double em_gain = 1e-4, counted_em_gain = 1e-8;

const char *rw_arima_name(const rw_arima *model, char buffer[RW_MODEL_NAME]) {
    snprintf(buffer, RW_MODEL_NAME, "ARIMA(%u,%u,%u)", (unsigned char)model->fit.model.p,
             (unsigned char)model->d, (unsigned char)model->fit.model.q);
    return buffer;
}

void rw_arima_output(const rw_arima *model, bool featured, rw_output *output) {
    rw_output_detail(output, !featured);
    if (!model) {
        static const char *const keys[] = {"model",  "order",  "ar",   "ma",
                                           "sigma2", "loglik", "aicc", "ljung_box_p"};
        for (size_t i = 0; i < RW_LENGTH(keys); i++)
            rw_output_text(output, keys[i], NULL, NULL);
        return;
    }
    const rw_arma *arma = &model->fit.model;
    char name[RW_MODEL_NAME];
    rw_output_text(output, "model", "model", rw_arima_name(model, name));
    rw_output_value(output, "order", NULL,
                    json_pack("[iii]", (int)arma->p, (int)model->d, (int)arma->q));
    rw_output_reals(output, "ar", "AR coefficients", arma->phi, arma->p);
    rw_output_reals(output, "ma", "MA coefficients", arma->theta, arma->q);
    rw_output_real(output, "sigma2", "noise variance", RW_SHOW_PLAIN, model->fit.sigma2);
    rw_output_detail(output, true);
    rw_output_real(output, "loglik", "log-likelihood", RW_SHOW_PLAIN, model->fit.loglik);
    rw_output_real(output, "aicc", "AICC", RW_SHOW_PLAIN, model->fit.aicc);
    rw_output_real(output, "ljung_box_p", "Ljung-Box p of residuals", RW_SHOW_PLAIN,
                   model->residual_test.p_value);
}

static int by_aicc(const void *a, const void *b) {
    const rw_arma_fit *x = a, *y = b;
    return (x->aicc > y->aicc) - (x->aicc < y->aicc);
}

static void add_candidates(rw_arma_fit *grid, const rw_order_range *range, size_t d,
                           rw_output *output) {
    static const rw_heading headings[] = {
        {"p", "p", RW_SHOW_PLAIN},     {"d", "d", RW_SHOW_PLAIN},
        {"q", "q", RW_SHOW_PLAIN},     {"loglik", NULL, RW_SHOW_PLAIN},
        {"aicc", NULL, RW_SHOW_PLAIN}, {"aicc_gap", "AICC above the best", RW_SHOW_PLAIN}};
    const size_t cells = rw_order_grid_size(range);
    qsort(grid, cells, sizeof *grid, by_aicc);
    rw_table *table =
        rw_output_table(output, "candidates", "Orders tried", headings, RW_LENGTH(headings));
    rw_table_limit(table, 5);
    for (size_t i = 0; i < cells && isfinite(grid[i].aicc); i++) {
        rw_table_count(table, grid[i].model.p);
        rw_table_count(table, d);
        rw_table_count(table, grid[i].model.q);
        rw_table_real(table, grid[i].loglik);
        rw_table_real(table, grid[i].aicc);
        rw_table_real(table, grid[i].aicc - grid[0].aicc);
    }
}

static void add_forecasts(const double *forecasts, const double *errors, size_t steps,
                          rw_output *output) {
    static const rw_heading headings[] = {{"step", "step", RW_SHOW_PLAIN},
                                          {"forecast", "forecast", RW_SHOW_PLAIN},
                                          {"standard_error", "standard error", RW_SHOW_PLAIN}};
    rw_output_detail(output, false);
    rw_table *table = rw_output_table(output, "forecasts", steps ? "Forecasts" : NULL, headings,
                                      RW_LENGTH(headings));
    for (size_t t = 0; t < steps; t++) {
        rw_table_count(table, t + 1);
        rw_table_real(table, forecasts[t]);
        rw_table_real(table, errors[t]);
    }
}

static void add_verdict(const char *model, double error, double deviation, rw_output *output) {
    char shown[2][RW_SHOWN_TEXT];
    rw_output_sentence(output, "verdict", false,
                       "%s forecasts the next value with a standard error of %s; the series' own "
                       "deviation is %s.",
                       model, rw_show_real(error, RW_SHOW_PLAIN, shown[0]),
                       rw_show_real(deviation, RW_SHOW_PLAIN, shown[1]));
}

static void add_warnings(const rw_arima *model, double least_root, rw_output *output) {
    if (model->residual_test.p_value < 0.05)
        rw_output_sentence(output, "findings", true,
                           "The residuals are still correlated, so the model misses part of the "
                           "pattern; a higher order may fit better.");
    if (rw_arma_has_twin_roots(&model->fit.model))
        rw_output_sentence(output, "findings", true,
                           "An AR and an MA root nearly cancel, which is often a fit to chance.");
    else if (least_root < 1.01)
        rw_output_sentence(output, "findings", true,
                           "A root lies at the unit circle: the series is periodic, or is "
                           "differenced too often or too seldom, or the order is too high.");
}

bool rw_arima_fit_output(const double *values, size_t count, const rw_arima_options *options,
                         size_t steps, rw_output *output, rw_error *error) {
    rw_arima model;
    rw_arma_fit *grid = NULL;
    double *ahead = rw_alloc(steps, 2 * sizeof *ahead, error);
    const bool ok = ahead && rw_arima_fit(&model, values, count, options, &grid, error);
    if (ok) {
        const double least_root = rw_arma_least_root(&model.fit.model);
        char name[RW_MODEL_NAME];
        add_verdict(rw_arima_name(&model, name), model.sigma,
                    rw_summarize_series(values, count).deviation, output);
        add_warnings(&model, least_root, output);
        rw_arima_output(&model, true, output);
        rw_output_count(output, "n", "values fitted", model.count);
        rw_output_real(output, "mean", "mean removed", RW_SHOW_PLAIN, model.mean);
        rw_output_real(output, "min_root", "least root modulus", RW_SHOW_PLAIN, least_root);
        if (options->orders.min_p < options->orders.max_p)
            add_candidates(grid, &options->orders, model.d, output);
        rw_arima_forecast(&model, steps, ahead, ahead + steps);
        add_forecasts(ahead, ahead + steps, steps, output);
    }
    free(grid);
    free(ahead);
    return ok;
}

static json_t *json_matrix(const double *cells, size_t n, double scale) {
    json_t *rows = json_array();
    for (size_t i = 0; i < n; i++) {
        json_t *row = json_array();
        for (size_t j = 0; j < n; j++)
            json_array_append_new(row, rw_json_real(cells[i * n + j] * scale * scale));
        json_array_append_new(rows, row);
    }
    return rows;
}

static void add_state_model(const rw_state_model *model, const rw_kalman_pass *pass,
                            const rw_series_summary *units, rw_output *output) {
    const size_t n = model->dimension;
    const double scale = units->deviation, count = (double)pass->count;
    const double loglik = pass->loglik - count * log(scale);
    /* Whatever its matrices, the model is an ARMA(n, n), with as many free parameters. */
    const double k = 2 * (double)n + 1;
    rw_output_text(output, "model", "model", "state-space");
    rw_output_count(output, "dimension", "dimension", n);
    rw_output_value(output, "transition", "transition, by rows",
                    json_matrix(model->transition, n, 1));
    rw_output_value(output, "disturbance", "state noise covariance",
                    json_matrix(model->disturbance, n, scale));
    rw_output_reals(output, "design", "design", model->design, n);
    rw_output_real(output, "noise", "observation noise variance", RW_SHOW_PLAIN,
                   model->noise * scale * scale);
    rw_output_detail(output, true);
    rw_output_real(output, "loglik", "log-likelihood", RW_SHOW_PLAIN, loglik);
    rw_output_real(output, "aicc", "AICC", RW_SHOW_PLAIN,
                   -2 * loglik + 2 * count * k / (count - k - 1));
    rw_output_count(output, "n", "values fitted", pass->count);
    rw_output_real(output, "mean", "mean removed", RW_SHOW_PLAIN, units->mean);
}

/* A value with boundless noise teaches the filter nothing, which moves the state on blindly. */
static void forecast_blindly(const rw_state_model *model, rw_state state,
                             const rw_series_summary *units, size_t steps, double *ahead) {
    rw_state_model blind = *model;
    blind.noise = INFINITY;
    for (size_t t = 0; t < steps; t++) {
        const rw_prediction next = rw_kalman_predict(model, &state);
        ahead[t] = units->mean + units->deviation * next.mean;
        ahead[steps + t] = units->deviation * sqrt(next.variance);
        rw_kalman_update(&blind, &state, 0);
    }
}

bool rw_state_space_fit_output(const double *values, size_t count, size_t dimension,
                               size_t iterations, size_t steps, rw_output *output,
                               rw_error *error) {
    if (count < 2 * dimension + 3)
        return rw_fail(error, "%zu values are too few: the model needs at least %zu", count,
                       2 * dimension + 3);
    double *standard = rw_alloc(count + 2 * steps, sizeof *standard, error);
    if (!standard)
        return false;
    const rw_series_summary units = rw_standardize(values, count, standard);
    rw_state_model model = rw_kalman_guess(dimension, standard, count);
    rw_kalman_pass pass = {0};
    const bool ok = (units.deviation > 0 ||
                     rw_fail(error, "the series is constant, so there is no noise to model")) &&
                    rw_kalman_pass_start(&pass, dimension, count, error) &&
                    (rw_kalman_filter(&pass, &model, standard) ||
                     rw_fail(error, "no model of this dimension fits; try a smaller one"));
    if (ok) {
        const size_t most = iterations ? iterations : MOST_EM_UPDATES;
        const double gain = iterations ? counted_em_gain : em_gain * fmax(1, (double)count / 1000);
        const size_t updates = rw_kalman_em(&model, &pass, standard, most, gain);
        double *ahead = standard + count;
        const rw_state last = rw_kalman_last_state(&pass);
        add_verdict("The state-space model",
                    units.deviation * sqrt(rw_kalman_predict(&model, &last).variance),
                    units.deviation, output);
        if (updates == most)
            rw_output_sentence(output, "findings", true,
                               "EM had not converged when it stopped; raise --iterations.");
        add_state_model(&model, &pass, &units, output);
        rw_output_count(output, "iterations", "EM updates", updates);
        forecast_blindly(&model, last, &units, steps, ahead);
        add_forecasts(ahead, ahead + steps, steps, output);
    }
    rw_kalman_pass_free(&pass);
    free(standard);
    return ok;
}
