#include "replay/series/arm/spectrum.h"
#include "replay/series/arm/distortion.h"
#include "replay/series/describe.h"

#include <criterion/criterion.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

enum { LAGS = 10, CELLS = 5, MOST_ATOMS = 12 };

static const double edges[] = {0, 1, 2, 4, 7, 12};
static const double masses[] = {0.1, 0.4, 0.3, 0.15, 0.05}, gapped[] = {0.2, 0.5, 0, 0, 0.3};

static rw_arm_model model_of(rw_arm_process process, size_t atoms, const double *cell_masses) {
    rw_arm_model model;
    rw_error error;
    cr_assert(rw_arm_model_new(&model, atoms, CELLS, &error));
    model.process = process;
    memcpy(model.histogram.edges, edges, sizeof edges);
    rw_histogram_of_masses(&model.histogram, cell_masses);
    return model;
}

static rw_arm_model random_model(uint64_t seed) {
    rw_random random = rw_random_seed(seed, 0);
    const size_t atoms = 2 + rw_random_below(&random, MOST_ATOMS - 1);
    rw_arm_model model = model_of(seed % 2, atoms, seed / 4 % 2 ? gapped : masses);
    model.shape = (rw_arm_shape){seed / 2 % 2, rw_random_uniform(&random)};
    double sum = 0;
    for (size_t k = 0; k < atoms; k++)
        sum += model.innovation[k] = pow(rw_random_uniform(&random), 6);
    for (size_t k = 0; k < atoms; k++)
        model.innovation[k] /= sum;
    return model;
}

static void acf_of(const rw_arm_model *model, double *acf, double *jacobian) {
    rw_error error;
    rw_arm_spectrum *spectrum = rw_arm_spectrum_new(model, LAGS, &error);
    rw_arm_spectrum_shape(spectrum, model->shape, RW_ARM_PRECISE);
    rw_arm_spectrum_acf(spectrum, model->innovation, acf);
    if (jacobian)
        rw_arm_spectrum_jacobian(spectrum, model->innovation, jacobian);
    rw_arm_spectrum_free(spectrum);
}

static double item(const json_t *object, const char *key, size_t i) {
    return json_number_value(json_array_get(json_object_get(object, key), i));
}

static void check_distortion(const rw_arm_model *model, const json_t *expected) {
    const double span = rw_histogram_span(&model->histogram);
    double means[MOST_ATOMS];
    rw_distortion_means(&model->histogram, model->shape.stitch, model->atoms, means, NULL);
    for (size_t m = 0; model->process == RW_QTES && m < model->atoms; m++)
        cr_expect_float_eq(means[m] * span, item(expected, "slice_means", m), 1e-8);
}

Test(arm_spectrum, gives_the_reference_autocorrelations) {
    json_t *root = json_load_file("tests/data/reference/tes_acf.json", 0, NULL), *expected;
    size_t i;
    json_array_foreach(json_object_get(root, "cases"), i, expected) {
        const bool quantised = json_object_get(expected, "slice_means");
        const size_t atoms = json_array_size(json_object_get(expected, "innovation"));
        rw_arm_model model = model_of(quantised ? RW_QTES : RW_TES, atoms, masses);
        model.shape.stitch = json_number_value(json_object_get(expected, "xi"));
        for (size_t k = 0; k < atoms; k++)
            model.innovation[k] = item(expected, "innovation", k);
        check_distortion(&model, expected);
        for (int minus = 0; minus < 2; minus++) {
            double acf[LAGS];
            model.shape.minus = minus;
            acf_of(&model, acf, NULL);
            for (size_t t = 0; t < LAGS; t++)
                cr_expect_float_eq(acf[t], item(expected, minus ? "acf_minus" : "acf_plus", t),
                                   1e-8, "case %zu, lag %zu: %g", i, t + 1,
                                   acf[t] - item(expected, minus ? "acf_minus" : "acf_plus", t));
        }
        rw_arm_model_free(&model);
    }
    cr_expect_eq(i, 9);
    json_decref(root);
}

Test(arm_spectrum, has_the_derivatives_of_finite_differences) {
    for (uint64_t seed = 0; seed < 16; seed++) {
        rw_arm_model model = random_model(seed);
        double up[LAGS], down[LAGS], jacobian[(MOST_ATOMS + 1) * LAGS];
        acf_of(&model, up, jacobian);
        for (size_t k = 0; k <= model.atoms; k++) {
            double *coordinate = k < model.atoms ? &model.innovation[k] : &model.shape.stitch;
            const double middle = *coordinate, step = 1e-7;
            *coordinate = middle + step;
            acf_of(&model, up, NULL);
            *coordinate = middle - step;
            acf_of(&model, down, NULL);
            *coordinate = middle;
            for (size_t t = 0; t < LAGS; t++)
                cr_expect_float_eq(jacobian[k * LAGS + t], (up[t] - down[t]) / (2 * step), 1e-6,
                                   "seed %lu, coordinate %zu, lag %zu", seed, k, t + 1);
        }
        rw_arm_model_free(&model);
    }
}

static void check_path(const rw_arm_model *model, double *values, size_t count) {
    rw_arm_sampler sampler;
    rw_arm_path path = {0};
    rw_random random = rw_random_seed(7, 0);
    rw_error error;
    cr_assert(rw_arm_sampler_new(&sampler, model, &error));
    double below[CELLS + 1] = {0}, sample[LAGS + 1], acf[LAGS];
    for (size_t i = 0; i < count; i++) {
        values[i] = rw_arm_draw(&sampler, &path, &random);
        for (size_t j = 0; j <= CELLS; j++)
            below[j] += (values[i] <= edges[j]) / (double)count;
    }
    for (size_t j = 0; j <= CELLS; j++)
        cr_expect_float_eq(below[j], model->histogram.below[j], 0.01);
    cr_assert(rw_acf(values, count, LAGS, sample, &error));
    acf_of(model, acf, NULL);
    for (size_t t = 0; t < LAGS; t++)
        cr_expect_float_eq(sample[t + 1], acf[t], 0.015, "lag %zu", t + 1);
    rw_arm_sampler_free(&sampler);
}

Test(arm_path, shows_the_autocorrelation_and_the_histogram) {
    enum { COUNT = 300000 };
    double *values = malloc(COUNT * sizeof *values);
    for (uint64_t seed = 0; seed < 12; seed++) {
        rw_arm_model model = random_model(seed);
        if (seed >= 8)
            model.shape.stitch = seed % 3 == 0;
        check_path(&model, values, COUNT);
        rw_arm_model_free(&model);
    }
    free(values);
}

Test(arm_path, shows_them_also_where_the_steps_keep_to_some_slices) {
    enum { COUNT = 300000 };
    static const double innovations[][MOST_ATOMS] = {
        {[0] = 0.4, [2] = 0.6}, {[4] = 0.9, [8] = 0.09999, [1] = 0.00001}, {[1] = 0.7, [3] = 0.3}};
    double *values = malloc(COUNT * sizeof *values);
    for (size_t i = 0; i < RW_LENGTH(innovations); i++) {
        rw_arm_model model = model_of(RW_QTES, MOST_ATOMS, masses);
        model.shape = (rw_arm_shape){i == 2, i == 2 ? 0 : 0.45};
        memcpy(model.innovation, innovations[i], sizeof innovations[i]);
        check_path(&model, values, COUNT);
        rw_arm_model_free(&model);
    }
    free(values);
}

Test(arm_histogram, has_the_reference_moments) {
    rw_arm_model model = model_of(RW_TES, 2, masses);
    cr_expect_float_eq(model.histogram.area[CELLS] * 12, 2.85, 1e-12);
    cr_expect_float_eq(rw_histogram_variance(&model.histogram) * 144, 4.910833333, 1e-9);
    rw_arm_model_free(&model);
}

Test(arm_histogram, counts_values_and_skips_gaps) {
    rw_histogram histogram;
    rw_error error;
    cr_assert(rw_histogram_new(&histogram, 4, &error));
    rw_histogram_of_values(&histogram, (double[]){18, 10, 12, 11}, 4);
    cr_expect_arr_eq(histogram.below, ((double[]){0, 0.5, 0.75, 0.75, 1}), 5 * sizeof(double));
    cr_expect_eq(rw_histogram_quantile(&histogram, 0.875), 17);
    cr_expect_eq(rw_histogram_quantile(&histogram, 1), 18);
    cr_expect_eq(rw_histogram_cdf(&histogram, 15, NULL), 0.75);
    rw_histogram_free(&histogram);
}

Test(arm_histogram, gives_a_repeated_value_a_range_of_levels) {
    static const double cases[][3] = {{0, 0, 0},        {1, 0, 0.125},   {2, 0.1875, 0.1875},
                                      {3, 0.25, 0.625}, {4, 0.75, 0.75}, {5, 0.875, 1},
                                      {6, 1, 1}};
    rw_histogram histogram;
    rw_error error;
    cr_assert(rw_histogram_new(&histogram, 8, &error));
    memcpy(histogram.edges, (double[]){1, 1, 3, 3, 3, 3, 4, 5, 5}, 9 * sizeof(double));
    rw_histogram_of_masses(&histogram, (double[]){1, 1, 1, 1, 1, 1, 1, 1});
    for (size_t i = 0; i < RW_LENGTH(cases); i++) {
        double before;
        cr_expect_eq(rw_histogram_cdf(&histogram, cases[i][0], &before), cases[i][2]);
        cr_expect_eq(before, cases[i][1]);
    }
    rw_histogram_free(&histogram);
}
