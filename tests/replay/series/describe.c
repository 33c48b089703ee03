#include "replay/series/describe.h"

#include "common/random.h"
#include "replay/series/recursions.h"
#include "tests/support/reference.h"

#include <criterion/criterion.h>

Test(describe, acf_and_pacf_match_the_reference_by_sums_and_by_transform) {
    json_t *root = reference_load("acf_pacf");
    REFERENCE_EACH(item, root, "cases") {
        double x[REFERENCE_ROOM], acf[41], pacf[41];
        const size_t count = reference_series(item, x);
        const rw_series_summary summary = rw_summarize_series(x, count);
        const double variance = summary.deviation * summary.deviation;
        EXPECT_REFERENCE(item, "mean", &summary.mean, 1e-9);
        EXPECT_REFERENCE(item, "gamma0", &variance, 1e-9);
        for (size_t lags = 20; lags <= 40; lags += 20) {
            rw_error error;
            cr_assert(rw_acf(x, count, lags, acf, &error) && rw_pacf(acf, lags, pacf, &error));
            EXPECT_REFERENCE(item, "acf", acf + 1, 1e-9);
            EXPECT_REFERENCE(item, "pacf", pacf + 1, 1e-9);
        }
    }
    json_decref(root);
}

static void autocovariances(const json_t *item, double gamma[RW_MAX_INNOVATIONS + 1]) {
    double x[REFERENCE_ROOM];
    rw_lag_products(x, reference_prepared(item, x), RW_MAX_INNOVATIONS, gamma);
}

Test(describe, durbin_levinson_matches_the_reference) {
    json_t *root = reference_load("durbin_levinson");
    REFERENCE_EACH(item, root, "cases") {
        double gamma[RW_MAX_INNOVATIONS + 1], phi[RW_MAX_INNOVATIONS];
        autocovariances(item, gamma);
        const double variance = rw_durbin_levinson(gamma, reference_count(item, "m"), phi, NULL);
        EXPECT_REFERENCE(item, "phi", phi, 1e-9);
        EXPECT_REFERENCE(item, "v", &variance, 1e-9);
    }
    json_decref(root);
}

Test(describe, innovations_and_preliminary_estimates_match_the_reference) {
    json_t *root = reference_load("innovations");
    double gamma[RW_MAX_INNOVATIONS + 1], weights[RW_MAX_INNOVATIONS], phi[4], theta[4];
    REFERENCE_EACH(item, root, "cases") {
        autocovariances(item, gamma);
        const double variance = rw_innovations(gamma, reference_count(item, "m"), weights);
        EXPECT_REFERENCE(item, "theta", weights, 1e-9);
        EXPECT_REFERENCE(item, "v", &variance, 1e-9);
    }
    REFERENCE_EACH(item, root, "preliminary") {
        autocovariances(item, gamma);
        const double variance = rw_innovations(gamma, reference_count(item, "m"), weights);
        cr_assert(rw_arma_from_weights(weights, reference_count(item, "p"),
                                       reference_count(item, "q"), phi, theta));
        EXPECT_REFERENCE(item, "phi", phi, 1e-9);
        EXPECT_REFERENCE(item, "theta", theta, 1e-9);
        EXPECT_REFERENCE(item, "sigma2", &variance, 1e-9);
    }
    json_decref(root);
}

Test(describe, a_singular_system_is_refused_and_does_not_abort) {
    const double weights[4] = {0};
    double phi[2], theta[2];
    cr_expect_not(rw_arma_from_weights(weights, 2, 2, phi, theta));
}

Test(describe, acf_ignores_scale_and_agrees_across_threads) {
    enum { COUNT = 300, LAGS = 64, SCALES = 8 };
    double acf[SCALES][LAGS + 1];
    bool ok[SCALES];
#pragma omp parallel for num_threads(4)
    for (int i = 0; i < SCALES; i++) {
        double x[COUNT];
        rw_random random = rw_random_seed(1, 0);
        for (size_t t = 0; t < COUNT; t++)
            x[t] = rw_random_normal(&random) * pow(10, -300 + 85 * i);
        rw_error error;
        ok[i] = rw_acf(x, COUNT, LAGS, acf[i], &error);
    }
    for (int i = 0; i < SCALES; i++) {
        cr_assert(ok[i]);
        for (size_t lag = 0; lag <= LAGS; lag++)
            cr_assert_float_eq(acf[i][lag], acf[SCALES / 2][lag], 1e-12);
    }
    cr_expect_neq(acf[0][1], 0);
}

Test(describe, the_periodogram_finds_a_planted_cycle_and_keeps_the_variance) {
    enum { COUNT = 301 };
    double x[COUNT], power = 0;
    for (size_t t = 0; t < COUNT; t++)
        x[t] = 9 + 2 * cos(2 * M_PI * (double)t / 7) + sin(2 * M_PI * (double)t / 43);
    rw_periodogram spectrum;
    rw_error error;
    cr_assert(rw_periodogram_make(&spectrum, x, COUNT, 50, &error));
    cr_expect_float_eq(spectrum.peak_frequency, 1.0 / 7, 1e-12);
    cr_expect_float_eq(spectrum.peak_share, 0.8, 1e-12);
    cr_assert_eq(spectrum.count, 50);
    for (size_t band = 0; band < spectrum.count; band++)
        power += 3 * spectrum.bands[band].power;
    cr_expect_float_eq(2 * power, COUNT, 1e-9);
    free(spectrum.bands);
}

Test(describe, bins_hold_every_value) {
    const double x[] = {-5, 0, 0.9, 1, 2.5, 3, 8};
    uint64_t counts[3];
    rw_count_in_bins(x, RW_LENGTH(x), 0, 3, counts, 3);
    cr_expect(counts[0] == 3 && counts[1] == 1 && counts[2] == 3);
}
