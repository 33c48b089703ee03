#include "analyze/compare/events.h"
#include "analyze/compare/explain.h"
#include "analyze/compare/profile.h"

#include "common/random.h"
#include "tests/analyze/fixture.h"

#include <math.h>

typedef struct {
    uint64_t parent; /* a position in the list */
    uint32_t lp;
    double vtime;
} event;

static rw_trace *trace_of(const event *events, size_t count, char **names) {
    rw_trace *trace = fixture_trace(3, 0, names, "{}");
    for (size_t i = 0; i < count; i++)
        fixture_event(trace, i, events[i].parent, events[i].lp, events[i].vtime);
    return trace;
}

#define TRACE(names, ...)                                                                          \
    trace_of((event[]){__VA_ARGS__}, RW_LENGTH(((event[]){__VA_ARGS__})), names)

static rw_event_match match(rw_trace *a, rw_trace *b) {
    rw_graph graphs[2];
    rw_event_match result;
    rw_error error = {0};
    cr_assert(rw_graph_build(&graphs[0], a, RW_NO_INDEX, &error), "%s", error.message);
    cr_assert(rw_graph_build(&graphs[1], b, RW_NO_INDEX, &error), "%s", error.message);
    cr_assert(rw_match_events(&result, (const rw_trace *[]){a, b},
                              (const rw_graph *[]){&graphs[0], &graphs[1]}, &error));
    rw_graph_free(&graphs[0]);
    rw_graph_free(&graphs[1]);
    rw_trace_close(a);
    rw_trace_close(b);
    return result;
}

Test(compare, ties_identifiers_and_the_numbering_of_lps_do_not_matter) {
    char *names[] = {"a", "b", "c"}, *turned[] = {"c", "a", "b"};
    const rw_event_match result = match(TRACE(names, {RW_NO_ID, 0, 1}, {0, 1, 2}, {0, 2, 2}),
                                        TRACE(turned, {2, 0, 2}, {2, 2, 2}, {RW_NO_ID, 1, 1}));
    cr_expect(result.same && result.agreeing == 3 && !result.single_precision);
}

Test(compare, names_the_event_that_one_run_lacks) {
    const rw_event_match result = match(TRACE(NULL, {RW_NO_ID, 0, 1}, {0, 2, 2}, {0, 1, 3}),
                                        TRACE(NULL, {RW_NO_ID, 0, 1}, {0, 2, 2}, {0, 1, 2}));
    cr_expect(!result.same && result.agreeing == 1 && result.lone == 1);
    cr_expect(result.event[0] == 1 && result.event[1] == 2);
}

Test(compare, sees_a_different_sender) {
    const rw_event_match result = match(TRACE(NULL, {RW_NO_ID, 0, 1}, {RW_NO_ID, 1, 1}, {0, 2, 2}),
                                        TRACE(NULL, {RW_NO_ID, 0, 1}, {RW_NO_ID, 1, 1}, {1, 2, 2}));
    cr_expect(!result.same && result.agreeing == 2 && result.lone == -1);
}

Test(compare, an_unknown_sender_is_no_difference) {
    cr_expect(match(TRACE(NULL, {RW_NO_ID, 0, 1}, {0, 2, 2}),
                    TRACE(NULL, {RW_NO_ID, 0, 1}, {RW_NO_ID, 2, 2}))
                  .same);
}

Test(compare, sees_a_run_that_ends_early) {
    const rw_event_match result =
        match(TRACE(NULL, {RW_NO_ID, 0, 1}, {0, 2, 2}), TRACE(NULL, {RW_NO_ID, 0, 1}));
    cr_expect(!result.same && result.lone == 0 && result.event[1] == RW_NO_INDEX &&
              !result.cause.found);
}

Test(compare, rounds_only_for_a_trace_in_single_precision) {
    const rw_event_match rounded =
        match(TRACE(NULL, {RW_NO_ID, 0, 0.1}), TRACE(NULL, {RW_NO_ID, 0, 0.1F}));
    cr_expect(rounded.same && rounded.single_precision);
    cr_expect_not(match(TRACE(NULL, {RW_NO_ID, 0, 1}), TRACE(NULL, {RW_NO_ID, 0, 1 + 1e-12})).same);
}

/* LP 0 sends to another LP at time 1, but that shows only at 9, after LP 1 has gone wrong too. */
Test(compare, the_cause_is_the_first_execution_that_sent_otherwise) {
    const rw_event_match result =
        match(TRACE(NULL, {RW_NO_ID, 0, 1}, {RW_NO_ID, 1, 2}, {1, 1, 3}, {0, 1, 9}),
              TRACE(NULL, {RW_NO_ID, 0, 1}, {RW_NO_ID, 1, 2}, {1, 1, 4}, {0, 2, 9}));
    cr_expect(result.agreeing == 2 && result.cause.found && !result.cause.initial);
    cr_expect(result.cause.vtime == 1 && result.cause.lp[0] == 0 && result.cause.lp[1] == 0);
}

/* One execution of a random run sends its event later, and all after it behave anew. */
Test(compare, finds_a_planted_divergence) {
    enum { COUNT = 200 };
    for (uint64_t seed = 0; seed < 50; seed++) {
        rw_random random = rw_random_seed(seed, 0);
        event a[COUNT + 1], b[COUNT + 1];
        for (uint32_t i = 0; i < COUNT; i++) {
            const uint32_t parent = i ? rw_random_below(&random, i) : 0;
            a[i] = (event){i ? parent : RW_NO_ID, rw_random_below(&random, 3),
                           1 + rw_random_uniform(&random)};
            a[i].vtime += i ? a[parent].vtime : 0;
        }
        const uint32_t moved = 1 + rw_random_below(&random, COUNT - 1);
        const event culprit = a[a[moved].parent];
        b[0] = a[0];
        for (uint32_t i = 1; i < COUNT; i++) {
            b[i] = a[i];
            if (i == moved || a[a[i].parent].vtime > culprit.vtime)
                b[i].vtime = b[a[i].parent].vtime + 3 + rw_random_uniform(&random);
        }
        a[COUNT] = b[COUNT] = (event){RW_NO_ID, 0, 1000};
        const rw_event_match result =
            match(trace_of(a, COUNT + 1, NULL), trace_of(b, COUNT + 1, NULL));
        cr_expect(result.cause.found && result.cause.vtime == culprit.vtime &&
                  result.cause.lp[1] == culprit.lp);
    }
}

Test(compare, tells_a_dearer_event_from_more_rollbacks) {
    const rw_breakdown before = {12, {[RW_ON_COMMITTED] = {10, 10}, [RW_ON_UNDONE] = {1, 2}}};
    const rw_breakdown after = {36, {[RW_ON_COMMITTED] = {10, 30}, [RW_ON_UNDONE] = {3, 6}}};
    const rw_explanation why = rw_explain(&before, &after), back = rw_explain(&after, &before);
    cr_assert_eq(why.count, 2);
    cr_expect_str_eq(why.factors[0].name, "the cost of an event");
    cr_expect_str_eq(why.factors[1].name, "rolled-back events per rank");
    cr_expect(why.factors[0].seconds == 20 && why.factors[1].seconds == 4);
    cr_expect_eq(back.factors[0].seconds, -20);
}

Test(compare, the_factors_add_up_to_the_difference) {
    rw_random random = rw_random_seed(3, 0);
    const double values[] = {NAN, 0, 0.5, 3, 40};
    for (int round = 0; round < 200; round++) {
        rw_breakdown runs[2];
        for (rw_breakdown *run = runs; run < runs + 2; run++) {
            run->seconds = 100 * rw_random_uniform(&random);
            for (int id = 0; id < RW_BREAKDOWN_ITEMS; id++) {
                run->on[id].count = values[rw_random_below(&random, 5)];
                run->on[id].seconds = values[rw_random_below(&random, 5)];
            }
        }
        const rw_explanation why = rw_explain(&runs[0], &runs[1]);
        double sum = 0;
        for (size_t i = 0; i < why.count; i++)
            sum += why.factors[i].seconds;
        cr_expect_float_eq(sum, runs[1].seconds - runs[0].seconds, 1e-9);
    }
}

Test(compare, the_distance_between_samples) {
    const rw_sample a = {(double[]){1, 2, 2, 4}, 4}, b = {(double[]){2, 5}, 2}, empty = {0};
    cr_expect_eq(rw_sample_distance(&a, &a), 0);
    cr_expect(rw_sample_distance(&a, &b) == 0.5 && rw_sample_distance(&b, &a) == 0.5);
    cr_expect(isnan(rw_sample_distance(&a, &empty)) && isnan(rw_sample_quantile(&empty, 0.5)));
}
