/* A random platform, and one replay in one call, for the engine's tests. */
#ifndef RW_TESTS_REPLAY_ENGINE_REPLAYING_H
#define RW_TESTS_REPLAY_ENGINE_REPLAYING_H

#include "common/random.h"
#include "replay/forecast/forecaster.h"
#include "replay/study/study.h"
#include "replay/throttle/throttle.h"
#include "tests/support/graphs.h"

#include <criterion/criterion.h>

static inline rw_platform any_platform(uint64_t seed) {
    static const rw_figure costs[] = {RW_POLL_NS,          RW_SEND_NS, RW_RECEIVE_NS, RW_LATENCY_NS,
                                      RW_UNDO_NS,          RW_GVT_NS,  RW_REDUCE_NS,  RW_DECIDE_NS,
                                      RW_JITTER_PERIOD_NS, RW_STALL_NS};
    static const rw_figure switches[] = {RW_GVT, RW_CANCELLATION, RW_EVENT_COSTS, RW_SENDS};
    rw_random random = rw_random_seed(seed, 2);
    rw_platform platform = rw_platform_blank("random");
    for (size_t i = 0; i < RW_LENGTH(costs); i++)
        rw_platform_put(&platform, costs[i],
                        rw_random_below(&random, 4) ? rw_random_exponential(&random, 800) : 0);
    for (size_t i = 0; i < RW_LENGTH(switches); i++)
        rw_platform_put(&platform, switches[i], rw_random_below(&random, 2));
    platform.setting.config.groups = rw_random_below(&random, 3);
    platform.setting.config.batch = 1 + rw_random_below(&random, 20);
    platform.setting.config.gvt_interval = 1 + rw_random_below(&random, 30);
    platform.simulator.receives_per_poll = rw_random_below(&random, 4);
    platform.model.lazy_hit_rate = rw_random_uniform(&random);
    platform.model.lazy_hits = (double)(seed % 2);
    platform.model.wrong_path_sends = seed % 3 ? 1 : rw_random_exponential(&random, 1.5);
    platform.setting.checkpoint_interval = seed % 5 ? 1 : 1 + rw_random_below(&random, 9);
    platform.simulator.pending_ns = seed % 7 ? 0 : 20;
    platform.machine.jitter = 0.9 * rw_random_uniform(&random);
    platform.machine.stall_interval_ns = 20000.0 * rw_random_below(&random, 2);
    platform.setting.memory_events =
        rw_random_below(&random, 4) ? 0 : 1 + rw_random_below(&random, 20);
    platform.simulator.scheduler = rw_random_below(&random, 3);
    platform.machine.late_polls = rw_random_below(&random, 2);
    platform.machine.ranks_per_node = rw_random_below(&random, 4);
    platform.machine.link_packet_ns = 500.0 * rw_random_below(&random, 2);
    platform.machine.link_byte_ns = platform.machine.node_byte_ns = rw_random_below(&random, 3);
    platform.model.message_bytes = 100;
    return platform;
}

static inline rw_replay_result replay_on(const rw_graph *graph, uint32_t ranks,
                                         const rw_platform *platform, const char *policy,
                                         uint64_t seed) {
    const rw_estimate setting = rw_baseline(platform);
    rw_scenario scenario = {platform, setting.config, .seed = seed};
    rw_mapping mapping = rw_test_block_mapping(graph->lps, ranks);
    rw_error error = {0};
    rw_layout layout;
    rw_replay_result result;
    const bool ok =
        rw_spec_parse(&rw_policies, policy, &scenario.config.policy, &error) &&
        rw_layout_build(&layout, graph, &mapping,
                        rw_study_grouping(&(rw_study){.platform = platform}, setting.config.groups),
                        &error) &&
        rw_replay(&layout, &scenario, NULL, &result, &error);
    if (!ok)
        cr_assert_fail("%s, seed %lu: %s", policy, (unsigned long)seed, error.message);
    rw_layout_free(&layout);
    rw_mapping_free(&mapping);
    return result;
}

#endif
