#include "sims/branching/replications.h"
#include "tests/sims/branching/twins.h"

#include <criterion/criterion.h>

static rw_branch_world crowd(const char *spec, size_t count) {
    rw_interval events[40];
    for (size_t i = 0; i < count; i++)
        events[i] = (rw_interval){0, 1};
    return spec_world(spec, 1, events, count);
}

static rw_branch_result counts_of(const rw_branch_world *world, rw_branch_options options) {
    rw_branch_result result = run_alone(world, options);
    rw_outcomes_free(&result.outcomes);
    return result;
}

Test(branch_remedies, duplicates_turn_a_factorial_into_a_power_of_two) {
    rw_branch_world world = crowd("orders:watch=0", 6);
    rw_branch_options options = paper_options(&world);
    options.trusts_commuting = false;
    const rw_branch_result found = counts_of(&world, options);
    cr_assert(found.explored == 1 && found.counts.executed == 6 << 5);
    options.finds_duplicates = false;
    const rw_branch_result merged = counts_of(&world, options);
    cr_assert(merged.explored == 720 && merged.merged == 719 && merged.final == 1);
    options.merges = false;
    cr_assert_eq(counts_of(&world, options).final, 720);
    rw_branch_world_close(&world);
}

Test(branch_remedies, commuting_events_are_executed_once) {
    rw_branch_world world = crowd("orders:watch=2", 40);
    rw_branch_result result = run_alone(&world, paper_options(&world));
    cr_assert(result.counts.commuted == 38 && result.counts.executed == 38 + 4);
    cr_assert_float_eq(rw_outcome_probability(&result.outcomes, "1 0"), 0.5, 1e-15);
    rw_outcomes_free(&result.outcomes);
    rw_branch_world_close(&world);
}

Test(branch_remedies, the_airports_word_on_commuting_agrees_with_ordinary_runs) {
    rw_branch_world world = spec_world("airport:airports=5,planes=20,gates=2", 1, NULL, 0);
    world.end = 12000;
    rw_branch_result result = run_alone(&world, exact_options(&world));
    rw_replications sampling;
    rw_error error;
    cr_assert(rw_replications_run(&sampling, &world, &result.outcomes, 2000, 1, &RW_CLUSTER_ALONE,
                                  NULL, &error));
    cr_assert(result.counts.commuted > 0 && result.outcomes.count > 8);
    cr_assert(sampling.missed == 0 && sampling.distance < 0.1, "%g", sampling.distance);
    free(sampling.hits);
    rw_outcomes_free(&result.outcomes);
    rw_branch_world_close(&world);
}

/* run_alone checks the sum; so no outcome can lack more than the pruned mass. */
Test(branch_remedies, pruning_only_takes_away_and_accounts_for_it) {
    size_t partly = 0;
    for (uint64_t seed = 0; seed < 30; seed++) {
        rw_branch_world world = relay_world(seed, 4, 3);
        rw_branch_result whole = run_alone(&world, paper_options(&world));
        for (int variant = 0; variant < 6; variant++) {
            rw_branch_options options = paper_options(&world);
            options.prune = variant < 4 ? pow(0.1, variant) : 0;
            options.keep = variant == 4 ? 1 : variant == 5 ? 7 : 0;
            rw_branch_result part = run_alone(&world, options);
            cr_assert(part.limit == RW_NO_LIMIT && (!options.keep || part.final <= options.keep));
            for (size_t i = 0; i < part.outcomes.count; i++) {
                const rw_branch_outcome *kept = &part.outcomes.items[i];
                if (kept->probability >
                        rw_outcome_probability(&whole.outcomes, kept->text) + 1e-12 ||
                    kept->probability < options.prune)
                    cr_assert_fail("seed %d, variant %d: %s", (int)seed, variant, kept->text);
            }
            partly += part.pruned > 0 && part.outcomes.count > 0;
            rw_outcomes_free(&part.outcomes);
        }
        rw_outcomes_free(&whole.outcomes);
        rw_branch_world_close(&world);
    }
    cr_assert_gt(partly, 50);
}

Test(branch_remedies, keep_follows_the_most_probable_orders) {
    const rw_interval events[] = {{0, 4}, {1, 6}, {5, 8}};
    rw_branch_world world = spec_world("orders", 1, events, 3);
    rw_branch_options options = paper_options(&world);
    options.keep = 2;
    cr_assert_float_eq(counts_of(&world, options).pruned, 31.0 / 1200, 1e-15);
    rw_branch_world_close(&world);
    world = crowd("orders", 12);
    const rw_branch_result result = counts_of(&world, options);
    cr_assert(result.limit == RW_NO_LIMIT && result.final == 2);
    cr_assert_float_eq(1 - result.pruned, 2 / 479001600.0, 1e-12);
    rw_branch_world_close(&world);
}

Test(branch_remedies, a_limit_stops_the_run_with_what_it_has) {
    rw_branch_world worlds[] = {crowd("orders", 30), spec_world("airport:scenario=all", 1, NULL, 0),
                                spec_world("airport:full=divert", 1, NULL, 0)};
    for (size_t i = 0; i < RW_LENGTH(worlds); i++)
        for (int variant = 0; variant < 4; variant++) {
            rw_branch_options options = paper_options(&worlds[i]);
            options.sequential = variant & 1;
            options.max_branches = variant & 2 ? 1 << 28 : 20;
            options.max_bytes = variant & 2 ? 1000000 : options.max_bytes;
            const rw_branch_result result = counts_of(&worlds[i], options);
            cr_assert_eq(result.limit, variant & 2 ? RW_MEMORY_LIMIT : RW_BRANCH_LIMIT);
            cr_assert(result.final > 0 && result.final <= options.max_branches);
            cr_assert_lt(result.reached, 100000);
        }
    for (size_t i = 0; i < RW_LENGTH(worlds); i++)
        rw_branch_world_close(&worlds[i]);
}
