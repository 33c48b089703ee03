/* Blame by site, type and period, and for waiting. */
#include "analyze/blame/verdict.h"

#include "common/random.h"
#include "tests/analyze/fixture.h"

#include <math.h>
#include <string.h>

enum { LPS = 12, RANKS = 4, MESSAGES = 2000 };

/* The numbers 7 and 8 name one site. LP i has type i % 3 and rank i % 4. */
static rw_trace *typed_trace(void) {
    uint32_t rank[LPS], type[LPS];
    for (uint32_t lp = 0; lp < LPS; lp++)
        rank[lp] = lp % RANKS, type[lp] = lp % 3;
    const rw_trace_info info = {json_pack("{sfs[sss]s[{sisssssi}{sisssssi}{siss}]}", "seconds",
                                          1e-6, "lp_types", "host", "router", "link", "sites", "id",
                                          7, "function", "ack", "file", "src/net.c", "line", 12,
                                          "id", 8, "function", "ack", "file", "src/net.c", "line",
                                          12, "id", 9, "function", "hop"),
                                LPS, RANKS, rank, .lp_type = type};
    rw_trace *trace = rw_trace_new("typed", &info, &(rw_error){0});
    json_decref(info.run);
    return trace;
}

typedef struct {
    uint32_t from, to, site;
    double vtime, delay;
    uint32_t undoes;
} message;

static void send(rw_trace *trace, uint64_t event, message m) {
    ROW(trace, F(RW_MSG_EVENT, event), F(RW_MSG_SOURCE, m.from), F(RW_MSG_DESTINATION, m.to),
        F(RW_MSG_SITE, m.site), F(RW_MSG_SEND_VTIME, m.vtime - m.delay),
        F(RW_MSG_RECEIVE_VTIME, m.vtime));
    if (m.undoes)
        ROW(trace, F(RW_RB_LP, m.to), F(RW_RB_CAUSE_LP, m.from), F(RW_RB_CAUSE_EVENT, event),
            F(RW_RB_VTIME, m.vtime), F(RW_RB_LENGTH, m.undoes));
}

static bool belongs(const message *m, rw_blame_by by, const rw_culprit *group,
                    const rw_blame *blame) {
    switch (by) {
    case RW_BY_SITE:
        return (m->site == 8 ? 7 : m->site) == group->source;
    case RW_BY_TYPE_PAIR:
        return m->from % 3 == group->source && m->to % 3 == group->destination;
    case RW_BY_TYPE:
        return m->from % 3 == group->source;
    case RW_BY_RANK:
        return m->from % RANKS == group->source;
    default:
        return m->vtime >= blame->period_start[group->source] &&
               (m->vtime < blame->period_start[group->source + 1] ||
                group->source + 1 == blame->period_count);
    }
}

static void check_group(const message *all, rw_blame_by by, const rw_culprit *group,
                        const rw_blame *blame) {
    double wasted = 0, sent = 0, least = INFINITY, below = 0, above = 0;
    for (const message *m = all; m < all + MESSAGES; m++) {
        if (!belongs(m, by, group, blame))
            continue;
        sent++;
        wasted += m->undoes;
        least = m->undoes ? fmin(least, m->delay) : least;
        below += m->undoes && m->delay < group->median_delay;
        above += m->undoes && m->delay > group->median_delay;
    }
    cr_expect(group->wasted == wasted && group->least_delay == least, "grouping %d", by);
    cr_expect(2 * below <= group->stragglers && 2 * above <= group->stragglers);
    cr_expect_float_eq(group->message_share, sent / MESSAGES, 1e-9);
}

/* Events are sent anew with other timestamps and from other sites; site 10 has no name. */
Test(blame_groups, agree_with_brute_force) {
    static const rw_blame_by groupings[] = {RW_BY_SITE, RW_BY_TYPE_PAIR, RW_BY_TYPE, RW_BY_RANK,
                                            RW_BY_PERIOD};
    static message all[MESSAGES];
    rw_random random = rw_random_seed(5, 0);
    rw_trace *trace = typed_trace();
    for (uint32_t i = 0; i < MESSAGES; i++) {
        all[i] = (message){.vtime = (double)i * i};
        all[i].from = rw_random_below(&random, LPS);
        all[i].to = rw_random_below(&random, LPS);
        all[i].site = 7 + rw_random_below(&random, 4);
        all[i].delay = rw_random_below(&random, 500);
        all[i].undoes = rw_random_below(&random, 3);
        send(trace, i / 2, all[i]);
    }
    rw_blame blame;
    cr_assert(rw_blame_make(&blame, trace, 1, &(rw_error){0}));
    cr_expect(blame.by[RW_BY_SITE].count == 3 && blame.period_count == RW_PERIODS);
    for (size_t g = 0; g < RW_LENGTH(groupings); g++) {
        const rw_culprits *list = &blame.by[groupings[g]];
        double sum = 0;
        for (size_t i = 0; i < list->count; i++) {
            check_group(all, groupings[g], &list->items[i], &blame);
            sum += list->items[i].wasted;
        }
        cr_expect_eq(sum, blame.rolled_back);
    }
    rw_blame_free(&blame);
    rw_trace_close(trace);
}

/* Messages are spread evenly, and those of one group are stragglers. */
static void expect_verdict(rw_blame_by by, const char *words) {
    rw_trace *trace = typed_trace();
    for (uint32_t i = 0; i < MESSAGES; i++) {
        message m = {i % LPS, i / LPS % LPS, i % 5 ? 9 : 7, i, i % 5 ? 1 : 0, 0};
        m.undoes = by == RW_BY_SITE        ? m.site == 7
                   : by == RW_BY_TYPE_PAIR ? m.from % 3 == 1 && m.to % 3 == 0
                   : by == RW_BY_TYPE      ? m.from % 3 == 2
                   : by == RW_BY_LP        ? m.from == 5
                   : by == RW_BY_PERIOD    ? i >= 500 && i < 800
                                           : by != RW_BY_RANK || m.from % RANKS == 3;
        send(trace, i, m);
    }
    rw_blame blame;
    rw_blame_verdict verdict;
    cr_assert(rw_blame_make(&blame, trace, 1, &(rw_error){0}));
    rw_blame_judge(&verdict, &blame, trace);
    cr_expect(strstr(verdict.cause, words), "%s", verdict.cause);
    rw_blame_free(&blame);
    rw_trace_close(trace);
}

Test(blame_groups, the_verdict_takes_the_grouping_that_explains_most) {
    expect_verdict(RW_BY_SITE,
                   "sent in ack (net.c:12) began 100.0% of the waste, though they are 20.0%");
    expect_verdict(RW_BY_SITE, "with no delay");
    expect_verdict(RW_BY_TYPE_PAIR, "Messages from router to host began 100.0%");
    expect_verdict(RW_BY_TYPE, "Messages from link began 100.0%");
    expect_verdict(RW_BY_LP, "Messages from LP 5 began");
    expect_verdict(RW_BY_PERIOD, "from 500 to 800 began 100.0%");
    expect_verdict(RW_BY_RANK, "Messages from rank 3 began");
    expect_verdict(RW_BY_COUNT, "No part of the model stands out");
}

static double seconds_of(const rw_awaited_list *list, uint32_t id) {
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i].id == id)
            return list->items[i].seconds;
    return 0;
}

/* In each step of 10 ns a rank waits, is throttled, executes an LP, or does something else. */
Test(blame_groups, waiting_is_charged_as_step_by_step) {
    rw_random random = rw_random_seed(6, 0);
    rw_trace *trace = typed_trace();
    double by_rank[RANKS] = {0}, by_type[3] = {0}, nobody = 0, total = 0;
    for (rw_wall start = 0; start < 5000; start += 10) {
        uint32_t does[RANKS], waiting = 0;
        for (uint32_t r = 0; r < RANKS; r++)
            waiting += (does[r] = rw_random_below(&random, 9)) >= 5;
        total += 1e-8 * waiting;
        nobody += waiting == RANKS ? 1e-8 * RANKS : 0;
        for (uint32_t r = 0; r < RANKS; r++) {
            const double part = does[r] < 5 ? 1e-8 * waiting / (RANKS - waiting) : 0;
            by_rank[r] += part;
            if (does[r] > 3)
                ROW(trace, F(RW_WAIT_RANK, r), F(RW_WAIT_WALL_START, start),
                    F(RW_WAIT_WALL_DURATION, 10),
                    F(RW_WAIT_ACTIVITY, does[r] == 4 ? RW_THROTTLED : RW_IDLE));
            if (does[r] >= 3)
                continue;
            const uint32_t lp = r + RANKS * does[r];
            by_type[lp % 3] += part;
            ROW(trace, F(RW_EXEC_LP, lp), F(RW_EXEC_VTIME, 1.0), F(RW_EXEC_FATE, RW_COMMITTED),
                F(RW_EXEC_WALL_START, start), F(RW_EXEC_WALL_DURATION, 10));
        }
    }
    rw_blame blame;
    cr_assert(rw_blame_make(&blame, trace, 1, &(rw_error){0}));
    cr_expect_float_eq(blame.waiting_seconds, total, 1e-15);
    cr_expect_gt(nobody, 0);
    cr_expect_float_eq(seconds_of(&blame.awaited_ranks, RW_NO_INDEX), nobody, 1e-15);
    for (uint32_t r = 0; r < RANKS; r++)
        cr_expect_float_eq(seconds_of(&blame.awaited_ranks, r), by_rank[r], 1e-15);
    for (uint32_t type = 0; type < 3; type++)
        cr_expect_float_eq(seconds_of(&blame.awaited_types, type), by_type[type], 1e-15);
    rw_blame_free(&blame);
    rw_trace_close(trace);
}
