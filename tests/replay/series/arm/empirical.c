#include "replay/series/arm/empirical.h"
#include "common/random.h"
#include "replay/series/describe.h"

#include <criterion/criterion.h>
#include <gsl/gsl_sort_double.h>
#include <stdlib.h>

enum { PARETO, LOGNORMAL, FEW_VALUES, ZEROS, NEGATIVE, CLUSTERS, WHOLE, NEIGHBOURS, KINDS };

static double draw(int kind, rw_random *random) {
    const double u = rw_random_uniform(random), z = rw_random_normal(random);
    const double values[KINDS] = {
        [PARETO] = pow(u, -1 / 0.7),     [LOGNORMAL] = 1e200 * exp(4 * z),
        [FEW_VALUES] = floor(z * z) / 3, [ZEROS] = u < 0.7 ? 0 : z,
        [NEGATIVE] = -1e-200 * exp(z),   [CLUSTERS] = z + (u < 0.003 ? 1e6 : u < 0.5 ? 100 : 0),
        [WHOLE] = floor(50 / u),         [NEIGHBOURS] = 1 + floor(u * 700) * 0x1p-52};
    return values[kind];
}

/* By brute force, at the sample's values and just below them. */
static double plain_distance(const rw_histogram *histogram, const double *sorted, size_t count) {
    double distance = 0;
    for (size_t i = 0; i < count; i++) {
        double before, below = 0, at = 0;
        const double level = rw_histogram_cdf(histogram, sorted[i], &before);
        for (size_t j = 0; j < count; j++) {
            below += sorted[j] < sorted[i];
            at += sorted[j] <= sorted[i];
        }
        distance = fmax(
            distance, fmax(fabs(before - below / (double)count), fabs(level - at / (double)count)));
    }
    return distance;
}

static void check(int kind, const double *sorted, size_t count) {
    const rw_series_summary sample = rw_summarize_series(sorted, count);
    rw_histogram histogram;
    rw_error error;
    cr_assert(rw_histogram_of_sample(&histogram, sorted, count, &error));
    const double distance = rw_histogram_distance(&histogram, sorted, count);
    cr_expect_leq(distance, count <= 256 || kind == FEW_VALUES ? 1e-12 : 1.0 / 128, "kind %d",
                  kind);
    if (count < 2000)
        cr_expect_float_eq(distance, plain_distance(&histogram, sorted, count), 1e-12);
    cr_expect_lt(fabs(rw_histogram_mean(&histogram) - sample.mean), 1e-9 * fabs(sample.mean));
    cr_expect_float_eq(rw_histogram_deviation(&histogram) / sample.deviation, 1, 0.002, "kind %d",
                       kind);
    cr_expect_lt(histogram.cells, 1000);
    for (int i = 0; kind == WHOLE && i <= 1000; i++)
        cr_expect_eq(fmod(rw_histogram_quantile(&histogram, i / 1000.0), 1), 0);
    rw_histogram_free(&histogram);
}

Test(arm_empirical, follows_samples_of_any_shape_and_size) {
    static const size_t counts[] = {8, 40, 256, 300, 1500, 30000};
    double *values = malloc(30000 * sizeof *values);
    for (int kind = 0; kind < KINDS; kind++)
        for (size_t n = 0; n < RW_LENGTH(counts); n++) {
            rw_random random = rw_random_seed(kind, n);
            for (size_t i = 0; i < counts[n]; i++)
                values[i] = draw(kind, &random);
            gsl_sort(values, 1, counts[n]);
            check(kind, values, counts[n]);
        }
    free(values);
}
