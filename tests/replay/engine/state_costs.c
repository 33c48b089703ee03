/* Costs that grow with the event list, and checkpoints, on a graph small enough for paper. Rank 1
 * has ten events of its own and has run them all when a straggler from rank 0 undoes the last
 * three. An execution takes 100 ns, and the message arrives when rank 1 has long been idle. */
#include "tests/replay/engine/replaying.h"

#define NONE RW_NO_INDEX

typedef struct {
    double simulation_ns, rollback_ns;
} spent;

static spent replay_with(const char *changes) {
    rw_vtime vtime[] = {0, 1, 2, 3, 4, 5, 6, 7, 7.5, 8, 9, 10};
    uint32_t lp[] = {0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    uint32_t parent[] = {NONE, NONE, NONE, NONE, NONE, NONE, NONE, NONE, 0, NONE, NONE, NONE};
    rw_platform platform = rw_platform_blank("by hand");
    rw_error error;
    cr_assert(rw_platform_change(&platform, "event_ns=100,latency_ns=100000", &error) &&
              rw_platform_change(&platform, changes, &error));
    const rw_replay_result result =
        replay_on(&(rw_graph){12, 2, vtime, lp, .parent = parent}, 2, &platform, "none", 1);
    cr_assert_eq(result.rolled_back, 3);
    const double all_ns = 2e9 * result.seconds;
    return (spent){result.shares[RW_SHARE_SIMULATION] * all_ns,
                   result.shares[RW_SHARE_ROLLBACK] * all_ns};
}

static void expect_total(spent time, double ns) {
    cr_expect_float_eq(time.simulation_ns + time.rollback_ns, ns, 1e-6, "%g + %g, not %g",
                       time.simulation_ns, time.rollback_ns, ns);
}

Test(state_costs, a_rollback_coasts_forward_from_the_last_checkpoint) {
    /* Seven executions stand, so 7 % interval of them run again. */
    cr_expect_float_eq(replay_with("").rollback_ns, 300, 1e-6);
    cr_expect_float_eq(replay_with("checkpoint_interval=4").rollback_ns, 600, 1e-6);
    cr_expect_float_eq(replay_with("checkpoint_interval=7").rollback_ns, 300, 1e-6);
    cr_expect_float_eq(replay_with("checkpoint_interval=100").rollback_ns, 1000, 1e-6);
}

Test(state_costs, a_longer_interval_saves_fewer_states) {
    /* 15 executions and one restoring. With 4: rank 0 saves once, and rank 1 before its
     * executions 0, 4, 8 and again 8; it coasts through three. */
    expect_total(replay_with("save_ns=1000"), 1500 + 16 * 1000);
    expect_total(replay_with("save_ns=1000,checkpoint_interval=4"), 1500 + 6 * 1000 + 300);
}

Test(state_costs, grow_with_the_pending_events) {
    /* Executions meet 1 event on rank 0, and 10 down to 1, then 4 down to 1, on rank 1. The
     * rollback meets only the straggler: once to restore, or once for each event undone. */
    expect_total(replay_with("save_pending_ns=1"), 1500 + 1 + 55 + 10 + 1);
    expect_total(replay_with("pending_ns=1"), 1500 + 1 + 55 + 10 + 3);
}
