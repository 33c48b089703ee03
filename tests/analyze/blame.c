#include "analyze/blame/verdict.h"

#include "analyze/blame/charges.h"
#include "common/random.h"
#include "tests/analyze/fixture.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void straggle(rw_trace *trace, uint64_t id, uint32_t from, uint32_t lp, uint32_t length,
                     rw_wall wall) {
    ROW(trace, F(RW_RB_ID, id), F(RW_RB_LP, lp), F(RW_RB_LENGTH, length), F(RW_RB_CAUSE_LP, from),
        F(RW_RB_CAUSE, RW_BY_STRAGGLER), F(RW_RB_WALL_START, wall));
}

static void cancel(rw_trace *trace, uint64_t id, uint64_t cause, uint32_t lp, uint32_t length) {
    ROW(trace, F(RW_RB_ID, id), F(RW_RB_LP, lp), F(RW_RB_LENGTH, length),
        F(RW_RB_CAUSE, RW_BY_ANTIMESSAGE), F(RW_RB_CAUSE_ROLLBACK, cause));
}

static void execute(rw_trace *trace, uint32_t lp, uint64_t undone_by, rw_wall start,
                    rw_wall duration) {
    ROW(trace, F(RW_EXEC_LP, lp), F(RW_EXEC_VTIME, 1.0), F(RW_EXEC_ROLLBACK, undone_by),
        F(RW_EXEC_FATE, undone_by == RW_NO_ID ? RW_COMMITTED : RW_UNDONE),
        F(RW_EXEC_WALL_START, start), F(RW_EXEC_WALL_DURATION, duration));
}

static rw_blame blame_of(rw_trace *trace) {
    rw_blame blame;
    rw_error error = {0};
    cr_assert(rw_blame_make(&blame, trace, SIZE_MAX, &error), "%s", error.message);
    rw_trace_close(trace);
    return blame;
}

Test(blame, a_cascade_goes_to_its_straggler_in_any_order_of_rows) {
    rw_trace *trace = fixture_trace(4, 2, NULL, "{}");
    cancel(trace, 30, 20, 3, 4);
    straggle(trace, 40, 2, 3, 5, 0);
    cancel(trace, 20, 10, 2, 2);
    straggle(trace, 10, 0, 1, 1, 0);
    rw_blame blame = blame_of(trace);
    cr_expect(blame.rolled_back == 12 && blame.untraced == 0 && blame.stragglers == 2);
    cr_assert_eq(blame.by[RW_BY_LP].count, 2);
    cr_expect(blame.by[RW_BY_LP].items[0].source == 0 && blame.by[RW_BY_LP].items[0].wasted == 7 &&
              blame.by[RW_BY_LP].items[0].rollbacks == 3);
    cr_expect(blame.by[RW_BY_CHANNEL].items[1].source == 2 &&
              blame.by[RW_BY_CHANNEL].items[1].destination == 3);
    cr_expect(blame.worst[0].depth == 3 && blame.cascades.suffered[3] == 9);
    cr_expect(isnan(blame.seconds));
    rw_blame_free(&blame);
}

Test(blame, broken_and_circular_trails_stay_in_the_total) {
    rw_trace *trace = fixture_trace(2, 2, NULL, "{}");
    cancel(trace, 1, 2, 0, 1);
    cancel(trace, 2, 1, 1, 1);
    cancel(trace, 3, 99, 1, 1);
    straggle(trace, 4, 0, 1, 1, 0);
    for (uint64_t id = 1; id <= 5; id++)
        execute(trace, 1, id, 0, 10);
    rw_blame blame = blame_of(trace);
    cr_expect(blame.rolled_back == 5 && blame.untraced == 4);
    cr_expect(blame.by[RW_BY_LP].count == 2 && blame.by[RW_BY_LP].items[0].source == 0 &&
              blame.by[RW_BY_LP].items[1].source == RW_NO_INDEX);
    cr_expect_float_eq(blame.seconds, 50e-9, 1e-15);
    rw_blame_free(&blame);
}

Test(blame, a_long_chain_needs_no_stack) {
    enum { LENGTH = 200000 };
    rw_trace *trace = fixture_trace(2, 2, NULL, "{}");
    rw_error error;
    bool ok = true;
    for (uint64_t id = LENGTH; ok && id > 1; id--)
        ok = RW_ADD_ROW(trace, &error, F(RW_RB_ID, id), F(RW_RB_LP, 0), F(RW_RB_LENGTH, 1),
                        F(RW_RB_CAUSE, RW_BY_ANTIMESSAGE), F(RW_RB_CAUSE_ROLLBACK, id - 1));
    cr_assert(ok);
    straggle(trace, 1, 1, 0, 1, 0);
    rw_blame blame = blame_of(trace);
    cr_expect(blame.by[RW_BY_LP].items[0].wasted == LENGTH && blame.worst[0].depth == LENGTH);
    rw_blame_free(&blame);
}

enum { LPS = 6, ROLLBACKS = 40, EXECUTIONS = 300, SPAN = 10000 };

typedef struct {
    int root[ROLLBACKS];
    uint32_t from[ROLLBACKS], lp[ROLLBACKS];
    double wall[ROLLBACKS], ahead_since[ROLLBACKS], wasted[ROLLBACKS];
    struct {
        uint32_t lp;
        double start, end;
    } executions[EXECUTIONS];
} history;

static rw_trace *random_run(history *h, rw_random *random) {
    rw_trace *trace = fixture_trace(LPS, 3, NULL, "{}");
    for (int i = 0; i < ROLLBACKS; i++) {
        const int cause = i && rw_random_below(random, 2) ? (int)rw_random_below(random, i) : i;
        h->root[i] = cause == i ? i : h->root[cause];
        h->from[i] = rw_random_below(random, LPS);
        h->lp[i] = rw_random_below(random, LPS);
        h->wall[i] = rw_random_below(random, SPAN);
        h->ahead_since[i] = INFINITY;
        if (cause == i)
            straggle(trace, rw_mix(i), h->from[i], h->lp[i], 0, (rw_wall)h->wall[i]);
        else
            cancel(trace, rw_mix(i), rw_mix(cause), h->lp[i], 0);
    }
    for (int i = 0; i < EXECUTIONS; i++) {
        const uint32_t by = rw_random_below(random, 3 * ROLLBACKS),
                       lp = rw_random_below(random, LPS);
        const rw_wall start = rw_random_below(random, SPAN),
                      length = rw_random_below(random, lp ? 200 : 3000);
        execute(trace, lp, by < ROLLBACKS ? rw_mix(by) : RW_NO_ID, start, length);
        h->executions[i].lp = lp;
        h->executions[i].start = (double)start;
        h->executions[i].end = (double)(start + length);
        if (by < ROLLBACKS) {
            h->wasted[h->root[by]]++;
            h->ahead_since[by] = fmin(h->ahead_since[by], (double)start);
        }
    }
    return trace;
}

/* Every execution against every cascade. */
static double plain_charge(const history *h, uint32_t lp) {
    double charged = 0;
    for (int c = 0; c < ROLLBACKS; c++) {
        if (h->root[c] != c || h->from[c] % 3 != lp % 3 || h->lp[c] % 3 == lp % 3)
            continue;
        for (int i = 0; i < EXECUTIONS; i++) {
            const double overlap = fmin(h->wall[c], h->executions[i].end) -
                                   fmax(h->ahead_since[c], h->executions[i].start);
            if (h->executions[i].lp == lp && overlap > 0)
                charged += h->wasted[c] * overlap / (h->wall[c] - h->ahead_since[c]);
        }
    }
    return charged;
}

static void check_charges(const history *h, rw_trace *trace) {
    rw_cascades cascades;
    rw_error error;
    cr_assert(rw_cascades_find(&cascades, trace, &error));
    rw_charges charges;
    cr_assert(rw_charges_make(&charges, &cascades, trace, &error));
    for (uint32_t lp = 0; lp < LPS; lp++)
        cr_expect_float_eq(charges.lp[lp].wasted, plain_charge(h, lp), 1e-9);
    for (size_t i = 0; i < cascades.rollback_count; i++) {
        size_t root = i, depth = 1;
        for (; cascades.rollbacks[root].cause != RW_NO_ROLLBACK; depth++)
            root = cascades.rollbacks[root].cause;
        cr_expect(root == (size_t)h->root[i] && depth == cascades.rollbacks[i].depth);
    }
    rw_charges_free(&charges);
    rw_cascades_free(&cascades);
}

Test(blame, agrees_with_brute_force_on_random_runs) {
    for (uint64_t seed = 0; seed < 30; seed++) {
        rw_random random = rw_random_seed(seed, 0);
        history h = {0};
        rw_trace *trace = random_run(&h, &random);
        check_charges(&h, trace);
        rw_blame blame = blame_of(trace);
        double wasted[LPS] = {0}, by_channel[LPS] = {0}, expected[LPS] = {0}, total = 0;
        for (int c = 0; c < ROLLBACKS; c++) {
            expected[h.from[c]] += h.wasted[c];
            total += h.wasted[c];
        }
        cr_expect_eq(blame.rolled_back, total);
        for (size_t i = 0; i < blame.by[RW_BY_LP].count; i++) {
            wasted[blame.by[RW_BY_LP].items[i].source] = blame.by[RW_BY_LP].items[i].began;
            cr_expect(i == 0 ||
                      blame.by[RW_BY_LP].items[i].wasted <= blame.by[RW_BY_LP].items[i - 1].wasted);
        }
        for (size_t i = 0; i < blame.by[RW_BY_CHANNEL].count; i++)
            by_channel[blame.by[RW_BY_CHANNEL].items[i].source] +=
                blame.by[RW_BY_CHANNEL].items[i].wasted;

        for (uint32_t lp = 0; lp < LPS; lp++)
            cr_expect(wasted[lp] == expected[lp] && by_channel[lp] == expected[lp]);
        rw_blame_free(&blame);
    }
}

/* LP 2 keeps rank 0 busy, but it is its quick neighbour, LP 0, that sends the straggler. */
Test(blame, finds_the_slow_lp_behind_another_lps_straggler) {
    rw_trace *trace = fixture_trace(4, 2, NULL, "{}");
    execute(trace, 2, RW_NO_ID, 0, 900);
    execute(trace, 0, RW_NO_ID, 900, 50);
    for (rw_wall start = 0; start < 1000; start += 50)
        execute(trace, 1, 7, start, 50);
    straggle(trace, 7, 0, 1, 20, 1000);
    rw_blame blame;
    rw_blame_verdict verdict;
    const char *text = verdict.cause;
    cr_assert(rw_blame_make(&blame, trace, 1, &(rw_error){0}));
    cr_expect(blame.by[RW_BY_LP].items[0].source == 2 && blame.by[RW_BY_LP].items[0].wasted == 17 &&
              blame.by[RW_BY_LP].items[0].began == 0);
    cr_expect(blame.by[RW_BY_LP].items[1].source == 0 && blame.by[RW_BY_LP].items[1].wasted == 3 &&
              blame.by[RW_BY_LP].items[1].began == 20);
    rw_blame_judge(&verdict, &blame, trace);
    cr_expect(strstr(text, "LP 2 is slow") && strstr(text, "18 times") && strstr(text, "85.0%"),
              "%s", text);
    rw_blame_free(&blame);
    rw_trace_close(trace);
}

/* Each of 8 LPs executes 100 events of 10 ns in turn, on 2 ranks. The even LPs below `slow_end`
 * take `long_ns` in every `period`-th. Then LP 6 undoes all that rank 1 did. */
static rw_blame_verdict verdict_on(uint32_t slow_end, int period, rw_wall long_ns) {
    rw_trace *trace = fixture_trace(8, 2, NULL, "{}");
    rw_wall now[2] = {0};
    for (int turn = 0; turn < 100; turn++)
        for (uint32_t lp = 0; lp < 8; lp++) {
            const rw_wall wall_ns =
                lp < slow_end && lp % 2 == 0 && turn % period == 0 ? long_ns : 10;
            execute(trace, lp, lp % 2 ? 7 : RW_NO_ID, now[lp % 2], wall_ns);
            now[lp % 2] += wall_ns;
        }
    straggle(trace, 7, 6, 1, 400, now[0]);
    rw_blame blame;
    rw_blame_verdict verdict;
    cr_assert(rw_blame_make(&blame, trace, 1, &(rw_error){0}));
    rw_blame_judge(&verdict, &blame, trace);
    rw_blame_free(&blame);
    rw_trace_close(trace);
    return verdict;
}

Test(blame, an_lp_that_was_descheduled_is_not_slow) {
    const rw_blame_verdict verdict = verdict_on(1, 50, 4000000);
    cr_expect(strstr(verdict.cause, "Messages from LP 6 began 100.0%"));
    cr_expect(strstr(verdict_on(1, 10, 4000000).cause, "LP 0 is slow"));
}

Test(blame, several_slow_lps_are_named_together) {
    const rw_blame_verdict verdict = verdict_on(5, 1, 100);
    cr_expect(strstr(verdict.cause, "3 LPs are slow"), "%s", verdict.cause);
    cr_expect(strstr(verdict.advice, "cheaper"));
}
