/* ROSS, and CODES, which is ROSS with another way of dealing LPs to KPs. */
#include "common/text.h"
#include "replay/platform/simulator.h"
#include "replay/platform/simulators/relinked_ross.h"
#include "replay/throttle/policy.h"

#include <math.h>

/* A run of PHOLD on two cores, as `calibrate` fits it. */
static const rw_figure_value usual[] = {
    {RW_SEQUENTIAL_FACTOR, 1, RW_ASSUMED},
    {RW_GROUPS, 16, RW_MEASURED},
    {RW_GVT, true, RW_MEASURED},
    {RW_SCHEDULER, RW_AS_ROSS, RW_MEASURED},
    {RW_RECEIVES_PER_POLL, 32, RW_ASSUMED},
    {RW_EVENT_NS, 300, RW_FITTED},
    {RW_LOOP_NS, 36, RW_ASSUMED},
    {RW_QUEUE_NS, 100, RW_ASSUMED},
    {RW_POLL_NS, 150, RW_ASSUMED},
    {RW_PACKET_SEND_NS, 0, RW_ASSUMED},
    {RW_PACKET_RECEIVE_NS, 0, RW_ASSUMED},
    {RW_SEND_NS, 500, RW_FITTED},
    {RW_RECEIVE_NS, 400, RW_FITTED},
    {RW_LATENCY_NS, 500, RW_ASSUMED},
    {RW_UNDO_NS, 200, RW_FITTED},
    {RW_COMMIT_NS, 60, RW_FITTED},
    {RW_CACHED_EVENTS, 4000, RW_ASSUMED},
    {RW_SPILL_NS, 120, RW_ASSUMED},
    {RW_GVT_NS, 500, RW_ASSUMED},
    {RW_REDUCE_NS, 1500, RW_ASSUMED},
    {RW_JITTER, 0.25, RW_ASSUMED},
    {RW_JITTER_PERIOD_NS, 1e7, RW_ASSUMED},
    {RW_STALL_INTERVAL_NS, 1e7, RW_ASSUMED},
    {RW_STALL_NS, 3e5, RW_ASSUMED},
};

/* --max-opt-lookahead is `early-gvt`, and takes a whole number. */
static bool runs(const rw_spec *policy) {
    const double size = policy->value[0];
    return rw_policy_is_none(policy) || (policy->kind == &rw_policy_early_gvt.kind &&
                                         (isnan(size) || (size == floor(size) && size < 0x1p63)));
}

static bool runs_relinked(const rw_spec *policy) {
    return !(rw_policy_needs(policy) & ~(unsigned)RW_ROSS_OFFERS);
}

static void policy_flags(const rw_config *config, char flags[RW_SETTING_TEXT]) {
    if (rw_policy_is_none(&config->policy))
        return;
    if (runs(&config->policy) && !isnan(config->policy.value[0]))
        rw_append(flags, RW_SETTING_TEXT, " --max-opt-lookahead=%.0f", config->policy.value[0]);
    else
        rw_append_spec_flags(config, "--rewarp-", '=', flags);
}

static void adapt(rw_platform *platform, const rw_config *config) {
    /* ROSS makes the test of its own policy whether or not that is set. */
    if (runs(&config->policy))
        platform->simulator.decide_ns = 0;
    if (rw_config_replaces_scheduler(config))
        rw_relinked_ross_costs(platform, config);
    if (platform->simulator.scheduler == RW_AS_RELINKED_ROSS)
        return;
    /* It visits every KP for its fossils in every round. */
    const uint32_t usual_groups = platform->setting.config.groups;
    if (usual_groups && config->groups > usual_groups)
        platform->machine.gvt_ns += (config->groups - usual_groups) * platform->simulator.group_ns;
}

/* Each KP has its own buffer for tw_output, which ROSS touches whole before the run. */
enum { KP_BYTES = 2000 * 256 };

/* A round counts the messages in transit, often twice, and then finds the minimum. */
enum { ROUND_REDUCTIONS = 3 };

#define ROSS_UNDER(own_name, deals)                                                                \
    {                                                                                              \
        .name = (own_name), .recorded_as = (own_name), .title = "ROSS", .preset = (own_name),      \
        .usual = RW_FIGURE_VALUES(usual), .deals_groups = (deals),                                 \
        .round_reductions = ROUND_REDUCTIONS,                                                      \
        .rules = {.defers_local_stragglers = true, .reads_while_cancelling = true},                \
        .adapt = adapt, .runs = runs, .runs_relinked = runs_relinked,                              \
        .policy_flags = policy_flags,                                                              \
        .key_flags = {[RW_CONFIG_BATCH] = "--batch=",                                              \
                      [RW_CONFIG_GVT_INTERVAL] = "--gvt-interval=",                                \
                      [RW_CONFIG_GROUPS] = "--nkp="},                                              \
        .relinked_keys = 1 << RW_CONFIG_GROUPS | 1 << RW_CONFIG_GVT | 1 << RW_CONFIG_QUEUE |       \
                         1 << RW_CONFIG_SENDS,                                                     \
        .config_flag = "--rewarp-config=", .timer_flag = "--synch=5",                              \
        .no_policy_flag = "--max-opt-lookahead=18446744073709551615",                              \
        .sequential_flag = "--synch=1", .conservative_flags = "--synch=2 --cons-lookahead=",       \
        .extra_events_flag = "--extramem=", .group_bytes = KP_BYTES, .whole_spans = true           \
    }

const rw_simulator_type rw_simulator_ross = ROSS_UNDER("ross", false),
                        rw_simulator_codes = ROSS_UNDER("codes", true);
