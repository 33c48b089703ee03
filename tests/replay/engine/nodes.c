#include "tests/replay/engine/replaying.h"

static rw_platform platform_of(const char *preset, const char *changes) {
    rw_platform platform = rw_platform_blank("test");
    rw_error error;
    cr_assert(!preset || rw_platform_load(&platform, preset, &error));
    cr_assert(rw_platform_change(&platform, changes, &error), "%s", error.message);
    return platform;
}

static void assert_same_replays(const rw_platform *a, const rw_platform *b) {
    for (uint64_t seed = 0; seed < 40; seed++) {
        rw_graph graph = rw_test_random_graph(2 * seed, 400);
        const uint32_t ranks = 2 + seed % 7;
        const rw_replay_result first = replay_on(&graph, ranks, a, "none", seed);
        const rw_replay_result second = replay_on(&graph, ranks, b, "none", seed);
        cr_assert_eq(first.rolled_back, second.rolled_back, "seed %d", (int)seed);
        cr_assert_float_eq(first.seconds, second.seconds, 1e-12, "seed %d", (int)seed);
        rw_graph_free(&graph);
    }
}

Test(nodes, one_node_of_a_cluster_is_shared_memory) {
    const rw_platform node = platform_of("infiniband", "ranks_per_node=8,poll_ns=100,jitter=0");
    const rw_platform machine = platform_of("shared-memory", "jitter=0");
    assert_same_replays(&node, &machine);
}

Test(nodes, a_rank_on_each_node_pays_the_network_alone) {
    const rw_platform joined = platform_of("shared-memory", "ranks_per_node=1,jitter=0");
    const rw_platform cluster = platform_of("infiniband", "poll_ns=100,jitter=0");
    assert_same_replays(&joined, &cluster);
}

/* One token visits ranks 0, 1, 2 and 3, so it stays on its node twice and leaves it once. */
Test(nodes, a_chain_pays_each_hop_by_where_it_goes) {
    rw_vtime vtime[] = {1, 2, 3, 4};
    uint32_t lp[] = {0, 1, 2, 3}, parent[] = {RW_NO_INDEX, 0, 1, 2};
    const rw_graph graph = {4, 4, vtime, lp, .parent = parent};
    const rw_platform platform = platform_of(
        NULL,
        "event_ns=1e3,ranks_per_node=2,latency_ns=1e4,packet_send_ns=2e4,packet_receive_ns=4e4,"
        "network_latency_ns=1e6,network_send_ns=2e6,network_receive_ns=4e6");
    const double hops_ns = 4 * 1e3 + 2 * 7e4 + 7e6;
    const double ns = 1e9 * replay_on(&graph, 4, &platform, "none", 1).seconds;
    /* The last GVT round may wait for as long as a message within a node. */
    cr_assert(ns >= hops_ns && ns <= hops_ns + 2e4, "%g", ns);
}

Test(nodes, each_byte_costs_the_sender_the_link_and_the_receiver) {
    rw_vtime vtime[] = {1, 2, 3, 4};
    uint32_t lp[] = {0, 1, 2, 3}, parent[] = {RW_NO_INDEX, 0, 1, 2};
    const rw_graph graph = {4, 4, vtime, lp, .parent = parent};
    const rw_platform platform =
        platform_of(NULL, "event_ns=1e3,ranks_per_node=2,message_bytes=1000,byte_ns=10,"
                          "network_byte_ns=100,link_byte_ns=1000");
    const double hops_ns = 4 * 1e3 + 2 * 2e4 + 2e5 + 1e6;
    cr_assert_float_eq(1e9 * replay_on(&graph, 4, &platform, "none", 1).seconds, hops_ns, 100);
}

/* Ranks 0 and 1 each send 50 messages at once, to ranks 2 and 3. */
static double time_bursts(const char *changes) {
    enum { EVENTS = 102 };
    rw_vtime vtime[EVENTS];
    uint32_t lp[EVENTS], parent[EVENTS];
    for (uint32_t e = 0; e < EVENTS; e++) {
        vtime[e] = e;
        lp[e] = e < 2 ? e : 2 + e % 2;
        parent[e] = e < 2 ? RW_NO_INDEX : e % 2;
    }
    const rw_graph graph = {EVENTS, 4, vtime, lp, .parent = parent};
    const rw_platform platform = platform_of(NULL, changes);
    return 1e9 * replay_on(&graph, 4, &platform, "none", 1).seconds;
}

Test(nodes, ranks_share_their_link) {
#define BURSTS "event_ns=1,poll_ns=100,message_bytes=100,"
    cr_assert_float_eq(time_bursts(BURSTS "link_byte_ns=100,ranks_per_node=1"), 50e4, 2e3);
    cr_assert_float_eq(time_bursts(BURSTS "link_byte_ns=100,ranks_per_node=2"), 100e4, 2e3);
    cr_assert_float_eq(time_bursts(BURSTS "link_packet_ns=1e4,ranks_per_node=2"), 99e4, 2e3);
    cr_assert_lt(time_bursts(BURSTS "link_packet_ns=1e4,ranks_per_node=4"), 2e3);
}

/* An event on rank 0 schedules one on rank 1, whose message the first round waits for. */
static double time_one_message(const char *changes) {
    rw_vtime vtime[] = {1, 2};
    uint32_t lp[] = {0, 1}, parent[] = {RW_NO_INDEX, 0};
    const rw_graph graph = {2, 2, vtime, lp, .parent = parent};
    const rw_platform platform = platform_of(NULL, changes);
    return 1e9 * replay_on(&graph, 2, &platform, "none", 1).seconds;
}

Test(nodes, a_blocking_round_counts_messages_while_they_travel) {
#define SLOW "event_ns=1,latency_ns=1e6,reduce_ns=1e6,gvt=blocking,"
    cr_assert_float_eq(time_one_message(SLOW "round_reductions=2"), 1e6 + 2e6 + 2e6, 100);
    cr_assert_float_eq(time_one_message(SLOW "round_reductions=3"), 3e6 + 3e6, 100);
}

Test(nodes, non_blocking_reductions_take_their_own_time) {
    const double ns = time_one_message("event_ns=1,reduce_ns=1e6");
    cr_assert_float_eq(time_one_message("event_ns=1,reduce_ns=1e6,nonblocking_factor=2"), 2 * ns,
                       100);
}

Test(nodes, a_reduction_climbs_within_nodes_and_then_between_them) {
    const rw_platform platform =
        platform_of(NULL, "ranks_per_node=4,reduce_ns=10,network_reduce_ns=1000");
    cr_assert_eq(rw_machine_reduce_ns(&platform.machine, 2), 10);
    cr_assert_eq(rw_machine_reduce_ns(&platform.machine, 5), 1020);
    cr_assert_eq(rw_machine_reduce_ns(&platform.machine, 32), 3020);
}
