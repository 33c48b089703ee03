/* The horizon policy against a search over fixed windows, and its trial against known speeds. */
#include "replay/throttle/trial.h"
#include "tests/replay/engine/replaying.h"

typedef struct {
    double none, best_window, horizon;
} seconds;

static seconds compare(const rw_graph *graph, uint32_t ranks, const char *preset) {
    rw_platform platform;
    rw_error error;
    cr_assert(rw_platform_load(&platform, preset, &error));
    platform.machine.stall_interval_ns = 0;
    seconds result = {replay_on(graph, ranks, &platform, "none", 1).seconds, INFINITY,
                      replay_on(graph, ranks, &platform, "horizon", 1).seconds};
    for (int doublings = -3; doublings <= 8; doublings++) {
        char policy[RW_SPEC_TEXT];
        snprintf(policy, sizeof policy, "window:size=%g", exp2(doublings));
        result.best_window =
            fmin(result.best_window, replay_on(graph, ranks, &platform, policy, 1).seconds);
    }
    return result;
}

Test(horizon_policy, comes_near_the_best_window_where_time_warp_thrashes) {
    rw_graph graph = rw_test_phold_graph(128, 0.75, 30000);
    const seconds result = compare(&graph, 16, "ross");
    cr_expect_gt(result.none, 2 * result.best_window);
    cr_expect_lt(result.horizon, result.best_window / 0.9);
    rw_graph_free(&graph);
}

Test(horizon_policy, stays_out_of_a_run_that_wastes_little) {
    rw_graph graph = rw_test_phold_graph(2048, 0.1, 30000);
    const seconds result = compare(&graph, 2, "shared-memory");
    cr_expect_lt(result.horizon, 1.01 * result.none);
    rw_graph_free(&graph);
}

Test(horizon_policy, beats_every_window_where_the_pace_changes) {
    rw_graph graph = rw_test_phold_graph(128, 0.75, 40000);
    const rw_vtime change = graph.vtime[graph.count / 2];
    for (uint32_t event = graph.count / 2; event < graph.count; event++)
        graph.vtime[event] = change + 50 * (graph.vtime[event] - change);
    const seconds result = compare(&graph, 16, "ross");
    cr_expect_lt(1.1 * result.horizon, result.best_window);
    rw_graph_free(&graph);
}

Test(horizon_policy, narrows_soon_after_a_leap_of_virtual_time) {
    rw_graph graph = rw_test_phold_graph(128, 0.75, 30000);
    for (uint32_t event = 200; event < graph.count; event++)
        graph.vtime[event] += 1e9;
    const seconds result = compare(&graph, 16, "ross");
    cr_expect_lt(result.horizon, result.best_window / 0.75, "%g",
                 result.best_window / result.horizon);
    rw_graph_free(&graph);
}

Test(horizon_policy, does_not_depend_on_the_unit_of_virtual_time) {
    rw_graph graph = rw_test_phold_graph(128, 0.75, 10000);
    const rw_platform platform = rw_preset(0);
    const rw_replay_result plain = replay_on(&graph, 16, &platform, "horizon", 1);
    for (uint32_t event = 0; event < graph.count; event++)
        graph.vtime[event] *= 0x1p-40;
    cr_expect_gt(plain.interventions, 0);
    cr_expect_float_eq(replay_on(&graph, 16, &platform, "horizon", 1).seconds / plain.seconds, 1,
                       0.02);
    rw_graph_free(&graph);
}

/* The share of a long run's second half that has a window, which makes it `speedup` times as fast.
 * The first half may go to correcting what the first round suggested. */
static double throttled_share(double undone_share, double speedup) {
    rw_trial trial = {0};
    double ns[2] = {0};
    for (int i = 0; i < 20000; i++) {
        const rw_round round = {.ns = 1000,
                                .executed = 100,
                                .undone = 100 * undone_share,
                                .gained = trial.throttles ? 50 * speedup : 50};
        ns[trial.throttles] += i < 10000 ? 0 : round.ns;
        rw_trial_step(&trial, &round);
    }
    return ns[true] / (ns[false] + ns[true]);
}

Test(horizon_policy, measured_speed_overrules_what_the_waste_suggests) {
    cr_expect_gt(throttled_share(0.2, 1.3), 0.8);
    cr_expect_lt(throttled_share(0.45, 0.7), 0.1);
    cr_expect_gt(throttled_share(0.8, 3), 0.97);
    cr_expect_eq(throttled_share(0.02, 1), 0);
}
