#include "sims/branching/errors.h"
#include "sims/branching/solve.h"
#include "tests/sims/branching/twins.h"

#include <criterion/criterion.h>

static rw_branch_solution solve(const rw_branch_world *world, rw_branch_options options) {
    rw_branch_solution solution;
    rw_error error;
    cr_assert(rw_branch_solve(world, &options, &RW_CLUSTER_ALONE, NULL, NULL, &solution, &error),
              "%s", error.message);
    return solution;
}

/* Samples with many seeds. Each outcome's mean must be its probability in `truth`, two standard
 * errors must cover that, and the stated sampling error must be about the real one. */
static void expect_honest(const rw_branch_world *world, rw_branch_options options,
                          rw_branch_method method, const rw_outcomes *truth, uint64_t seeds) {
    double *sums = calloc(truth->count, sizeof *sums);
    double distance = 0, stated = 0, covered = 0, rows = 0, spread = 0;
    for (options.seed = 0; options.seed < seeds; options.seed++) {
        rw_branch_solution solution = solve(world, options);
        const rw_branch_result *result = &solution.result;
        if (solution.accuracy.method != method || result->limit != RW_NO_LIMIT ||
            result->pruned != 0 || result->peak > rw_branch_room(&options))
            cr_assert_fail("seed %d: method %d", (int)options.seed, solution.accuracy.method);
        for (size_t i = 0; i < truth->count; i++) {
            const double p = rw_outcome_probability(&result->outcomes, truth->items[i].text);
            const double miss = truth->items[i].probability - p;
            sums[i] += p;
            distance += fmax(miss, 0);
            rows += p > 0;
            covered += p > 0 && fabs(miss) <= 2 * rw_standard_error(p, result->particles);
        }
        stated += solution.accuracy.sampling_error;
        spread += 1 / (double)result->particles;
        rw_outcomes_free(&solution.result.outcomes);
    }
    for (size_t i = 0; i < truth->count; i++) {
        const double p = truth->items[i].probability, variance = spread / (double)(seeds * seeds);
        if (fabs(sums[i] / (double)seeds - p) > 4.5 * sqrt(p * (1 - p) * variance) + 2 * variance)
            cr_assert_fail("%s: %g, not %g", truth->items[i].text, sums[i] / (double)seeds, p);
    }
    free(sums);
    cr_assert_geq(covered / rows, 0.93);
    cr_assert(distance > 0.2 * stated && distance < 1.25 * stated, "%g", distance / stated);
}

Test(branch_resampling, changes_nothing_while_the_branches_fit) {
    for (uint64_t seed = 0; seed < 10; seed++) {
        rw_branch_world world =
            spec_world("airport:airports=3,planes=9,gates=1,delay=100,full=divert", seed, NULL, 0);
        world.end = 2000;
        rw_branch_result whole = run_alone(&world, exact_options(&world));
        rw_branch_options options = rw_branch_defaults(&world);
        options.resample = (uint32_t)whole.peak;
        rw_branch_solution same = solve(&world, options);
        cr_assert(same.accuracy.method == RW_METHOD_EXACT && same.accuracy.sampling_error == 0);
        expect_same_outcomes(&same.result.outcomes, &whole.outcomes);
        rw_outcomes_free(&whole.outcomes);
        rw_outcomes_free(&same.result.outcomes);
        rw_branch_world_close(&world);
    }
}

Test(branch_resampling, is_unbiased_and_states_its_error) {
    const char *const specs[] = {"airport:airports=3,planes=12,gates=1,delay=100,scenario=all",
                                 "airport:airports=3,planes=9,gates=1,delay=100,full=divert"};
    for (size_t i = 0; i < 4; i++) {
        rw_branch_world world = spec_world(specs[i % 2], 1, NULL, 0);
        world.end = 2500;
        rw_branch_result truth = run_alone(&world, exact_options(&world));
        rw_branch_options options = rw_branch_defaults(&world);
        options.resample = i < 2 ? 3 : 8;
        cr_assert_gt(truth.outcomes.count, 4);
        expect_honest(&world, options, RW_METHOD_RESAMPLING, &truth.outcomes, i < 2 ? 200 : 60);
        rw_outcomes_free(&truth.outcomes);
        rw_branch_world_close(&world);
    }
}

Test(branch_resampling, begins_by_itself_where_the_branches_do_not_fit) {
    rw_interval events[10];
    for (size_t i = 0; i < RW_LENGTH(events); i++)
        events[i] =
            (rw_interval){(double)(i & ~1U) * 2, (double)(i & ~1U) * 2 + 1 + (double)(i % 2)};
    rw_branch_world world = spec_world("orders", 1, events, RW_LENGTH(events));
    rw_branch_result truth = run_alone(&world, exact_options(&world));
    rw_branch_options options = rw_branch_defaults(&world);
    options.max_branches = 20;
    expect_honest(&world, options, RW_METHOD_RESAMPLING, &truth.outcomes, 300);
    rw_outcomes_free(&truth.outcomes);
    rw_branch_world_close(&world);
}

Test(branch_resampling, ordinary_runs_take_over_from_a_tree_that_is_too_large_to_hold) {
    const rw_interval events[] = {{0, 10}, {2, 8}, {4, 12}, {5, 6}};
    rw_branch_world world = spec_world("orders", 1, events, RW_LENGTH(events));
    rw_branch_result truth = run_alone(&world, exact_options(&world));
    rw_branch_options options = rw_branch_defaults(&world);
    options.max_bytes = 18000;
    options.resample = 200;
    expect_honest(&world, options, RW_METHOD_ORDINARY_RUNS, &truth.outcomes, 200);
    rw_outcomes_free(&truth.outcomes);
    rw_branch_world_close(&world);
}
