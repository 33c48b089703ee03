/* Which LPs roll back together, and GVT rounds by the clock. */
#include "tests/replay/engine/replaying.h"

enum { LPS = 10 };

static void expect_groups(const rw_mapping *mapping, rw_grouping grouping,
                          const uint32_t expected[LPS]) {
    rw_graph graph = rw_test_phold_graph(LPS, 0.5, 200);
    rw_layout layout;
    rw_error error;
    cr_assert(rw_layout_build(&layout, &graph, mapping, grouping, &error));
    for (uint32_t i = RW_FIRST_POSITION; i < layout.positions; i++)
        if (layout.nodes[i].event < graph.count)
            cr_assert_eq(rw_group_at(&layout, i), expected[graph.lp[layout.nodes[i].event]]);
    rw_layout_free(&layout);
    rw_graph_free(&graph);
}

Test(grouping, follows_the_rule_unless_the_mapping_has_that_many_groups) {
    const rw_mapping mapping = {LPS, 2, (uint32_t[]){0, 0, 0, 0, 0, 1, 1, 1, 1, 1},
                                (uint32_t[]){2, 2, 0, 1, 0, 0, 0, 0, 0, 1}, .groups = 3};
    expect_groups(&mapping, (rw_grouping){2, false}, (uint32_t[]){0, 0, 0, 1, 1, 2, 2, 2, 3, 3});
    expect_groups(&mapping, (rw_grouping){2, true}, (uint32_t[]){0, 1, 0, 1, 0, 2, 3, 2, 3, 2});
    expect_groups(&mapping, (rw_grouping){3, true}, (uint32_t[]){2, 2, 0, 1, 0, 3, 3, 3, 3, 4});
    expect_groups(&mapping, (rw_grouping){0, true}, (uint32_t[]){0, 1, 2, 3, 4, 5, 6, 7, 8, 9});
}

Test(grouping, a_gvt_timer_starts_a_round_each_interval) {
    rw_graph graph = rw_test_phold_graph(512, 0.2, 50000);
    rw_platform platform = rw_platform_blank("timer");
    platform.setting.config.blocking_gvt = true;
    platform.setting.config.gvt_interval = 2;
    platform.setting.gvt_timer_ns = 5e5;
    const rw_replay_result result = replay_on(&graph, 2, &platform, "none", 1);
    cr_expect_float_eq((double)result.gvt_rounds, result.seconds * 1e3, 3);
    rw_graph_free(&graph);
}
