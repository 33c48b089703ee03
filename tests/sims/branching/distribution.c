#include "tests/sims/branching/twins.h"

#include <criterion/criterion.h>

static rw_distribution parsed(const char *text, const rw_interval *interval) {
    rw_distribution distribution;
    rw_error error;
    cr_assert(rw_distribution_parse(&distribution, text, interval, &error), "%s", error.message);
    return distribution;
}

Test(branch_distribution, has_the_textbook_probabilities_and_quantiles) {
    const rw_interval support = {2, 10};
    const struct {
        const char *text;
        double at, below;
    } cases[] = {{"uniform", 4, 0.25},
                 {"triangular", 4, 0.125},
                 {"triangular=4", 3, 1.0 / 16},
                 {"triangular=25%", 7, 1 - 9.0 / 48},
                 {"triangular=2", 6, 0.75},
                 {"triangular=100%", 6, 0.25},
                 {"histogram=1/0/0/3", 9, 0.625},
                 {"histogram=0/1/3/0", 5, 0.125}};
    for (size_t i = 0; i < RW_LENGTH(cases); i++) {
        const rw_distribution distribution = parsed(cases[i].text, &support);
        const rw_scaled scaled = {&distribution, support};
        cr_assert_float_eq(rw_scaled_probability(scaled, (rw_interval){0, cases[i].at}),
                           cases[i].below, 1e-15, "%s", cases[i].text);
        cr_assert_float_eq(rw_scaled_quantile(scaled, cases[i].below), cases[i].at, 1e-14, "%s",
                           cases[i].text);
    }
}

Test(branch_distribution, refuses_what_is_none) {
    const char *const wrong[] = {"",
                                 "normal",
                                 "uniform=1",
                                 "triangular=",
                                 "triangular=11",
                                 "triangular=-1%",
                                 "triangular=%",
                                 "histogram",
                                 "histogram=0/0",
                                 "histogram=1//2",
                                 "histogram=1/-1/2",
                                 "histogram=1/inf"};
    for (size_t i = 0; i < RW_LENGTH(wrong); i++) {
        rw_distribution distribution;
        rw_error error;
        cr_assert_not(rw_distribution_parse(&distribution, wrong[i], &(rw_interval){2, 10}, &error),
                      "%s", wrong[i]);
    }
}

/* The chance to come first involves no estimate, so quadrature must equal the exact polynomials. */
Test(branch_distribution, the_first_event_has_its_true_probability) {
    enum { COUNT = 4 };
    const char *const kinds[] = {"uniform", "triangular=0%", "triangular=70%",
                                 "histogram=0/2/0/1/5"};
    rw_random random = rw_random_seed(7, 0);
    for (int trial = 0; trial < 40; trial++) {
        rw_interval events[COUNT];
        rw_distribution distributions[COUNT];
        for (size_t i = 0; i < COUNT; i++) {
            const bool precise = rw_random_below(&random, 5) == 0;
            events[i].earliest = precise ? 2.5 : 2 * rw_random_uniform(&random);
            events[i].latest = precise ? 2.5 : 2.1 + 3 * rw_random_uniform(&random);
            distributions[i] = parsed(kinds[rw_random_below(&random, RW_LENGTH(kinds))], NULL);
        }
        rw_branch_world world = orders_world("orders", events, distributions, COUNT);
        rw_branch_options options = paper_options(&world);
        double first[COUNT] = {0};
        for (int exact = 0; exact < 2; exact++) {
            options.times = exact ? RW_JOINT_TIMES : RW_INDEPENDENT_TIMES;
            rw_branch_result result = run_alone(&world, options);
            for (size_t i = 0; i < result.outcomes.count; i++)
                first[result.outcomes.items[i].text[0] - '0'] +=
                    (exact ? -1 : 1) * result.outcomes.items[i].probability;
            rw_outcomes_free(&result.outcomes);
        }
        for (size_t i = 0; i < COUNT; i++)
            cr_assert_float_eq(first[i], 0, 1e-12, "trial %d", trial);
        rw_branch_world_close(&world);
    }
}
