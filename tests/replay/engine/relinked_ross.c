/* The scheduler of librewarp-ross in the replay. */
#include "replay/platform/simulators/relinked_ross.h"
#include "replay/platform/simulator.h"
#include "replay/throttle/lead.h"
#include "tests/replay/engine/replaying.h"

/* Rank 0 has twice the events of rank 1, which gets ever further ahead unless it is held. */
Test(replay_relinked_ross, a_rank_stays_within_its_lead) {
    enum { EVENTS = 9000, INTERVAL = 40 };
    static rw_vtime vtime[EVENTS];
    static uint32_t lp[EVENTS], parent[EVENTS];
    for (uint32_t e = 0; e < EVENTS; e++)
        vtime[e] = e, lp[e] = e % 3 == 0, parent[e] = RW_NO_INDEX;
    const rw_graph graph = {EVENTS, 2, .vtime = vtime, .lp = lp, .parent = parent};
    rw_platform platform = rw_platform_blank("by hand");
    platform.setting.config.batch = 1;
    platform.setting.config.gvt_interval = INTERVAL;
    const rw_replay_result unheld = replay_on(&graph, 2, &platform, "none", 1);
    platform.simulator.scheduler = RW_AS_RELINKED_ROSS;
    const rw_replay_result held = replay_on(&graph, 2, &platform, "none", 1);
    cr_expect_geq(unheld.rank_peak_uncommitted, EVENTS / 6);
    cr_expect_leq(held.rank_peak_uncommitted, RW_LEAD_INTERVALS * INTERVAL + INTERVAL / 2);
    cr_expect_float_eq(held.seconds, unheld.seconds, 0.01 * unheld.seconds);
}

Test(replay_relinked_ross, the_costs_of_its_own_recording_come_back) {
    const rw_config config = {.fast_queue = true};
    for (double event_ns = 5; event_ns < 1e5;) {
        rw_platform platform = rw_platform_of_simulator(&rw_simulator_ross);
        const rw_simulator recorded = platform.simulator;
        platform.model.event_ns = event_ns *= 2;
        rw_plain_ross_costs(&platform, &config);
        cr_expect_gt(platform.model.event_ns, event_ns);
        rw_relinked_ross_costs(&platform, &config);
        cr_expect_float_eq(platform.model.event_ns, event_ns, 1e-6);
        cr_expect_float_eq(platform.model.trace_factor, 1, 1e-9);
        cr_expect_float_eq(platform.simulator.send_ns, recorded.send_ns, 1e-6);
    }
}
