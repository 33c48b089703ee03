#include "replay/forecast/forecaster.h"
#include "replay/series/arm/distortion.h"
#include "replay/series/arm/hidden.h"

#include <criterion/criterion.h>
#include <string.h>

enum { COUNT = 12000, SETTLED = 2000, SLICES = 16 };

extern const rw_forecaster_type rw_arm_forecaster;

static rw_forecaster *new_forecaster(void) {
    const rw_spec spec = rw_spec_default(&rw_arm_forecaster.kind);
    rw_error error;
    rw_forecaster *forecaster = rw_forecaster_new(&spec, &error);
    cr_assert_not_null(forecaster);
    return forecaster;
}

static rw_arm_model drifting_model(rw_arm_shape shape) {
    rw_arm_model model;
    rw_error error;
    cr_assert(rw_arm_model_new(&model, SLICES, 3, &error));
    model.process = RW_QTES;
    model.shape = shape;
    model.innovation[2] = model.innovation[4] = 0.15;
    model.innovation[3] = 0.7;
    memcpy(model.histogram.edges, (double[]){1, 2, 4, 9}, 4 * sizeof(double));
    rw_histogram_of_masses(&model.histogram, (double[]){1, 1, 1});
    return model;
}

static void draw(const rw_arm_model *model, double *values) {
    rw_arm_sampler sampler;
    rw_arm_path path = {0};
    rw_random random = rw_random_seed(3, 0);
    rw_error error;
    cr_assert(rw_arm_sampler_new(&sampler, model, &error));
    for (size_t i = 0; i < COUNT; i++)
        values[i] = rw_arm_draw(&sampler, &path, &random);
    rw_arm_sampler_free(&sampler);
}

typedef struct {
    double error;       /* the mean square of the forecasts' errors */
    double deciles[10]; /* where the values fell in the forecast distributions */
} scores;

static scores forecast_all(const double *values) {
    rw_forecaster *forecaster = new_forecaster();
    scores result = {0};
    for (size_t i = 0; i < COUNT; i++) {
        const double miss = values[i] - rw_forecaster_forecast(forecaster).increment;
        const double level = rw_forecaster_cdf(forecaster, values[i]);
        if (i >= SETTLED) {
            result.error += miss * miss / (COUNT - SETTLED);
            result.deciles[(int)fmin(9, level * 10)] += 1.0 / (COUNT - SETTLED);
        }
        rw_forecaster_update(forecaster, values[i]);
    }
    cr_expect_eq(rw_forecaster_fallbacks(forecaster), 0);
    rw_forecaster_free(forecaster);
    return result;
}

/* The error of the true model's conditional mean, with the hidden slice given away: a forecast of
 * the slice after each, by brute force. */
static double ideal_error(const rw_arm_model *model) {
    enum { POINTS = 50 };
    double error = 0;
    for (size_t from = 0; from < SLICES; from++) {
        double sum = 0, squares = 0;
        for (size_t i = 0; i < (size_t)SLICES * POINTS; i++) {
            const double x = rw_histogram_quantile(
                &model->histogram,
                rw_stitch(model->shape.stitch, ((double)i + 0.5) / (SLICES * POINTS)));
            const double chance = model->innovation[(i / POINTS + SLICES - from) % SLICES] / POINTS;
            sum += chance * x;
            squares += chance * x * x;
        }
        error += (squares - sum * sum) / SLICES;
    }
    return error;
}

Test(arm_forecaster, nears_the_true_model_and_is_calibrated) {
    static const rw_arm_shape shapes[] = {{false, 0.5}, {false, 1}, {true, 0}, {true, 0.25}};
    for (size_t i = 0; i < RW_LENGTH(shapes); i++) {
        rw_arm_model model = drifting_model(shapes[i]);
        double values[COUNT];
        draw(&model, values);
        const scores result = forecast_all(values);
        const double ideal = ideal_error(&model),
                     variance = 64 * rw_histogram_variance(&model.histogram);
        cr_expect_lt(result.error - ideal, 0.15 * (variance - ideal),
                     "shape %zu: %g, ideal %g of %g", i, result.error, ideal, variance);
        for (size_t d = 0; d < 10; d++)
            cr_expect_float_eq(result.deciles[d], 0.1, 0.04, "shape %zu, decile %zu: %g", i, d,
                               result.deciles[d]);
        rw_arm_model_free(&model);
    }
}

Test(arm_forecaster, finds_nothing_in_independent_values) {
    rw_random random = rw_random_seed(1, 0);
    double values[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        values[i] = rw_random_exponential(&random, 1);
    const scores result = forecast_all(values);
    cr_expect_float_eq(result.error, 1, 0.06);
    for (size_t d = 0; d < 10; d++)
        cr_expect_float_eq(result.deciles[d], 0.1, 0.015);
    for (size_t i = 0; i < COUNT; i++)
        values[i] = rw_random_below(&random, 10) ? 1 : 11;
    cr_expect_float_eq(forecast_all(values).error, 9, 0.6);
}

Test(arm_forecaster, gives_rare_large_values_their_true_weight) {
    for (int spikes = 0; spikes < 2; spikes++) {
        rw_random random = rw_random_seed(2, 0);
        rw_forecaster *forecaster = new_forecaster();
        double values = 0, forecasts = 0;
        for (size_t i = 0; i < 100000; i++) {
            const double z = rw_random_normal(&random);
            const double value = spikes ? 1 + 1000 * (z > 2.75) : exp(2.5 * z);
            values += value;
            forecasts += rw_forecaster_update(forecaster, value).increment;
        }
        cr_expect_float_eq(forecasts / values, 1, 0.03, "%g", forecasts / values);
        rw_forecaster_free(forecaster);
    }
}

Test(arm_forecaster, follows_a_cycle_of_repeated_values) {
    double values[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        values[i] = (double[]){1, 3, 7, 3}[i % 4];
    const double error = forecast_all(values).error;
    cr_expect_lt(error, 0.1, "%g", error);
}

Test(arm_forecaster, is_sure_of_a_constant_and_follows_a_shift) {
    rw_forecaster *forecaster = new_forecaster();
    rw_forecast next = {0};
    for (size_t i = 0; i < 520; i++)
        next = rw_forecaster_update(forecaster, 2.5);
    cr_expect(next.increment == 2.5 && next.confidence == 1);
    cr_expect(rw_forecaster_cdf(forecaster, 2.4) == 0 && rw_forecaster_cdf(forecaster, 2.5) == 1);
    for (size_t i = 0; i < 200; i++)
        next = rw_forecaster_update(forecaster, 100 + (double)(i % 7));
    cr_expect_gt(next.increment, 60);
    rw_forecaster_free(forecaster);
}

Test(arm_forecaster, has_a_distribution_whose_mean_is_the_forecast) {
    rw_arm_model model = drifting_model((rw_arm_shape){true, 0.25});
    double values[COUNT];
    draw(&model, values);
    rw_forecaster *forecaster = new_forecaster();
    for (size_t i = 0; i < 700; i++) {
        const rw_forecast next =
            rw_forecaster_update(forecaster, i % 5 ? values[i] : round(values[i]));
        double mean = 0, before = 0, fall = 0;
        for (int j = 0; j < 1000; j++) {
            const double level = rw_forecaster_cdf(forecaster, (j + 0.5) / 100);
            mean += (1 - level) / 100;
            fall = fmax(fall, before - level);
            before = level;
        }
        cr_assert(fall < 1e-12 && before == 1);
        cr_assert_float_eq(mean, next.increment, 0.01, "step %zu", i);
    }
    rw_forecaster_free(forecaster);
    rw_arm_model_free(&model);
}

Test(arm_hidden, learns_the_innovation) {
    rw_arm_model model = drifting_model((rw_arm_shape){true, 0.3});
    double values[COUNT], truth[SLICES], first, last;
    rw_levels levels[COUNT];
    rw_error error;
    draw(&model, values);
    for (size_t i = 0; i < COUNT; i++)
        levels[i] = rw_levels_of(&model.histogram, values[i]);
    for (size_t m = 0; m < SLICES; m++) {
        truth[m] = model.innovation[m];
        model.innovation[m] = 1.0 / SLICES;
    }
    const rw_qtes_sample sample = {levels, COUNT, false};
    cr_assert(rw_qtes_learn(&model, &sample, 1, &first, &error));
    cr_assert(rw_qtes_learn(&model, &sample, 30, &last, &error));
    cr_expect_float_eq(first, 0, 1e-6);
    cr_expect_gt(last, COUNT);
    for (size_t m = 0; m < SLICES; m++)
        cr_expect_float_eq(model.innovation[m], truth[m], 0.015);
    rw_arm_model_free(&model);
}
