/* A graph small enough to replay on paper. An execution takes 100 ns, a message 50 ns, and
 * nothing else takes time; each rank polls before every execution.
 *
 *   rank 0, LP 0:  a(1) -> b(2)              g(7)       ns      rank 0     rank 1
 *                            \              /           0..100  a          d, sends g
 *   rank 1, LP 2:             c(3)      d(4)          100..200  b, sends c e
 *   rank 1, LP 3:                 e(5)  f(6)          200..300  g          f
 *
 * At 300 rank 1 meets the straggler c. Undoing d cancels g, at 350. */
#include "tests/replay/engine/replaying.h"

#define NONE RW_NO_INDEX

static rw_replay_result replay_example(const rw_platform *platform, const char *policy) {
    rw_vtime vtime[] = {1, 2, 3, 4, 5, 6, 7};
    uint32_t lp[] = {0, 0, 2, 2, 3, 3, 0};
    uint32_t parent[] = {NONE, 0, 1, NONE, NONE, NONE, 3};
    return replay_on(&(rw_graph){7, 4, vtime, lp, parent, .wall_ns = NULL}, 2, platform, policy, 1);
}

static rw_platform plain(uint32_t groups) {
    rw_platform platform = rw_platform_blank("by hand");
    platform.model.event_ns = 100;
    platform.machine.latency_ns = 50;
    platform.setting.config.batch = 1;
    platform.setting.config.groups = groups;
    return platform;
}

/* Idle polls, and a last GVT round that waits half a latency, add up to 30 ns. */
static void expect(rw_replay_result result, uint64_t rolled_back, uint64_t rollbacks,
                   uint64_t antimessages, double ns) {
    cr_expect_eq(result.committed, 7);
    cr_expect_eq(result.rolled_back, rolled_back);
    cr_expect_eq(result.rollbacks, rollbacks);
    cr_expect_eq(result.antimessages, antimessages);
    cr_expect_float_eq(result.seconds * 1e9, ns + 15, 15.001, "%g ns", result.seconds * 1e9);
}

Test(replay_by_hand, a_straggler_undoes_its_lp_and_cascades) {
    /* c and d run until 500; g arrives again at 550. */
    const rw_platform platform = plain(0);
    const rw_replay_result result = replay_example(&platform, "none");
    expect(result, 2, 2, 1, 650);
    cr_expect_eq(result.secondary_rollbacks, 1);
    cr_expect_eq(result.messages, 3);
    cr_expect_float_eq(result.shares[RW_SHARE_SIMULATION] * 2 * result.seconds, 700e-9, 1e-15);
    cr_expect_float_eq(result.shares[RW_SHARE_ROLLBACK] * 2 * result.seconds, 200e-9, 1e-15);
}

Test(replay_by_hand, a_group_rolls_back_together) {
    const rw_platform platform = plain(1);
    expect(replay_example(&platform, "none"), 4, 2, 1, 700);
}

Test(replay_by_hand, undoing_takes_its_time) {
    rw_platform platform = plain(1);
    platform.simulator.undo_ns = 10;
    platform.simulator.rollback_ns = 25;
    expect(replay_example(&platform, "none"), 4, 2, 1, 755);
}

Test(replay_by_hand, fossils_beyond_the_cache_cost_more) {
    /* One rank collects all 7 at the end: 5 of 7 have spilled. */
    rw_platform platform = plain(0);
    platform.simulator.cached_events = 2;
    platform.simulator.spill_ns = 1000;
    rw_graph graph = rw_test_phold_graph(1, 0, 7);
    expect(replay_on(&graph, 1, &platform, "none", 1), 0, 0, 0, 5699.99);
    rw_graph_free(&graph);
}

Test(replay_by_hand, a_lazy_hit_spares_the_cascade) {
    rw_platform platform = plain(0);
    platform.setting.cancellation = RW_LAZY;
    platform.model.lazy_hit_rate = 1;
    expect(replay_example(&platform, "none"), 1, 1, 0, 500);
    platform.model.lazy_hit_rate = 0;
    expect(replay_example(&platform, "none"), 2, 2, 1, 650);
}

Test(replay_by_hand, the_oracle_waits_for_the_straggler) {
    /* From 250: c, d, e, f. Out of order, e and f come first, and g ends at 600. */
    const rw_platform platform = plain(0);
    expect(replay_example(&platform, "oracle:order=timestamp"), 0, 0, 0, 650);
    expect(replay_example(&platform, "oracle"), 0, 0, 0, 600);
}

Test(replay_by_hand, gathered_sends_leave_with_the_batch) {
    rw_platform platform = plain(0);
    platform.setting.config.batch = 16;
    platform.setting.config.gathered_sends = true;
    platform.machine.latency_ns = 250;
    /* c leaves at 200 and g at 300. c arrives at 450, and the next batch, c and d, ends at 650;
     * g, which ran at 550, is cancelled and sent again, to arrive at 900. */
    expect(replay_example(&platform, "none"), 2, 2, 1, 1000);
}
