/* The built-in platforms. docs/platforms.md says where their figures come from. */
#include "common/text.h"
#include "replay/platform/platform.h"

#include <string.h>

typedef struct {
    rw_figure figure;
    double value;
    rw_provenance source;
} setting;

/* Rewarp's own kernel on two cores of one machine. */
static const setting kernel[] = {
    {RW_EVENT_COSTS, RW_FROM_TRACE, RW_ASSUMED},
    {RW_EVENT_NS, 1000, RW_ASSUMED},
    {RW_LAZY_HITS, RW_BY_DELAY, RW_ASSUMED},
    {RW_SEQUENTIAL_FACTOR, 1, RW_ASSUMED},
    {RW_GVT_INTERVAL, 32, RW_MEASURED},
    {RW_PACKET_SEND_NS, 160, RW_MEASURED},
    {RW_PACKET_RECEIVE_NS, 140, RW_MEASURED},
    {RW_SENDS, RW_GATHERED, RW_MEASURED},
    {RW_POLL_NS, 100, RW_MEASURED},
    {RW_SEND_NS, 30, RW_MEASURED},
    {RW_RECEIVE_NS, 70, RW_MEASURED},
    {RW_LATENCY_NS, 140, RW_MEASURED},
    {RW_UNDO_NS, 70, RW_MEASURED},
    {RW_COMMIT_NS, 40, RW_MEASURED},
    {RW_CACHED_EVENTS, 8000, RW_MEASURED},
    {RW_SPILL_NS, 120, RW_MEASURED},
    {RW_GVT_NS, 500, RW_MEASURED},
    {RW_REDUCE_NS, 500, RW_MEASURED},
    {RW_DECIDE_NS, 15, RW_MEASURED},
    {RW_JITTER, 0.05, RW_ASSUMED},
    {RW_JITTER_PERIOD_NS, 1e6, RW_ASSUMED},
};

/* With `ranks_per_node`, a preset of one machine is joined to others by InfiniBand, and the ranks
 * on a node of a cluster share memory. */
static const setting to_other_nodes[] = {
    {RW_NETWORK_LATENCY_NS, 1500, RW_ASSUMED},
    {RW_NETWORK_REDUCE_NS, 2500, RW_ASSUMED},
};

static const setting packets_to_other_nodes[] = {
    {RW_NETWORK_SEND_NS, 500, RW_ASSUMED},
    {RW_NETWORK_RECEIVE_NS, 500, RW_ASSUMED},
};

static const setting within_a_node[] = {
    {RW_NODE_LATENCY_NS, 140, RW_MEASURED},
    {RW_NODE_SEND_NS, 160, RW_MEASURED},
    {RW_NODE_RECEIVE_NS, 140, RW_MEASURED},
    {RW_NODE_REDUCE_NS, 500, RW_MEASURED},
};

static const setting infiniband[] = {
    {RW_POLL_NS, 150, RW_ASSUMED},           {RW_PACKET_SEND_NS, 500, RW_ASSUMED},
    {RW_PACKET_RECEIVE_NS, 500, RW_ASSUMED}, {RW_LATENCY_NS, 1500, RW_ASSUMED},
    {RW_REDUCE_NS, 2500, RW_ASSUMED},
};

static const setting ethernet[] = {
    {RW_POLL_NS, 500, RW_ASSUMED},
    {RW_PACKET_SEND_NS, 4000, RW_ASSUMED},
    {RW_PACKET_RECEIVE_NS, 3000, RW_ASSUMED},
    {RW_LATENCY_NS, 25000, RW_ASSUMED},
    {RW_GVT_NS, 8000, RW_ASSUMED},
    {RW_REDUCE_NS, 30000, RW_ASSUMED},
};

/* The engine of the papers polls before every event, and a processor has one state, which rolls
 * back as a whole. docs/papers.md explains the figures of their three machines. */
static const setting papers_engine[] = {
    {RW_BATCH, 1, RW_FROM_PAPER},
    {RW_GROUPS, 1, RW_FROM_PAPER},
    {RW_LAZY_HITS, RW_BY_DELAY, RW_ASSUMED},
    {RW_GVT_INTERVAL, 16, RW_ASSUMED},
    {RW_JITTER, 0.05, RW_ASSUMED},
};

/* Events and rollbacks cost so much beside a message that plain Time Warp has the time shares of
 * the paper's table 2. */
static const setting cm5[] = {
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
static const setting meiko_cs2[] = {
    {RW_EVENT_NS, 3e6, RW_FROM_PAPER},      {RW_DECIDE_NS, 140e3, RW_FROM_PAPER},
    {RW_ROLLBACK_NS, 7e6, RW_FROM_PAPER},   {RW_UNDO_NS, 0, RW_ASSUMED},
    {RW_CANCELLATION, RW_LAZY, RW_ASSUMED}, {RW_POLL_NS, 30e3, RW_ASSUMED},
    {RW_SEND_NS, 100e3, RW_ASSUMED},        {RW_RECEIVE_NS, 100e3, RW_ASSUMED},
    {RW_LATENCY_NS, 80e3, RW_ASSUMED},      {RW_COMMIT_NS, 20e3, RW_ASSUMED},
    {RW_GVT_NS, 200e3, RW_ASSUMED},         {RW_REDUCE_NS, 200e3, RW_ASSUMED},
    {RW_FORECAST_SCALE, 500, RW_ASSUMED},
};

/* The CM-5's simulator on processors 2.5 times as fast, with far slower messages. */
static const setting rs6000[] = {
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

/* A run of PHOLD on two cores, as `calibrate` fits it. */
static const setting ross[] = {
    {RW_SEQUENTIAL_FACTOR, 1, RW_ASSUMED},
    {RW_GROUPS, 16, RW_MEASURED},
    {RW_GVT, RW_BLOCKING, RW_MEASURED},
    {RW_SCHEDULER, RW_AS_ROSS, RW_MEASURED},
    {RW_RECEIVES_PER_POLL, 32, RW_ASSUMED},
    {RW_EVENT_NS, 300, RW_FITTED},
    {RW_POLL_NS, 150, RW_ASSUMED},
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

static const setting codes[] = {{RW_GROUPING, RW_ROUND_ROBIN, RW_MEASURED}};

typedef struct {
    const setting *settings;
    size_t count;
} layer;

#define LAYER(settings)                                                                            \
    { (settings), RW_LENGTH(settings) }

static const struct {
    const char *name, *simulator, *description;
    layer layers[3];
} presets[] = {
    {"shared-memory",
     "rewarp",
     "ranks on one machine",
     {LAYER(kernel), LAYER(to_other_nodes), LAYER(packets_to_other_nodes)}},
    {"infiniband",
     "rewarp",
     "a rank on each node of an InfiniBand cluster",
     {LAYER(kernel), LAYER(infiniband), LAYER(within_a_node)}},
    {"ethernet",
     "rewarp",
     "a rank on each node, with TCP over Ethernet",
     {LAYER(kernel), LAYER(ethernet), LAYER(within_a_node)}},
    {"ross",
     "ross",
     "ROSS's optimistic scheduler on one machine",
     {LAYER(ross), LAYER(to_other_nodes)}},
    {"codes",
     "codes",
     "ROSS, with LPs dealt to KPs in turn as in CODES",
     {LAYER(ross), LAYER(codes), LAYER(to_other_nodes)}},
    {"cm5", "", "the CM-5 of Ferscha (1995)", {LAYER(papers_engine), LAYER(cm5)}},
    {"meiko-cs2",
     "",
     "the Meiko CS-2 of Ferscha and Richter (1997)",
     {LAYER(papers_engine), LAYER(meiko_cs2)}},
    {"rs6000",
     "",
     "the RS6000 cluster with PVM of Ferscha (1995)",
     {LAYER(papers_engine), LAYER(rs6000)}},
};

size_t rw_preset_count(void) {
    return RW_LENGTH(presets);
}

rw_platform rw_preset(size_t index) {
    rw_platform platform = rw_platform_blank(presets[index].name);
    snprintf(platform.simulator, sizeof platform.simulator, "%s", presets[index].simulator);
    snprintf(platform.description, sizeof platform.description, "%s", presets[index].description);
    for (size_t i = 0; i < RW_LENGTH(presets[index].layers); i++) {
        const layer *part = &presets[index].layers[i];
        for (size_t j = 0; j < part->count; j++)
            rw_platform_set(&platform, part->settings[j].figure, part->settings[j].value,
                            part->settings[j].source);
    }
    return platform;
}

bool rw_preset_named(rw_platform *platform, const char *name, rw_error *error) {
    char valid[256] = "";
    for (size_t i = 0; i < RW_LENGTH(presets); i++) {
        if (strcasecmp(presets[i].name, name) == 0) {
            *platform = rw_preset(i);
            return true;
        }
        rw_append(valid, sizeof valid, "%s%s", i ? ", " : "", presets[i].name);
    }
    return rw_fail_usage(error, "unknown platform '%s'; give a file or one of: %s", name, valid);
}
