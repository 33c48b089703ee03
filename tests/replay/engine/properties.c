/* What holds for every graph, platform and policy. The engine itself fails a replay in which GVT
 * passes an event that is not executed. */
#include "common/random.h"
#include "tests/replay/engine/replaying.h"

enum { CASES = 150, MOST_EVENTS = 600 };

static rw_replay_result replay_case(uint64_t seed, uint32_t ranks, const char *policy,
                                    uint32_t *events) {
    rw_graph graph = rw_test_random_graph(seed, MOST_EVENTS);
    const rw_platform platform = any_platform(seed);
    const rw_replay_result result = replay_on(&graph, ranks, &platform, policy, seed);
    *events = graph.count;
    rw_graph_free(&graph);
    return result;
}

static void check_ends_and_repeats(const char *policy) {
    for (uint64_t seed = 0; seed < CASES; seed++) {
        uint32_t events;
        const rw_replay_result result = replay_case(seed, 2 + seed % 15, policy, &events);
        const rw_replay_result again = replay_case(seed, 2 + seed % 15, policy, &events);
        double shares = 0;
        for (int share = 0; share < RW_TIME_SHARES; share++)
            shares += result.shares[share];
        if (result.committed != events || fabs(shares - 1) > 1e-9 ||
            result.rolled_back < result.rollbacks || result.seconds != again.seconds ||
            result.rolled_back != again.rolled_back)
            cr_assert_fail("%s, seed %lu", policy, (unsigned long)seed);
    }
}

Test(replay_properties, every_policy_commits_each_event_once_and_repeats) {
    static const char *const extremes[] = {"threshold:confidence=1",
                                           "threshold:confidence=0.9,delay=maximum,every=1",
                                           "padoc:form=printed",
                                           "padoc:confidence=1,delay=average",
                                           "window:size=0",
                                           "bounded:size=0",
                                           "bounded:size=3",
                                           "early-gvt:size=0",
                                           "memory:start=1,period=4",
                                           "atw:rollbacks=1,period=4",
                                           "penalty:factor=1000",
                                           "lap:factor=1000",
                                           "lp-penalty:factor=1000",
                                           "btw:risked=2,most=9",
                                           "mimdix:size=0,probability=1",
                                           "cancelback:salvage=1"};
    for (size_t i = 0; i < rw_policies.count; i++)
        check_ends_and_repeats(rw_policies.kinds[i]->name);
    for (size_t i = 0; i < RW_LENGTH(extremes); i++)
        check_ends_and_repeats(extremes[i]);
}

Test(replay_properties, one_rank_never_rolls_back) {
    for (uint64_t seed = 0; seed < CASES; seed++) {
        uint32_t events;
        const rw_replay_result result =
            replay_case(seed, 1, rw_policies.kinds[seed % rw_policies.count]->name, &events);
        cr_assert(result.committed == events && !result.rolled_back && !result.messages);
    }
}

Test(replay_properties, the_oracle_never_rolls_back) {
    uint64_t without = 0;
    for (uint64_t seed = 0; seed < CASES; seed++) {
        uint32_t events;
        const uint32_t ranks = 2 + seed % 5;
        cr_assert_eq(replay_case(seed, ranks, "oracle", &events).rolled_back, 0);
        cr_assert_eq(replay_case(seed, ranks, "oracle:order=timestamp", &events).rolled_back, 0);
        without += replay_case(seed, ranks, "none", &events).rolled_back;
    }
    cr_assert_gt(without, 10000, "the cases must be ones in which plain Time Warp does");
}

Test(replay_properties, conservative_never_rolls_back_where_there_is_lookahead) {
    for (uint64_t seed = 1; seed < CASES; seed += 3) {
        uint32_t events;
        cr_assert_eq(replay_case(seed, 2 + seed % 5, "conservative", &events).rolled_back, 0);
    }
}

Test(replay_properties, every_antimessage_cancels_one_message) {
    for (uint64_t seed = 0; seed < CASES; seed++) {
        uint32_t events;
        const rw_replay_result safe = replay_case(seed, 3, "oracle", &events);
        const rw_replay_result plain = replay_case(seed, 3, "none", &events);
        cr_assert_eq(plain.messages - plain.antimessages, safe.messages);
    }
}

Test(replay_properties, gaps_in_the_pending_set_of_any_length_are_crossed) {
    /* A chain on one LP beside a last, lonely initial event: a gap across all three levels. */
    rw_graph graph = rw_test_phold_graph(2, 1, 700000);
    graph.parent[graph.count - 1] = RW_NO_INDEX;
    const rw_platform platform = rw_preset(0);
    cr_assert_eq(replay_on(&graph, 2, &platform, "none", 1).committed, graph.count);
    rw_graph_free(&graph);
}

Test(replay_properties, a_study_is_the_same_on_any_number_of_threads) {
    rw_graph graph = rw_test_phold_graph(16, 0.5, 5000);
    rw_mapping mapping = rw_test_block_mapping(16, 4);
    const rw_platform platform = any_platform(5);
    rw_estimate estimates[2][3];
    rw_error error;
    for (uint32_t i = 0; i < 2; i++) {
        estimates[i][0] = estimates[i][1] = estimates[i][2] = rw_baseline(&platform);
        estimates[i][1].config.policy = rw_spec_named(&rw_policies, "hazard");
        estimates[i][2].config.groups = 4;
        const rw_study study = {&graph, &mapping, &platform, .seed = 7, .threads = 1 + 2 * i};
        cr_assert(rw_study_run(&study, estimates[i], 3, &error));
    }
    for (size_t i = 0; i < 3; i++) {
        cr_expect_eq(estimates[0][i].seconds.median, estimates[1][i].seconds.median);
        cr_expect_eq(estimates[0][i].rolled_back.high, estimates[1][i].rolled_back.high);
        cr_expect_lt(estimates[0][i].seconds.low, estimates[0][i].seconds.high);
    }
    rw_mapping_free(&mapping);
    rw_graph_free(&graph);
}
