/* `rewarp-sim timewarp`, and a Time Warp like it that stands for any other simulator. */
#include "replay/platform/simulator.h"
#include "replay/throttle/throttle.h"

/* On two cores of one machine. */
static const rw_figure_value kernel[] = {
    {RW_EVENT_COSTS, RW_FROM_TRACE, RW_ASSUMED},
    {RW_EVENT_NS, 1000, RW_ASSUMED},
    {RW_LAZY_HITS, RW_BY_DELAY, RW_ASSUMED},
    {RW_SEQUENTIAL_FACTOR, 1, RW_ASSUMED},
    {RW_GVT_INTERVAL, 32, RW_MEASURED},
    {RW_SENDS, true, RW_MEASURED},
    {RW_SEND_NS, 30, RW_MEASURED},
    {RW_RECEIVE_NS, 70, RW_MEASURED},
    {RW_UNDO_NS, 70, RW_MEASURED},
    {RW_COMMIT_NS, 40, RW_MEASURED},
    {RW_CACHED_EVENTS, 8000, RW_MEASURED},
    {RW_SPILL_NS, 120, RW_MEASURED},
    {RW_DECIDE_NS, 15, RW_MEASURED},
    {RW_JITTER, 0.05, RW_ASSUMED},
    {RW_JITTER_PERIOD_NS, 1e6, RW_ASSUMED},
};

static bool runs(const rw_spec *policy) {
    return !rw_policy_needs_future(policy);
}

static void policy_flags(const rw_config *config, char flags[RW_SETTING_TEXT]) {
    rw_append_spec_flags(config, "--", ' ', flags);
}

const rw_simulator_type rw_simulator_rewarp = {
    .name = "rewarp",
    .recorded_as = "rewarp-sim timewarp",
    .title = "Rewarp",
    .preset = "shared-memory",
    .usual = RW_FIGURE_VALUES(kernel),
    .runs = runs,
    .policy_flags = policy_flags,
    .key_flags = {[RW_CONFIG_BATCH] = "--batch ", [RW_CONFIG_GVT_INTERVAL] = "--gvt-interval "},
    .mapping_flag = "--mapping ",
    .config_flag = "--config ",
    .sequential_flag = "--sequential"};

/* Its own flags are not known; these are the options by which `whatif` replays its settings. */
const rw_simulator_type rw_simulator_generic = {
    .name = "generic",
    .title = "a generic Time Warp",
    .preset = "shared-memory",
    .usual = RW_FIGURE_VALUES(kernel),
    .runs = runs,
    .policy_flags = policy_flags,
    .key_flags = {[RW_CONFIG_BATCH] = "--batch ", [RW_CONFIG_GVT_INTERVAL] = "--gvt-interval "},
    .mapping_flag = "--mapping ",
    .sequential_flag = "--ranks 1"};
