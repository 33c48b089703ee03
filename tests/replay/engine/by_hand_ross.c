/* What ROSS's scheduler and Open MPI's polls change, on graphs small enough to replay on paper. An
 * execution takes 100 ns, a message 50 ns, and nothing else takes time. */
#include "tests/replay/engine/replaying.h"

#define NONE RW_NO_INDEX

static rw_platform paper(uint32_t batch) {
    rw_platform platform = rw_platform_blank("by hand");
    platform.model.event_ns = 100;
    platform.machine.latency_ns = 50;
    platform.setting.config.batch = batch;
    platform.setting.config.gvt_interval = 100;
    return platform;
}

/* Rank 0 sends LP 2 a straggler, which arrives at 150. Rank 1 polls at 200 and at 400. */
Test(replay_by_hand, a_late_poll_lets_one_more_batch_run) {
    rw_vtime vtime[] = {1, 2, 3, 4, 5, 6, 7};
    uint32_t lp[] = {0, 2, 2, 2, 2, 2, 2}, parent[] = {NONE, 0, NONE, NONE, NONE, NONE, NONE};
    const rw_graph graph = {7, 4, .vtime = vtime, .lp = lp, .parent = parent};
    rw_platform platform = paper(2);
    cr_expect_eq(replay_on(&graph, 2, &platform, "none", 1).rolled_back, 2);
    platform.machine.late_polls = true;
    cr_expect_eq(replay_on(&graph, 2, &platform, "none", 1).rolled_back, 4);
}

/* LP 3 has run 4 to 6 when LP 2 gets the event at 2, and sends it the straggler at 3. The rest of
 * that batch goes to LP 3's events at 7 and 8. */
Test(replay_by_hand, ross_ends_its_batch_before_a_local_straggler) {
    rw_vtime vtime[] = {1, 2, 3, 4, 5, 6, 7, 8};
    uint32_t lp[] = {0, 2, 3, 3, 3, 3, 3, 3}, parent[] = {NONE, 0, 1, NONE, NONE, NONE, NONE, NONE};
    const rw_graph graph = {8, 4, .vtime = vtime, .lp = lp, .parent = parent};
    rw_platform platform = paper(3);
    cr_expect_eq(replay_on(&graph, 2, &platform, "none", 1).rolled_back, 3);
    platform.simulator.scheduler = RW_AS_ROSS;
    cr_expect_eq(replay_on(&graph, 2, &platform, "none", 1).rolled_back, 5);
}
