/* The built-in platforms: machines, simulators on one machine, and the papers' systems. */
#include "common/text.h"
#include "replay/platform/simulator.h"

#include <string.h>

/* As Rewarp's kernel measures it on two cores. */
static const rw_figure_value shared_memory[] = {
    {RW_POLL_NS, 100, RW_MEASURED},
    {RW_PACKET_SEND_NS, 160, RW_MEASURED},
    {RW_PACKET_RECEIVE_NS, 140, RW_MEASURED},
    {RW_LATENCY_NS, 140, RW_MEASURED},
    {RW_GVT_NS, 500, RW_MEASURED},
    {RW_REDUCE_NS, 500, RW_MEASURED},
};

static const rw_figure_value infiniband[] = {
    {RW_POLL_NS, 150, RW_ASSUMED},
    {RW_PACKET_SEND_NS, 500, RW_ASSUMED},
    {RW_PACKET_RECEIVE_NS, 500, RW_ASSUMED},
    {RW_LATENCY_NS, 1500, RW_ASSUMED},
    {RW_GVT_NS, 500, RW_ASSUMED},
    {RW_REDUCE_NS, 2500, RW_ASSUMED},
};

static const rw_figure_value ethernet[] = {
    {RW_POLL_NS, 500, RW_ASSUMED},
    {RW_PACKET_SEND_NS, 4000, RW_ASSUMED},
    {RW_PACKET_RECEIVE_NS, 3000, RW_ASSUMED},
    {RW_LATENCY_NS, 25000, RW_ASSUMED},
    {RW_GVT_NS, 8000, RW_ASSUMED},
    {RW_REDUCE_NS, 30000, RW_ASSUMED},
};

/* With `ranks_per_node`, a preset of one machine is joined to others by InfiniBand, and the ranks
 * on a node of a cluster share memory. */
static const rw_figure_value to_other_nodes[] = {
    {RW_NETWORK_LATENCY_NS, 1500, RW_ASSUMED},
    {RW_NETWORK_SEND_NS, 500, RW_ASSUMED},
    {RW_NETWORK_RECEIVE_NS, 500, RW_ASSUMED},
    {RW_NETWORK_REDUCE_NS, 2500, RW_ASSUMED},
};

static const rw_figure_value within_a_node[] = {
    {RW_NODE_LATENCY_NS, 140, RW_MEASURED},
    {RW_NODE_SEND_NS, 160, RW_MEASURED},
    {RW_NODE_RECEIVE_NS, 140, RW_MEASURED},
    {RW_NODE_REDUCE_NS, 500, RW_MEASURED},
};

/* The engine of the papers polls before every event, and a processor has one state, which rolls
 * back as a whole. docs/papers.md explains the figures of their three machines. */
static const rw_figure_value papers_engine[] = {
    {RW_BATCH, 1, RW_FROM_PAPER},
    {RW_GROUPS, 1, RW_FROM_PAPER},
    {RW_LAZY_HITS, RW_BY_DELAY, RW_ASSUMED},
    {RW_GVT_INTERVAL, 16, RW_ASSUMED},
    {RW_JITTER, 0.05, RW_ASSUMED},
};

/* Events and rollbacks cost so much beside a message that plain Time Warp has the time shares of
 * the paper's table 2. */
static const rw_figure_value cm5[] = {
    {RW_CANCELLATION, RW_LAZY, RW_FROM_PAPER},
    {RW_EVENT_NS, 50e3, RW_ASSUMED},
    {RW_POLL_NS, 20e3, RW_ASSUMED},
    {RW_SEND_NS, 90e3, RW_ASSUMED},
    {RW_RECEIVE_NS, 90e3, RW_ASSUMED},
    {RW_LATENCY_NS, 20e3, RW_ASSUMED},
    {RW_UNDO_NS, 10e3, RW_ASSUMED},
    {RW_ROLLBACK_NS, 20e3, RW_ASSUMED},
    {RW_COMMIT_NS, 5e3, RW_ASSUMED},
    {RW_GVT_NS, 20e3, RW_ASSUMED},
    {RW_REDUCE_NS, 20e3, RW_ASSUMED},
    {RW_DECIDE_NS, 10e3, RW_ASSUMED},
    {RW_FORECAST_SCALE, 500, RW_ASSUMED},
};

/* The paper gives the mean time of a whole rollback, so undoing costs nothing more. */
static const rw_figure_value meiko_cs2[] = {
    {RW_EVENT_NS, 3e6, RW_FROM_PAPER},      {RW_DECIDE_NS, 140e3, RW_FROM_PAPER},
    {RW_ROLLBACK_NS, 7e6, RW_FROM_PAPER},   {RW_UNDO_NS, 0, RW_ASSUMED},
    {RW_CANCELLATION, RW_LAZY, RW_ASSUMED}, {RW_POLL_NS, 30e3, RW_ASSUMED},
    {RW_SEND_NS, 100e3, RW_ASSUMED},        {RW_RECEIVE_NS, 100e3, RW_ASSUMED},
    {RW_LATENCY_NS, 80e3, RW_ASSUMED},      {RW_COMMIT_NS, 20e3, RW_ASSUMED},
    {RW_GVT_NS, 200e3, RW_ASSUMED},         {RW_REDUCE_NS, 200e3, RW_ASSUMED},
    {RW_FORECAST_SCALE, 500, RW_ASSUMED},
};

/* The CM-5's simulator on processors 2.5 times as fast, with far slower messages. */
static const rw_figure_value rs6000[] = {
    {RW_CANCELLATION, RW_LAZY, RW_FROM_PAPER},
    {RW_EVENT_NS, 20e3, RW_ASSUMED},
    {RW_POLL_NS, 50e3, RW_ASSUMED},
    {RW_SEND_NS, 500e3, RW_ASSUMED},
    {RW_RECEIVE_NS, 400e3, RW_ASSUMED},
    {RW_LATENCY_NS, 1e6, RW_ASSUMED},
    {RW_UNDO_NS, 4e3, RW_ASSUMED},
    {RW_ROLLBACK_NS, 8e3, RW_ASSUMED},
    {RW_COMMIT_NS, 2e3, RW_ASSUMED},
    {RW_GVT_NS, 900e3, RW_ASSUMED},
    {RW_REDUCE_NS, 1e6, RW_ASSUMED},
    {RW_DECIDE_NS, 4e3, RW_ASSUMED},
    {RW_FORECAST_SCALE, 200, RW_ASSUMED},
};

typedef struct {
    const char *name, *description;
    const rw_simulator_type *simulator; /* NULL for a machine */
    rw_figure_values figures[2];        /* with a simulator, these replace its usual ones */
} preset;

static const preset presets[] = {
    {"shared-memory",
     "ranks on one machine",
     NULL,
     {RW_FIGURE_VALUES(shared_memory), RW_FIGURE_VALUES(to_other_nodes)}},
    {"infiniband",
     "a rank on each node of an InfiniBand cluster",
     NULL,
     {RW_FIGURE_VALUES(infiniband), RW_FIGURE_VALUES(within_a_node)}},
    {"ethernet",
     "a rank on each node, with TCP over Ethernet",
     NULL,
     {RW_FIGURE_VALUES(ethernet), RW_FIGURE_VALUES(within_a_node)}},
    {"ross", "ROSS's optimistic scheduler on one machine", .simulator = &rw_simulator_ross},
    {"codes", "ROSS, with LPs dealt to KPs in turn as in CODES", .simulator = &rw_simulator_codes},
    {"cm5",
     "the CM-5 of Ferscha (1995)",
     &rw_simulator_generic,
     {RW_FIGURE_VALUES(papers_engine), RW_FIGURE_VALUES(cm5)}},
    {"meiko-cs2",
     "the Meiko CS-2 of Ferscha and Richter (1997)",
     &rw_simulator_generic,
     {RW_FIGURE_VALUES(papers_engine), RW_FIGURE_VALUES(meiko_cs2)}},
    {"rs6000",
     "the RS6000 cluster with PVM of Ferscha (1995)",
     &rw_simulator_generic,
     {RW_FIGURE_VALUES(papers_engine), RW_FIGURE_VALUES(rs6000)}},
};

rw_platform rw_platform_of_simulator(const rw_simulator_type *type) {
    rw_platform platform = rw_platform_blank(type->preset);
    platform.simulator.type = type;
    rw_platform_set_all(&platform, (rw_figure_values)RW_FIGURE_VALUES(shared_memory));
    rw_platform_set_all(&platform, (rw_figure_values)RW_FIGURE_VALUES(to_other_nodes));
    rw_platform_set_all(&platform, type->usual);
    platform.setting.grouping = type->deals_groups;
    return platform;
}

static void apply(rw_platform *platform, const preset *chosen) {
    if (!chosen->simulator) {
        rw_platform_leave_machine(platform);
    } else {
        rw_platform_free(platform);
        *platform = chosen->figures->count ? rw_platform_blank("")
                                           : rw_platform_of_simulator(chosen->simulator);
    }
    for (size_t i = 0; i < RW_LENGTH(chosen->figures); i++)
        rw_platform_set_all(platform, chosen->figures[i]);
    snprintf(platform->name, sizeof platform->name, "%s", chosen->name);
    snprintf(platform->description, sizeof platform->description, "%s", chosen->description);
}

size_t rw_preset_count(void) {
    return RW_LENGTH(presets);
}

rw_platform rw_preset(size_t index) {
    rw_platform platform = rw_platform_of_simulator(&rw_simulator_rewarp);
    apply(&platform, &presets[index]);
    return platform;
}

static const preset *preset_named(const char *name) {
    for (size_t i = 0; i < RW_LENGTH(presets); i++)
        if (strcasecmp(presets[i].name, name) == 0)
            return &presets[i];
    return NULL;
}

bool rw_preset_apply(rw_platform *platform, const char *name, rw_error *error) {
    if (preset_named(name)) {
        apply(platform, preset_named(name));
        return true;
    }
    char valid[256] = "";
    for (size_t i = 0; i < RW_LENGTH(presets); i++)
        rw_append(valid, sizeof valid, "%s%s", i ? ", " : "", presets[i].name);
    return rw_fail_usage(error, "unknown platform '%s'; give a file or one of: %s", name, valid);
}
