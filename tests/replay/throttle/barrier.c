/* Holding a rank under a blocking GVT must not send it into the barrier. */
#include "tests/replay/engine/replaying.h"

Test(barrier, waiting_brings_no_round_nearer) {
    rw_graph graph = rw_test_phold_graph(1024, 0.5, 60000);
    rw_platform platform;
    rw_error error;
    cr_assert(rw_platform_load(&platform, "ross", &error));
    const rw_replay_result none = replay_on(&graph, 16, &platform, "none", 1);
    const rw_replay_result oracle = replay_on(&graph, 16, &platform, "oracle", 1);
    const rw_replay_result padoc = replay_on(&graph, 16, &platform, "padoc:confidence=0.5", 1);
    cr_expect_lt(oracle.seconds, none.seconds);
    cr_expect_gt(padoc.interventions, graph.count / 10);
    cr_expect_lt(padoc.gvt_rounds, 3 * none.gvt_rounds, "%lu %lu", padoc.gvt_rounds,
                 none.gvt_rounds);
    rw_graph_free(&graph);
}
