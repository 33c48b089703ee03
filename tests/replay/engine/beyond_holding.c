/* Policies that hold sends, hold LPs or undo executions, and the memory limit. */
#include "tests/replay/engine/replaying.h"

enum { CASES = 60, MOST_EVENTS = 600 };

static rw_replay_result on_random_graph(uint64_t seed, const char *policy) {
    rw_graph graph = rw_test_random_graph(seed, MOST_EVENTS);
    rw_platform platform = rw_preset(0);
    platform.setting.config.blocking_gvt = seed % 2;
    platform.setting.cancellation = (double)(seed / 2 % 2);
    platform.setting.config.groups = (uint32_t)(seed % 3);
    const rw_replay_result result = replay_on(&graph, 2 + seed % 5, &platform, policy, seed);
    rw_graph_free(&graph);
    return result;
}

static rw_replay_result on_phold(const char *policy, double memory_events) {
    rw_graph graph = rw_test_phold_graph(64, 0.5, 20000);
    rw_platform platform = rw_preset(0);
    platform.setting.memory_events = memory_events;
    const rw_replay_result result = replay_on(&graph, 8, &platform, policy, 1);
    rw_graph_free(&graph);
    return result;
}

Test(replay_beyond_holding, time_buckets_roll_back_but_send_each_message_once) {
    uint64_t rolled_back = 0;
    for (uint64_t seed = 0; seed < CASES; seed++) {
        const rw_replay_result result = on_random_graph(seed, "btb");
        cr_assert_eq(result.antimessages, 0);
        cr_assert_eq(result.messages, on_random_graph(seed, "oracle").messages);
        rolled_back += result.rolled_back;
    }
    cr_assert_gt(rolled_back, 100);
}

Test(replay_beyond_holding, every_antimessage_cancels_a_message_that_left) {
    static const char *const policies[] = {"btw:risked=3", "mimdix:size=0,probability=1",
                                           "lp-penalty:factor=20"};
    for (uint64_t seed = 0; seed < CASES; seed++) {
        for (size_t i = 0; i < RW_LENGTH(policies); i++) {
            const rw_replay_result result = on_random_graph(seed, policies[i]);
            cr_assert_eq(result.messages - result.antimessages,
                         on_random_graph(seed, "oracle").messages);
        }
    }
}

Test(replay_beyond_holding, breathing_time_warp_lies_between_time_warp_and_buckets) {
    const rw_replay_result plain = on_phold("none", 0), few = on_phold("btw:risked=8", 0);
    cr_expect_eq(on_phold("btw:risked=1e9,most=1e9", 0).interventions, 0);
    cr_expect(few.antimessages > 0 && few.antimessages < plain.antimessages / 4);
    cr_expect_leq(on_phold("btw:risked=8,most=12", 0).rank_peak_uncommitted, 12 + 1);
}

/* One rank has no stragglers, so whatever it undoes, the policy asked for. */
Test(replay_beyond_holding, mimdix_undoes_work_only_when_the_coin_says_so) {
    rw_graph graph = rw_test_phold_graph(64, 0.5, 20000);
    const rw_platform platform = rw_preset(0);
    const rw_replay_result never =
        replay_on(&graph, 1, &platform, "mimdix:size=0,probability=0", 1);
    const rw_replay_result always =
        replay_on(&graph, 1, &platform, "mimdix:size=0,probability=1", 1);
    const rw_replay_result some =
        replay_on(&graph, 1, &platform, "mimdix:size=0,probability=1,every=4", 1);
    cr_expect(never.rolled_back == 0 && some.rolled_back > 0 &&
              always.rolled_back > 3 * some.rolled_back);
    rw_graph_free(&graph);
}

Test(replay_beyond_holding, a_rank_keeps_to_its_memory_and_cancelback_spares_it_rounds) {
    cr_expect_gt(on_phold("none", 0).rank_peak_uncommitted, 200);
    cr_expect_eq(on_phold("cancelback", 0).interventions, 0);
    const rw_replay_result stalling = on_phold("none", 8), reclaiming = on_phold("cancelback", 8);
    /* The event that defines GVT runs even in a full rank. */
    cr_expect_leq(stalling.rank_peak_uncommitted, 8 + 1);
    cr_expect_leq(reclaiming.rank_peak_uncommitted, 8 + 1);
    cr_expect(reclaiming.interventions > 0 && reclaiming.gvt_rounds < stalling.gvt_rounds);
}

Test(replay_beyond_holding, other_lps_run_while_one_is_held) {
    const rw_replay_result rank = on_phold("penalty:factor=4", 0),
                           lp = on_phold("lp-penalty:factor=4", 0);
    cr_expect_gt(lp.interventions, 0);
    cr_expect_lt(lp.shares[RW_SHARE_BLOCKING], rank.shares[RW_SHARE_BLOCKING] / 2);
}
