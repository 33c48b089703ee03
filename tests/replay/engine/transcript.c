/* A replay's trace, checked against the replay's own counts and against the rules of Time Warp. */
#include "common/keyed.h"
#include "common/random.h"
#include "formats/memory_trace.h"
#include "tests/replay/engine/replaying.h"

#include <stdlib.h>

typedef struct {
    rw_graph graph;
    rw_mapping mapping;
    rw_trace *trace;
    rw_replay_result result;
    void *cells[RW_COLUMN_COUNT];
} traced;

#define CELL(t, column, type, row) (((__typeof__((rw_cell){0}.type) *)(t)->cells[column])[row])

static bool append(const rw_block *block, void *trace, rw_error *error) {
    return rw_trace_append(trace, block, error);
}

static rw_platform random_platform(rw_random *random) {
    rw_platform platform = rw_preset(rw_random_below(random, rw_preset_count()));
    platform.setting.cancellation = rw_random_below(random, 2);
    platform.setting.config.blocking_gvt = rw_random_below(random, 2);
    platform.setting.config.gathered_sends = rw_random_below(random, 2);
    platform.setting.config.groups = rw_random_below(random, 3);
    return platform;
}

static void replay_traced(traced *t, uint64_t seed) {
    static const char *const policies[] = {"none",  "none",         "window:size=1", "oracle",
                                           "padoc", "btw:risked=2", "mimdix:size=0"};
    rw_random random = rw_random_seed(seed, 7);
    const rw_platform platform = random_platform(&random);
    const rw_config config = rw_baseline(&platform).config;
    rw_scenario scenario = {&platform, config, .seed = seed};
    *t = (traced){.graph = rw_test_random_graph(seed, 600)};
    t->mapping = rw_test_block_mapping(t->graph.lps, 2 + rw_random_below(&random, 6));
    const rw_trace_info info = {NULL, t->graph.lps, t->mapping.ranks,
                                .lp_rank = t->mapping.lp_rank};
    rw_error error = {0};
    rw_layout layout;
    rw_replay_result plain;
    t->trace = rw_trace_new("replay", &info, &error);
    cr_assert(rw_spec_parse(&rw_policies, policies[seed % RW_LENGTH(policies)],
                            &scenario.config.policy, &error) &&
                  rw_layout_build(&layout, &t->graph, &t->mapping,
                                  (rw_grouping){.per_rank = config.groups}, &error) &&
                  rw_replay(&layout, &scenario, NULL, &plain, &error) &&
                  rw_replay_traced(&layout, &scenario, append, t->trace, NULL, &t->result, &error),
              "%s", error.message);
    cr_expect_arr_eq(&plain, &t->result, sizeof plain, "the transcript changed replay %lu", seed);
    rw_layout_free(&layout);
    for (int id = 0; id < RW_COLUMN_COUNT; id++)
        cr_assert(t->cells[id] = rw_trace_load(t->trace, id, &error), "%s", error.message);
}

static void release(traced *t) {
    for (int id = 0; id < RW_COLUMN_COUNT; id++)
        free(t->cells[id]);
    rw_trace_close(t->trace);
    rw_mapping_free(&t->mapping);
    rw_graph_free(&t->graph);
}

/* The committed executions of an LP follow each other, and none is undone before it has ended. */
static void check_executions(const traced *t) {
    const size_t rollbacks = rw_trace_rows(t->trace, RW_ROLLBACKS);
    const size_t rows = rw_trace_rows(t->trace, RW_EXECUTIONS);
    uint32_t *lengths = calloc(rollbacks + 1, sizeof *lengths);
    rw_wall *lp_free = calloc(t->graph.lps, sizeof *lp_free);
    bool ordered = true;
    cr_assert_eq(rows, t->result.committed + t->result.rolled_back);
    for (size_t row = 0; row < rows; row++) {
        const rw_wall start = CELL(t, RW_EXEC_WALL_START, I64, row);
        const rw_wall end = start + CELL(t, RW_EXEC_WALL_DURATION, I64, row);
        const uint64_t by = CELL(t, RW_EXEC_ROLLBACK, U64, row);
        if (CELL(t, RW_EXEC_FATE, U8, row) == RW_COMMITTED) {
            rw_wall *free_at = &lp_free[CELL(t, RW_EXEC_LP, U32, row)];
            ordered &= start >= *free_at && by == RW_NO_ID;
            *free_at = end;
        } else {
            lengths[by]++;
            ordered &= end <= CELL(t, RW_RB_WALL_START, I64, by) &&
                       CELL(t, RW_EXEC_VTIME, F64, row) >= CELL(t, RW_RB_VTIME, F64, by);
        }
    }
    cr_expect(ordered);
    cr_expect_arr_eq(lengths, t->cells[RW_RB_LENGTH], rollbacks * sizeof *lengths);
    free(lengths);
    free(lp_free);
}

/* An event's messages and antimessages take turns, and a message is last. */
static void check_messages(const traced *t) {
    rw_keyed ends = {.item_size = sizeof(rw_wall)};
    for (size_t row = 0; row < rw_trace_rows(t->trace, RW_EXECUTIONS); row++)
        *(rw_wall *)rw_keyed_at(&ends, CELL(t, RW_EXEC_ID, U64, row), &(rw_error){0}) =
            CELL(t, RW_EXEC_WALL_START, I64, row) + CELL(t, RW_EXEC_WALL_DURATION, I64, row);
    cr_expect_eq(ends.count, rw_trace_rows(t->trace, RW_EXECUTIONS));
    bool *stands = calloc(t->graph.count, sizeof *stands), lawful = true;
    uint64_t remote[2] = {0};
    for (size_t row = 0; row < rw_trace_rows(t->trace, RW_MESSAGES); row++) {
        const bool anti = CELL(t, RW_MSG_ANTI, U8, row);
        const uint64_t event = CELL(t, RW_MSG_EVENT, U64, row);
        const rw_wall *end = rw_keyed_find(&ends, CELL(t, RW_MSG_SENDER, U64, row));
        const rw_wall sent = CELL(t, RW_MSG_WALL_SEND, I64, row);
        lawful &=
            stands[event] == anti && end && *end <= sent &&
            sent <= CELL(t, RW_MSG_WALL_ARRIVAL, I64, row) &&
            (!anti || CELL(t, RW_RB_WALL_START, I64, CELL(t, RW_MSG_ROLLBACK, U64, row)) <= sent);
        stands[event] = !anti;
        remote[anti] += t->mapping.lp_rank[CELL(t, RW_MSG_SOURCE, U32, row)] !=
                        t->mapping.lp_rank[CELL(t, RW_MSG_DESTINATION, U32, row)];
    }
    for (uint32_t e = 0; e < t->graph.count; e++)
        lawful &= stands[e] == (t->graph.parent[e] != RW_NO_INDEX);
    cr_expect(lawful);
    cr_expect(remote[0] == t->result.messages && remote[1] == t->result.antimessages);
    free(stands);
    rw_keyed_free(&ends);
}

/* A secondary rollback follows from one on the rank that sent the antimessage. */
static uint64_t check_rollbacks(const traced *t) {
    const uint32_t *lp_rank = t->mapping.lp_rank;
    uint64_t secondary = 0;
    bool linked = true;
    cr_assert_eq(rw_trace_rows(t->trace, RW_ROLLBACKS), t->result.rollbacks);
    for (size_t row = 0; row < t->result.rollbacks; row++) {
        const uint64_t cause = CELL(t, RW_RB_CAUSE_ROLLBACK, U64, row);
        const bool by_anti = CELL(t, RW_RB_CAUSE, U8, row) == RW_BY_ANTIMESSAGE;
        secondary += by_anti;
        linked &= CELL(t, RW_RB_ID, U64, row) == row &&
                  (by_anti ? cause < row && lp_rank[CELL(t, RW_RB_LP, U32, cause)] ==
                                                lp_rank[CELL(t, RW_RB_CAUSE_LP, U32, row)]
                           : cause == RW_NO_ID);
    }
    cr_expect(linked);
    cr_expect_eq(secondary, t->result.secondary_rollbacks);
    return secondary;
}

static void check_totals(const traced *t) {
    double all_ns = 0;
    const size_t rows = rw_trace_rows(t->trace, RW_TOTALS);
    for (size_t row = 0; row < rows; row++)
        all_ns += CELL(t, RW_TOTAL_WALL_DURATION, I64, row);
    cr_expect_float_eq(all_ns, 1e9 * t->result.seconds * t->mapping.ranks, rows);
    cr_expect_eq(rw_trace_rows(t->trace, RW_GVTS), t->result.gvt_rounds * t->mapping.ranks);
}

Test(replay_transcript, the_trace_of_any_replay_is_a_lawful_run) {
    uint64_t secondary = 0;
    for (uint64_t seed = 0; seed < 100; seed++) {
        traced t;
        rw_graph again;
        replay_traced(&t, seed);
        check_executions(&t);
        check_messages(&t);
        secondary += check_rollbacks(&t);
        check_totals(&t);
        cr_assert(rw_graph_build(&again, t.trace, RW_NO_INDEX, &(rw_error){0}));
        cr_assert_eq(again.count, t.graph.count);
        cr_expect_arr_eq(again.vtime, t.graph.vtime, again.count * sizeof *again.vtime);
        rw_graph_free(&again);
        release(&t);
    }
    cr_expect_gt(secondary, 100);
}
