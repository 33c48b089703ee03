#include "sims/branching/sampling.h"
#include "tests/sims/branching/twins.h"

#include <criterion/criterion.h>

/* Resamples with many seeds. Each outcome's mean must be its probability in `truth`. Returns the
 * mean distance from `truth` over the mean of the sampling errors that the runs report. */
static double expect_unbiased(const rw_branch_world *world, rw_branch_options options,
                              const rw_outcomes *truth, uint64_t seeds) {
    double *sums = calloc(truth->count, sizeof *sums), distance = 0, reported = 0;
    for (options.seed = 0; options.seed < seeds; options.seed++) {
        rw_branch_result result = run_alone(world, options);
        if (result.limit != RW_NO_LIMIT || result.pruned != 0 || result.peak > options.resample ||
            result.particles < options.resample)
            cr_assert_fail("seed %d", (int)options.seed);
        for (size_t i = 0; i < truth->count; i++) {
            const double p = probability_of(&result.outcomes, truth->items[i].text);
            sums[i] += p;
            distance += fmax(truth->items[i].probability - p, 0);
        }
        reported += rw_sampling_error(&result.outcomes, result.particles);
        rw_outcomes_free(&result.outcomes);
    }
    const double samples = (double)seeds * options.resample;
    for (size_t i = 0; i < truth->count; i++) {
        const double p = truth->items[i].probability, mean = sums[i] / (double)seeds;
        if (fabs(mean - p) > 4.5 * sqrt(p * (1 - p) / samples) + 2 / samples)
            cr_assert_fail("%s: %g, not %g", truth->items[i].text, mean, p);
    }
    free(sums);
    return distance / reported;
}

Test(branch_resampling, changes_nothing_while_the_branches_fit) {
    for (uint64_t seed = 0; seed < 20; seed++) {
        rw_branch_world world = relay_world(seed, 4, 2);
        rw_branch_options options = rw_branch_defaults(&world);
        rw_branch_result whole = run_alone(&world, options);
        options.resample = (uint32_t)whole.peak;
        rw_branch_result same = run_alone(&world, options);
        cr_assert_eq(same.particles, 0);
        expect_same_outcomes(&same.outcomes, &whole.outcomes);
        rw_outcomes_free(&whole.outcomes);
        rw_outcomes_free(&same.outcomes);
        rw_branch_world_close(&world);
    }
}

Test(branch_resampling, is_unbiased_and_reports_its_error) {
    const char *const specs[] = {"airport:airports=3,planes=12,gates=1,delay=100,scenario=all",
                                 "airport:airports=3,planes=9,gates=1,delay=100,full=divert"};
    for (size_t i = 0; i < 4; i++) {
        rw_branch_world world = spec_world(specs[i % 2], 1, NULL, 0);
        world.end = 2500;
        rw_branch_options options = rw_branch_defaults(&world);
        options.exact = true;
        rw_branch_result truth = run_alone(&world, options);
        options.resample = i < 2 ? 3 : 8;
        const double ratio = expect_unbiased(&world, options, &truth.outcomes, i < 2 ? 300 : 80);
        cr_assert(truth.outcomes.count > 4 && ratio > 0.3 && ratio < 1.3, "%zu: %g", i, ratio);
        rw_outcomes_free(&truth.outcomes);
        rw_branch_world_close(&world);
    }
}

Test(branch_resampling, samples_a_tree_that_is_too_large_to_hold) {
    enum { COUNT = 14 };
    rw_interval events[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        events[i] = (rw_interval){0, 1};
    rw_branch_world world = spec_world("orders:watch=3", 1, events, COUNT);
    rw_branch_options options = rw_branch_defaults(&world);
    rw_branch_result truth = run_alone(&world, options);
    options.trusts_commuting = false;
    options.resample = 8;
    cr_assert_lt(expect_unbiased(&world, options, &truth.outcomes, 10), 1.3);
    rw_outcomes_free(&truth.outcomes);
    rw_branch_world_close(&world);
}

/* Where delays spread, the intervals alone would count too many flights. */
Test(branch_resampling, single_particles_draw_their_times_as_ordinary_runs_do) {
    rw_branch_world world = spec_world(
        "airport:airports=5,planes=15,scenario=all,turnaround=landing,full=divert", 1, NULL, 0);
    world.end = 30000;
    rw_distribution_triangular(&world.distribution, 0.2);
    rw_branch_options options = rw_branch_defaults(&world);
    options.resample = 300;
    rw_branch_result result = run_alone(&world, options);
    rw_sampling sampling;
    rw_error error;
    cr_assert(rw_sampling_run(&sampling, &world, &result.outcomes, 2000, 1, &RW_CLUSTER_ALONE, NULL,
                              &error));
    const double reported = rw_sampling_error(&result.outcomes, result.particles);
    cr_assert(sampling.distance < 1.4 * reported && reported < 0.25, "%g, %g", sampling.distance,
              reported);
    free(sampling.hits);
    rw_outcomes_free(&result.outcomes);
    rw_branch_world_close(&world);
}
