#include "sims/branching/replications.h"
#include "tests/sims/branching/twins.h"

#include <criterion/criterion.h>
#include <gsl/gsl_cdf.h>
#include <string.h>

enum { MOST_EVENTS = 5, CELLS = 8 };

Test(branch_exact, gives_the_true_probabilities_of_three_events) {
    const rw_interval three[] = {{0, 4}, {1, 6}, {5, 8}};
    rw_branch_outcome items[] = {{"0 1 2", .probability = 89.0 / 120},
                                 {"0 2 1", .probability = 1.0 / 30},
                                 {"1 0 2", .probability = 0.225}};
    for (int variant = 0; variant < 5; variant++) {
        const double shift = variant == 4 ? 1e9 : 0;
        rw_interval events[3];
        for (size_t i = 0; i < 3; i++)
            events[i] = (rw_interval){three[i].earliest + shift, three[i].latest + shift};
        rw_branch_world world = spec_world("orders", 1, events, 3);
        rw_branch_options options = exact_options(&world);
        options.sequential = variant == 1;
        options.lookahead = variant == 2 || variant == 3 ? 0.7 : INFINITY;
        options.aggressive = variant == 3;
        rw_branch_result result = run_alone(&world, options);
        expect_same_outcomes(&result.outcomes, &(rw_outcomes){items, 3});
        rw_outcomes_free(&result.outcomes);
        rw_branch_world_close(&world);
    }
}

/* Where every density is constant on unit cells, the events of one cell take each order alike.
 * This is the chance that order[0..count) fall into the cells from `cell` on, in that order. */
static double on_the_grid(double in_cell[][CELLS], const unsigned *order, size_t count, int cell) {
    if (cell == CELLS)
        return count == 0;
    double sum = 0, together = 1;
    for (size_t k = 0; k <= count && together > 0; k++) {
        sum += together * on_the_grid(in_cell, order + k, count - k, cell + 1);
        together *= k < count ? in_cell[order[k]][cell] / (double)(k + 1) : 0;
    }
    return sum;
}

Test(branch_exact, equals_a_count_over_the_cells_of_random_histograms) {
    rw_random random = rw_random_seed(5, 0);
    for (int trial = 0; trial < 60; trial++) {
        rw_interval events[MOST_EVENTS];
        rw_distribution distributions[MOST_EVENTS] = {0};
        double in_cell[MOST_EVENTS][CELLS] = {{0}};
        for (size_t i = 0; i < MOST_EVENTS; i++) {
            const uint32_t first = rw_random_below(&random, 4),
                           size = 1 + rw_random_below(&random, 5);
            const bool uniform = rw_random_below(&random, 2);
            double *weights = &in_cell[i][first], sum = 0;
            for (uint32_t c = 0; c < size; c++)
                sum += weights[c] = uniform ? 1 : rw_random_below(&random, 3) + (c == size / 2);
            if (!uniform)
                rw_distribution_histogram(&distributions[i], weights, size);
            for (uint32_t c = 0; c < size; c++)
                weights[c] /= sum;
            events[i] = (rw_interval){first, first + size};
        }
        rw_branch_world world = orders_world("orders", events, distributions, MOST_EVENTS);
        rw_branch_options options = exact_options(&world);
        options.lookahead = trial % 3 ? INFINITY : 2.5;
        rw_branch_result result = run_alone(&world, options);
        for (size_t i = 0; i < result.outcomes.count; i++) {
            const rw_branch_outcome *found = &result.outcomes.items[i];
            unsigned order[MOST_EVENTS];
            for (size_t k = 0; k < MOST_EVENTS; k++)
                order[k] = (unsigned)(found->text[2 * k] - '0');
            const double expected = on_the_grid(in_cell, order, MOST_EVENTS, 0);
            if (!(expected > 0 && fabs(found->probability - expected) < 1e-13))
                cr_assert_fail("trial %d, %s: %g, not %g", trial, found->text, found->probability,
                               expected);
        }
        rw_outcomes_free(&result.outcomes);
        rw_branch_world_close(&world);
    }
}

/* The least binomial tail probability of any outcome's count, times the number of outcomes. */
static double agreement(const rw_branch_world *world, const rw_outcomes *outcomes, unsigned runs) {
    rw_replications sampling;
    rw_error error;
    cr_assert(
        rw_replications_run(&sampling, world, outcomes, runs, 1, &RW_CLUSTER_ALONE, NULL, &error));
    double least = sampling.missed ? 0 : 1;
    for (size_t i = 0; i < outcomes->count; i++) {
        const unsigned hits = (unsigned)sampling.hits[i];
        const double p = fmin(outcomes->items[i].probability, 1);
        least = fmin(least, gsl_cdf_binomial_P(hits, p, runs));
        least = hits ? fmin(least, gsl_cdf_binomial_Q(hits - 1, p, runs)) : least;
    }
    free(sampling.hits);
    return least * (double)outcomes->count;
}

/* Returns whether the estimate, in contrast, is told from the ordinary runs. */
static bool expect_agreement(const rw_branch_world *world, rw_branch_options options, int trial) {
    enum { RUNS = 10000 };
    rw_branch_result exact = run_alone(world, options);
    cr_assert(exact.limit == RW_NO_LIMIT && agreement(world, &exact.outcomes, RUNS) > 1e-4,
              "trial %d", trial);
    options.times = RW_INDEPENDENT_TIMES;
    rw_branch_result estimate = run_alone(world, options);
    const bool told = agreement(world, &estimate.outcomes, RUNS) < 1e-4;
    rw_outcomes_free(&exact.outcomes);
    rw_outcomes_free(&estimate.outcomes);
    return told;
}

Test(branch_exact, agrees_with_sampling_on_random_events) {
    rw_random random = rw_random_seed(6, 0);
    int told = 0;
    for (int trial = 0; trial < 24; trial++) {
        rw_interval events[MOST_EVENTS];
        rw_distribution distributions[MOST_EVENTS] = {0};
        for (size_t i = 0; i < MOST_EVENTS; i++) {
            const bool precise = rw_random_below(&random, 4) == 0;
            events[i].earliest = precise ? 2 : 3 * rw_random_uniform(&random);
            events[i].latest = events[i].earliest + (precise ? 0 : 4 * rw_random_uniform(&random));
            if (rw_random_below(&random, 2))
                rw_distribution_triangular(&distributions[i], rw_random_below(&random, 4) / 3.0);
        }
        rw_branch_world world = orders_world(trial % 3 ? "orders" : "orders:watch=3", events,
                                             distributions, MOST_EVENTS);
        world.end = trial % 2 ? 3.5 : INFINITY;
        told += expect_agreement(&world, exact_options(&world), trial);
        rw_branch_world_close(&world);
    }
    cr_assert_gt(told, 5);
}

/* Each token makes a hop or two, whose LP and delay depend on the order of the events before. A
 * delay is 0, precise or uncertain, and counts from the real time of the hop before. */
static void start_tokens(rw_branch_context *context, void *state) {
    (void)state;
    const uint64_t *seed = context->world->constants;
    for (uint64_t token = context->lp; token < 3; token += context->world->lps) {
        rw_random random = rw_random_seed(*seed, token);
        const double earliest = rw_random_uniform(&random), size = 2 * rw_random_uniform(&random);
        context->schedule(
            context, context->lp, (rw_interval){earliest, earliest + size},
            &(rw_payload){{token, token || context->world->distribution.count ? 1 : 2}});
    }
}

static void pass_token(rw_branch_context *context, void *state, const rw_payload *token) {
    uint64_t *seen = state;
    *seen = *seen * 10 + token->word[0] + 1;
    rw_random random = rw_random_seed(*(const uint64_t *)context->world->constants, *seen + 10);
    const uint32_t to = rw_random_below(&random, context->world->lps),
                   kind = rw_random_below(&random, 4);
    const double least = (to == context->lp ? 0 : 0.25) + (kind ? rw_random_uniform(&random) : 0);
    const double most = least + (kind > 1 ? rw_random_uniform(&random) : 0);
    if (token->word[1] > 0)
        context->schedule(context, to,
                          (rw_interval){context->now.earliest + least, context->now.latest + most},
                          &(rw_payload){{token->word[0], token->word[1] - 1}});
}

static void tell_first(const rw_branch_world *world, const void *const *states, FILE *text) {
    (void)world;
    fprintf(text, "%llu", (unsigned long long)*(const uint64_t *)states[0]);
}

Test(branch_exact, agrees_with_sampling_where_events_follow_uncertain_ones) {
    const rw_branch_model tokens = {
        {.name = "tokens"}, .start = start_tokens, .handle = pass_token, .outcome = tell_first};
    int told = 0;
    for (uint64_t seed = 0; seed < 12; seed++) {
        rw_branch_world world = {
            &tokens,           1 + seed % 2, sizeof(uint64_t), 0.25, seed % 3 ? INFINITY : 2,
            .constants = &seed};
        if (seed % 4 == 0)
            rw_distribution_triangular(&world.distribution, 0.3);
        rw_branch_options options = exact_options(&world);
        options.sequential = seed % 4 != 2;
        world.lookahead = options.lookahead = options.sequential ? 0.25 : 1.5;
        told += expect_agreement(&world, options, (int)seed);
    }
    cr_assert_gt(told, 5);
}

Test(branch_exact, agrees_with_sampling_on_airports) {
    const char *const specs[] = {
        "airport:airports=3,planes=12,gates=1,delay=100,scenario=all",
        "airport:airports=3,planes=9,gates=1,delay=100,full=divert",
        "airport:airports=3,planes=5,gates=1,delay=100,turnaround=landing"};
    int told = 0;
    for (int trial = 0; trial < 6; trial++) {
        rw_branch_world world = spec_world(specs[trial % 3], (uint64_t)trial, NULL, 0);
        world.end = 1800;
        rw_branch_options options = exact_options(&world);
        options.sequential = trial % 3 == 2;
        told += expect_agreement(&world, options, trial);
        rw_branch_world_close(&world);
    }
    cr_assert_gt(told, 0);
}

static void start_tie(rw_branch_context *context, void *state) {
    (void)state;
    for (uint64_t token = 0; token < 2; token++)
        context->schedule(context, 0, (rw_interval){1, 1}, &(rw_payload){{token}});
}

static void echo_first(rw_branch_context *context, void *state, const rw_payload *token) {
    uint64_t *seen = state;
    *seen = *seen * 10 + token->word[0] + 1;
    if (token->word[0] == 0)
        context->schedule(context, 0, context->now, &(rw_payload){{2}});
}

Test(branch_exact, an_event_that_joins_a_tie_has_an_equal_chance_in_ordinary_runs_too) {
    const rw_branch_model tie = {
        {.name = "tie"}, .start = start_tie, .handle = echo_first, .outcome = tell_first};
    const rw_branch_world world = {&tie, 1, sizeof(uint64_t), .lookahead = 1, .end = INFINITY};
    rw_branch_result result = run_alone(&world, exact_options(&world));
    cr_assert_float_eq(rw_outcome_probability(&result.outcomes, "132"), 0.25, 1e-15);
    cr_assert_gt(agreement(&world, &result.outcomes, 10000), 1e-4);
    rw_outcomes_free(&result.outcomes);
}

static void expect_refusal(const rw_branch_world *world, bool sequential, const char *says) {
    rw_branch_options options = exact_options(world);
    options.sequential = sequential;
    rw_branch_result result;
    rw_error error;
    cr_assert_not(rw_branch_run(world, &options, &RW_CLUSTER_ALONE, &result, &error));
    cr_assert(strstr(error.message, says), "%s", error.message);
    cr_assert_neq(result.obstacle, RW_NO_OBSTACLE);
}

static void note_the_time(rw_branch_context *context, void *state, const rw_payload *token) {
    (void)token;
    *(rw_vtime *)state = context->now.earliest;
}

static void note_a_moment(rw_branch_context *context, void *state, const rw_payload *token) {
    (void)token;
    *(rw_vtime *)state += fmod(context->now.earliest, 0.1) < 0.001;
}

Test(branch_exact, refuses_what_it_cannot_follow) {
    const rw_branch_model clock = {
        {.name = "clock"}, .start = start_tokens, .handle = note_the_time};
    uint64_t seed = 1;
    expect_refusal(&(rw_branch_world){&clock, 1, sizeof(rw_vtime), 1, INFINITY, .constants = &seed},
                   false, "more than scheduling");
    const rw_branch_model blink = {
        {.name = "blink"}, .start = start_tokens, .handle = note_a_moment};
    expect_refusal(&(rw_branch_world){&blink, 1, sizeof(rw_vtime), 1, INFINITY, .constants = &seed},
                   false, "more than scheduling");
    rw_branch_world world = spec_world(
        "airport:airports=3,planes=30,scenario=all,turnaround=landing,delay=0.001", 1, NULL, 0);
    expect_refusal(&world, false, "hands an uncertain time on");
    expect_refusal(&world, true, "at most 8 uncertain times");
    rw_branch_world_close(&world);
}
