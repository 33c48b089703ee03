#include "analyze/compare/noise.h"

#include "common/random.h"

#include <criterion/criterion.h>
#include <gsl/gsl_sort_double.h>

enum { TRIES = 1000, MOST = 30 };

typedef enum { STEADY, SKEWED, DISTURBED, NOISES } noise;

/* DISTURBED: one run in five takes up to four times as long. */
static rw_run_times draw(double *seconds, size_t count, noise kind, double scale,
                         rw_random *random) {
    for (size_t i = 0; i < count; i++) {
        const double u = rw_random_uniform(random), v = rw_random_uniform(random);
        seconds[i] =
            scale * (kind == SKEWED ? 1 - 0.3 * log(u) : exp(0.06 * rw_random_normal(random)));
        seconds[i] *= kind == DISTURBED && u < 0.2 ? 1 + 3 * v : 1;
    }
    gsl_sort(seconds, 1, count);
    return (rw_run_times){seconds, count, 0};
}

/* How often the second group is called slower beyond doubt. */
static double rate_of_failure(size_t n, size_t m, noise kind, double scale) {
    rw_random random = rw_random_seed(n * MOST + m, kind);
    double a[MOST], b[MOST], failures = 0;
    for (int i = 0; i < TRIES; i++) {
        const rw_run_times before = draw(a, n, kind, 1, &random),
                           after = draw(b, m, kind, scale, &random);
        rw_time_change change;
        if (!rw_time_change_of(&change, &before, &after, 0.05, &(rw_error){0}))
            cr_assert_fail();
        failures += change.low > 0;
    }
    return failures / TRIES;
}

Test(noise, identical_groups_fail_at_most_once_in_twenty) {
    static const size_t sizes[][2] = {{2, 2}, {3, 3}, {2, 6},   {6, 2},
                                      {4, 4}, {5, 5}, {10, 10}, {30, 30}};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++)
        for (noise kind = 0; kind < NOISES; kind++) {
            const double rate = rate_of_failure(sizes[i][0], sizes[i][1], kind, 1);
            cr_expect_leq(rate, 0.05, "%zu and %zu runs, noise %d: %g", sizes[i][0], sizes[i][1],
                          kind, rate);
        }
    cr_expect_leq(rate_of_failure(1, 1, STEADY, 1), 0.05);
}

Test(noise, a_real_slowdown_is_found) {
    cr_expect_geq(rate_of_failure(1, 1, STEADY, 1.5), 0.9);
    cr_expect_geq(rate_of_failure(3, 3, STEADY, 1.3), 0.9);
    cr_expect_geq(rate_of_failure(5, 5, STEADY, 1.25), 0.9);
    cr_expect_geq(rate_of_failure(20, 20, DISTURBED, 1.3), 0.85);
}

/* In the tables of the Mann-Whitney test at 5%, the critical value for 5 and 5 runs is 2. */
Test(noise, the_interval_ends_at_the_third_ratio_of_five_and_five) {
    const rw_run_times a = {(double[]){100, 101, 103, 107, 115}, 5, 0},
                       b = {(double[]){200, 230, 260, 290, 320}, 5, 0};
    rw_time_change change;
    cr_assert(rw_time_change_of(&change, &a, &b, 0.05, &(rw_error){0}));
    cr_expect_float_eq(change.low, 200.0 / 103 * exp(-0.02) - 1, 1e-12);
    cr_expect_float_eq(change.high, 320.0 / 103 * exp(0.02) - 1, 1e-12);
}
