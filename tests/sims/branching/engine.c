#include "sims/branching/ordinary.h"
#include "sims/branching/replications.h"
#include "tests/sims/branching/twins.h"

#include <criterion/criterion.h>
#include <string.h>

static const rw_interval three[] = {{0, 4}, {1, 6}, {5, 8}};

static rw_branch_result expect_outcomes(const rw_branch_world *world, rw_branch_options options,
                                        const rw_outcomes *expected) {
    rw_branch_result result = run_alone(world, options);
    cr_assert_eq(result.limit, RW_NO_LIMIT);
    expect_same_outcomes(&result.outcomes, expected);
    rw_outcomes_free(&result.outcomes);
    return result;
}

Test(branch_engine, gives_the_reference_probabilities_of_three_events) {
    rw_branch_world world = spec_world("orders", 1, three, 3);
    rw_branch_outcome items[] = {{"0 1 2", .probability = 899.0 / 1200},
                                 {"0 2 1", .probability = 31.0 / 1200},
                                 {"1 0 2", .probability = 0.225}};
    cr_assert_float_eq(items[0].probability, 0.749167, 1e-6);
    rw_branch_options options = paper_options(&world);
    expect_outcomes(&world, options, &(rw_outcomes){items, 3});
    options.sequential = true;
    expect_outcomes(&world, options, &(rw_outcomes){items, 3});
    rw_branch_world_close(&world);
}

Test(branch_engine, sampling_finds_the_true_probabilities_and_the_distance_to_them) {
    rw_branch_world world = spec_world("orders", 1, three, 3);
    rw_branch_result result = run_alone(&world, paper_options(&world));
    rw_replications sampling;
    rw_error error;
    cr_assert(rw_replications_run(&sampling, &world, &result.outcomes, 100000, 1, &RW_CLUSTER_ALONE,
                                  NULL, &error));
    const double truth[] = {0.741667, 0.225, 0.033333};
    double noise = 0;
    for (size_t i = 0; i < 3; i++) {
        const double p = result.outcomes.items[i].probability;
        cr_assert_float_eq((double)sampling.hits[i] / 1e5, truth[i], 4 * sqrt(truth[i] / 1e5));
        noise += sqrt(p * (1 - p) / (2 * M_PI * 1e5));
    }
    cr_assert_eq(sampling.missed, 0);
    cr_assert_float_eq(sampling.distance, 0.0075, 0.004);
    cr_assert_float_eq(sampling.noise, noise, 1e-5);
    free(sampling.hits);
    rw_outcomes_free(&result.outcomes);
    rw_branch_world_close(&world);
}

Test(branch_engine, orders_of_random_events_equal_the_papers_tree) {
    rw_random random = rw_random_seed(3, 0);
    for (int trial = 0; trial < 60; trial++) {
        rw_interval events[5];
        for (size_t i = 0; i < RW_LENGTH(events); i++) {
            events[i].earliest = rw_random_below(&random, 6) - 1.0;
            events[i].latest = events[i].earliest + rw_random_below(&random, 5);
        }
        rw_branch_world world = spec_world("orders", 1, events, RW_LENGTH(events));
        world.end = trial % 2 ? 4 : INFINITY;
        rw_outcomes expected = full_copy_outcomes(&world, true);
        expect_outcomes(&world, paper_options(&world), &expected);
        rw_outcomes_free(&expected);
        rw_branch_world_close(&world);
    }
}

Test(branch_engine, cloning_equals_a_full_copy_of_every_branch) {
    uint64_t merged = 0, duplicates = 0, waits = 0, saved = 0;
    for (uint64_t seed = 0; seed < 60; seed++) {
        rw_branch_world world = relay_world(seed, 4, 2);
        rw_outcomes expected = full_copy_outcomes(&world, false);
        for (int variant = 0; variant < 5; variant++) {
            rw_branch_options options = paper_options(&world);
            options.merges = variant != 1 && variant != 3;
            options.finds_duplicates = variant != 2 && variant != 3;
            options.lookahead = variant == 4 ? 3.25 : options.lookahead;
            const rw_branch_result result = expect_outcomes(&world, options, &expected);
            merged += result.merged;
            duplicates += result.counts.duplicates;
            waits += result.counts.waits;
            saved += result.counts.unshared > result.counts.executed;
            uint64_t copies = 0;
            for (size_t i = 0; i < expected.count; i++)
                copies += expected.items[i].branches;
            cr_assert(variant == 3 ? result.final == copies : result.final <= copies);
        }
        rw_outcomes_free(&expected);
        rw_branch_world_close(&world);
    }
    cr_assert(merged > 100 && duplicates > 100 && waits > 100 && saved > 50);
}

Test(branch_engine, the_sequential_algorithm_equals_a_full_copy_of_every_branch) {
    for (uint64_t seed = 0; seed < 40; seed++) {
        rw_branch_world world = relay_world(seed, 3, 2);
        rw_outcomes expected = full_copy_outcomes(&world, true);
        rw_branch_options options = paper_options(&world);
        options.sequential = true;
        expect_outcomes(&world, options, &expected);
        rw_outcomes_free(&expected);
        rw_branch_world_close(&world);
    }
}

Test(branch_engine, airports_equal_a_full_copy_of_every_branch) {
    const char *const specs[] = {
        "airport:airports=3,planes=7,gates=1,delay=60",
        "airport:airports=3,planes=7,gates=1,delay=60,full=divert",
        "airport:airports=3,planes=7,gates=1,delay=60,scenario=2",
        "airport:airports=4,planes=6,gates=1,scenario=all,turnaround=landing,full=divert"};
    size_t uncertain = 0;
    for (uint64_t seed = 0; seed < 32; seed++) {
        rw_branch_world world = spec_world(specs[seed % RW_LENGTH(specs)], seed, NULL, 0);
        world.end = 2000;
        rw_outcomes expected = full_copy_outcomes(&world, false);
        rw_branch_options options = paper_options(&world);
        options.trusts_commuting = false;
        expect_outcomes(&world, options, &expected);
        uncertain += expected.count > 1;
        rw_outcomes_free(&expected);
        rw_branch_world_close(&world);
    }
    cr_assert_gt(uncertain, 10);
}

Test(branch_engine, cautious_never_cuts_an_event_shorter_than_the_lookahead) {
    for (uint64_t seed = 0; seed < 12; seed++) {
        rw_branch_world world = spec_world("airport:airports=6,planes=20,delay=70", seed, NULL, 0);
        world.end = 8000;
        rw_branch_options options = paper_options(&world);
        options.lookahead = seed % 3 == 0 ? 70.001 : seed % 3 == 1 ? 150 : 300;
        rw_branch_result cautious = run_alone(&world, options);
        options.aggressive = true;
        rw_branch_result aggressive = run_alone(&world, options);
        cr_assert(cautious.counts.cut == 0 && cautious.counts.undetermined == 0);
        cr_assert(aggressive.counts.undetermined > 0 && aggressive.counts.waits == 0);
        cr_assert(cautious.counts.waits > 0 && cautious.explored < aggressive.explored);
        cr_assert_eq(cautious.outcomes.count, aggressive.outcomes.count);
        rw_outcomes_free(&cautious.outcomes);
        rw_outcomes_free(&aggressive.outcomes);
        rw_branch_world_close(&world);
    }
}

/* With two events no estimate comes into it, so every way of cutting them must give 31/40. */
Test(branch_engine, cutting_long_events_keeps_the_probability_of_their_order) {
    rw_branch_world world = spec_world("orders", 1, three, 2);
    rw_branch_outcome items[] = {{"0 1", .probability = 0.775}, {"1 0", .probability = 0.225}};
    for (int variant = 0; variant < 8; variant++) {
        rw_branch_options options = paper_options(&world);
        options.aggressive = variant % 2;
        options.lookahead = 0.3 + 0.4 * variant;
        cr_assert_gt(expect_outcomes(&world, options, &(rw_outcomes){items, 2}).counts.cut, 0);
    }
    rw_branch_world_close(&world);
}

typedef struct {
    uint32_t lp;
    rw_interval when;
    const char *says;
} fault;

static void start_at_ten(rw_branch_context *context, void *state) {
    (void)state;
    if (context->lp == 0)
        context->schedule(context, 0, (rw_interval){10, 10}, &(rw_payload){{0}});
}

static void misbehave(rw_branch_context *context, void *state, const rw_payload *payload) {
    (void)state;
    const fault *wrong = context->world->constants;
    context->schedule(context, wrong->lp, wrong->when, payload);
}

Test(branch_engine, a_model_that_breaks_a_rule_is_told_which) {
    const rw_branch_model model = {{.name = "wrong"}, .start = start_at_ten, .handle = misbehave};
    fault faults[] = {{0, {13, 12}, "after its latest"}, {0, {9, 12}, "in the past"},
                      {1, {11, 20}, "lookahead"},        {2, {20, 20}, "no such LP"},
                      {0, {11, INFINITY}, "not finite"}, {0, {NAN, 12}, "not finite"}};
    for (size_t i = 0; i < RW_LENGTH(faults); i++) {
        const rw_branch_world world = {&model, 2, 8, 2, INFINITY, .constants = &faults[i]};
        const rw_branch_options options = paper_options(&world);
        rw_branch_result result;
        rw_error error;
        cr_assert_not(rw_branch_run(&world, &options, &RW_CLUSTER_ALONE, &result, &error));
        cr_assert(strstr(error.message, faults[i].says), "%s", error.message);
        rw_ordinary_runner runner = rw_ordinary_runner_make(&world, NULL);
        cr_assert_null(rw_ordinary_run(&runner, rw_random_seed(1, 0), &error));
        rw_tw_pool_free(&runner.events);
        cr_assert(strstr(error.message, faults[i].says), "%s", error.message);
    }
}
