#include "sims/arm/fit.h"
#include "sims/arm/scan.h"
#include "tests/support/arm_plain.h"

#include <criterion/criterion.h>

enum { LENGTH = 400 };

/* A skewed autoregression with random roots. */
static rw_arm_problem *make_problem(const rw_arm_settings *settings, rw_random *random) {
    const double radius = 0.5 + 0.49 * rw_random_uniform(random);
    const double pull = 2 * radius * cos(M_PI * rw_random_uniform(random));
    double values[LENGTH], last = 0, before = 0;
    for (size_t i = 0; i < LENGTH; i++) {
        const double next = pull * last - radius * radius * before + rw_random_normal(random);
        before = last;
        last = next;
        values[i] = next > 0 ? 2 * next : next;
    }
    rw_error error;
    rw_arm_problem *problem =
        rw_arm_problem_new(&RW_CLUSTER_ALONE, settings, values, LENGTH, &error);
    cr_assert_not_null(problem, "%s", error.message);
    return problem;
}

static rw_arm_settings random_settings(rw_random *random) {
    rw_arm_settings settings = rw_arm_default_settings();
    settings.process = rw_random_below(random, 3) ? RW_QTES : RW_TES;
    settings.signs = rw_random_below(random, 3);
    settings.quanta = 1 + rw_random_below(random, 5);
    settings.atoms =
        2 + rw_random_below(random, (uint32_t[]){90, 40, 20, 11, 8}[settings.quanta - 1]);
    settings.stitches = 1 + rw_random_below(random, 6);
    settings.lags = 1 + rw_random_below(random, rw_random_below(random, 8) ? 12 : 150);
    settings.cells = 1 + rw_random_below(random, 12);
    settings.best = 1 + rw_random_below(random, 30);
    for (size_t t = 1; rw_random_below(random, 8) && t < settings.lags; t++)
        settings.weights[t] = rw_random_below(random, 4) * rw_random_exponential(random, 10);
    return settings;
}

static void compare_with_plain(const rw_arm_problem *problem, uint64_t seed) {
    rw_error error;
    rw_arm_best plain, first = {0};
    double least;
    cr_assert(plain_arm_search(problem, false, 1, &plain, &least, &error));
    cr_expect_float_eq(least, plain.points[0].objective, 1e-9 * (1 + least), "seed %lu", seed);
    for (rw_arm_kernel kernel = 0; kernel <= rw_arm_best_kernel(); kernel++) {
        const rw_arm_run run = {RW_CLUSTER_ALONE, .threads = kernel == 0 && seed % 16 == 0 ? 3 : 1,
                                .kernel = kernel};
        rw_arm_found found;
        cr_assert(rw_arm_search(problem, &run, &found, &error));
        cr_expect_eq(found.covered, problem->space.vectors);
        cr_assert(same_arm_points(&plain, &found.best), "seed %lu, kernel %u", seed, kernel);
        if (kernel == 0) {
            first = found.best;
            continue;
        }
        cr_expect_arr_eq(first.points, found.best.points, first.count * sizeof *first.points);
        rw_arm_best_free(&found.best);
    }
    rw_arm_best_free(&first);
    rw_arm_best_free(&plain);
}

Test(arm_search, finds_what_the_plain_search_finds) {
    for (uint64_t seed = 0; seed < 120; seed++) {
        rw_random random = rw_random_seed(seed, 0);
        const rw_arm_settings settings = random_settings(&random);
        rw_arm_problem *problem = make_problem(&settings, &random);
        compare_with_plain(problem, seed);
        rw_arm_problem_free(problem);
    }
}

Test(arm_search, the_ranks_of_any_partition_together_find_the_best_points) {
    for (uint64_t seed = 0; seed < 90; seed++) {
        rw_random random = rw_random_seed(seed, 4);
        const rw_arm_settings settings = random_settings(&random);
        rw_arm_problem *problem = make_problem(&settings, &random);
        const uint32_t ranks = 2 + rw_random_below(&random, seed % 2 ? 5 : 100);
        rw_arm_best plain, merged;
        rw_error error;
        double least;
        cr_assert(plain_arm_search(problem, false, 1, &plain, &least, &error) &&
                  rw_arm_best_new(&merged, settings.best, &error));
        uint64_t covered = 0;
        for (uint32_t rank = 0; rank < ranks; rank++) {
            const rw_arm_share share =
                rw_arm_share_of(problem->space.vectors, seed % 3, rank, ranks);
            cr_assert(search_arm_share(problem, &share, rw_arm_best_bound(&merged), &merged,
                                       &covered, &error));
        }
        cr_assert(covered == problem->space.vectors && same_arm_points(&plain, &merged), "seed %lu",
                  seed);
        rw_arm_best_free(&plain);
        rw_arm_best_free(&merged);
        rw_arm_problem_free(problem);
    }
}

Test(arm_search, the_cyclic_partition_is_the_papers_equation_28) {
    const rw_arm_share share = rw_arm_share_of(1000, RW_ARM_CYCLIC, 2, 3);
    uint64_t expected = 2;
    for (uint64_t n = 0; n < share.count; n++) {
        const rw_arm_range range = rw_arm_share_range(&share, n);
        for (uint64_t vector = range.first; vector < range.end;
             vector += share.vector_step, expected += 3)
            cr_assert_eq(vector, expected);
    }
    cr_assert_eq(expected, 1001);
}

static void note_shape(void *context, rw_arm_point point) {
    *(uint64_t *)context |= (uint64_t)1 << point.shape;
}

/* The hardest case for the screen: the bound is the point's own objective, and where the target is
 * nearly the point's autocorrelation, all of that objective is within rounding. */
Test(arm_search, never_abandons_a_point_at_the_bound) {
    for (uint64_t seed = 0; seed < 300; seed++) {
        rw_random random = rw_random_seed(seed, 1);
        rw_arm_settings settings = random_settings(&random);
        settings.process = RW_QTES;
        rw_arm_problem *problem = make_problem(&settings, &random);
        rw_error error;
        uint32_t slots[8];
        uint64_t vector = rw_random_bits(&random) % problem->space.vectors + 1;
        do
            rw_arm_space_unrank(&problem->space, --vector, slots);
        while (!rw_arm_space_canonical(&problem->space, slots));
        if (seed % 2) {
            rw_arm_spectrum *spectrum = rw_arm_spectrum_new(&problem->model, settings.lags, &error);
            rw_arm_space_innovation(&problem->space, vector, problem->model.innovation);
            rw_arm_spectrum_shape(spectrum, problem->shapes[0], RW_ARM_PRECISE);
            rw_arm_spectrum_acf(spectrum, problem->model.innovation, problem->target);
            rw_arm_spectrum_free(spectrum);
        }
        _Atomic double bound = rw_arm_evaluate(problem, slots, 0);
        cr_expect(seed % 2 == 0 || bound < 1e-20);
        for (rw_arm_kernel kernel = 0; kernel <= rw_arm_best_kernel(); kernel++) {
            rw_arm_screen screen;
            cr_assert(rw_arm_screen_new(&screen, problem, kernel, 1, &error));
            rw_arm_scan *scan = rw_arm_scan_new(problem, &screen, &error);
            uint64_t shapes = 0;
            rw_arm_scan_range(scan, (rw_arm_range){vector, vector + 1},
                              &(rw_arm_sink){&bound, note_shape, &shapes, NULL});
            cr_expect(shapes & 1, "seed %lu, kernel %u", seed, kernel);
            rw_arm_scan_free(scan);
            rw_arm_screen_free(&screen);
        }
        rw_arm_problem_free(problem);
    }
}

static rw_arm_fit fit_of(const rw_arm_problem *problem) {
    const rw_arm_run run = {RW_CLUSTER_ALONE, .threads = 1, .kernel = rw_arm_best_kernel()};
    rw_arm_fit fit;
    rw_error error;
    cr_assert(rw_arm_fit_run(problem, &run, &fit, &error));
    return fit;
}

Test(arm_fit, stays_on_the_simplex_and_never_climbs) {
    for (uint64_t seed = 0; seed < 40; seed++) {
        rw_random random = rw_random_seed(seed, 2);
        rw_arm_settings settings = random_settings(&random);
        settings.best = 3;
        settings.refine = seed % 8 == 0;
        rw_arm_problem *problem = make_problem(&settings, &random);
        rw_arm_fit fit = fit_of(problem);
        double mass = 0;
        for (size_t k = 0; k < fit.model.atoms; k++) {
            cr_assert_geq(fit.model.innovation[k], 0);
            mass += fit.model.innovation[k];
        }
        cr_expect_float_eq(mass, 1, 1e-12);
        cr_expect(fit.model.shape.stitch >= 0 && fit.model.shape.stitch <= 1);
        cr_expect_leq(fit.objective, fit.found.best.points[0].objective);
        cr_expect_float_eq(fit.objective, rw_arm_objective(problem, fit.acf), 1e-9);
        rw_arm_fit_free(&fit);
        rw_arm_problem_free(problem);
    }
}

Test(arm_fit, recovers_a_model_that_lies_off_the_grid) {
    const double innovation[12] = {0.13, 0.46, 0.27, 0, 0, 0.03, 0, 0, 0, 0, 0.02, 0.09};
    for (uint64_t i = 0; i < 4; i++) {
        rw_random random = rw_random_seed(i, 3);
        rw_arm_settings settings = rw_arm_default_settings();
        settings.process = i % 2;
        settings.atoms = RW_LENGTH(innovation);
        settings.best = 16;
        rw_arm_problem *problem = make_problem(&settings, &random);
        rw_error error;
        rw_arm_spectrum *spectrum = rw_arm_spectrum_new(&problem->model, settings.lags, &error);
        rw_arm_spectrum_shape(spectrum, (rw_arm_shape){i / 2, 0.17}, RW_ARM_PRECISE);
        rw_arm_spectrum_acf(spectrum, innovation, problem->target);
        rw_arm_fit fit = fit_of(problem);
        cr_expect_gt(fit.found.best.points[0].objective, 1e-4);
        cr_expect_lt(fit.objective, 1e-7, "case %lu: %g", i, fit.objective);
        rw_arm_fit_free(&fit);
        rw_arm_spectrum_free(spectrum);
        rw_arm_problem_free(problem);
    }
}
