/* The machine and simulator that a replay pretends to run on. docs/platforms.md explains each
 * figure. A platform is a plain value; durations are in nanoseconds. */
#ifndef RW_REPLAY_PLATFORM_PLATFORM_H
#define RW_REPLAY_PLATFORM_PLATFORM_H

#include "common/spec.h"

#include "formats/output.h"
#include "replay/platform/real_run.h"

#define RW_PLATFORM_FORMAT "rewarp-platform"
enum { RW_PLATFORM_VERSION = 1, RW_MAX_FORECASTERS = 32 };

#define RW_NS .max = 1e12
#define RW_COUNT(least) .type = RW_PARAM_INTEGER, .min = (least), .max = 1 << 30
#define RW_ONE_OF(list) .type = RW_PARAM_CHOICE, .choices = (list)
#define RW_GROUPINGS "contiguous|round-robin"

/* X(identifier, key, help, the rest of an rw_param) */
#define RW_FIGURES(X)                                                                              \
    X(RANKS, ranks, "ranks, unless --ranks is given; 0: the trace's", .type = RW_PARAM_INTEGER,    \
      .max = 1 << 20)                                                                              \
    X(GROUPS, groups, "groups of LPs a rank that roll back together; 0: each LP alone",            \
      RW_COUNT(0))                                                                                 \
    X(GROUPING, grouping, "how a rank's LPs are dealt to its groups", RW_ONE_OF(RW_GROUPINGS))     \
    X(FIXED_GROUPS, fixed_groups, "whether the model fixes the groups itself",                     \
      RW_ONE_OF("no|yes"))                                                                         \
    X(RELINKED, relinked, "whether a ROSS model is linked to librewarp-ross", RW_ONE_OF("no|yes")) \
    X(BATCH, batch, "executions between two polls", RW_COUNT(1), .fallback = 16)                   \
    X(GVT_INTERVAL, gvt_interval, "loops between GVT rounds", RW_COUNT(1), .fallback = 16)         \
    X(GVT_TIMER_NS, gvt_timer_ns, "gvt_interval counts this much wall time; 0: it counts loops",   \
      RW_NS)                                                                                       \
    X(GVT, gvt, "whether a GVT round stops the ranks", RW_ONE_OF("asynchronous|blocking"))         \
    X(CANCELLATION, cancellation, "when antimessages are sent", RW_ONE_OF("aggressive|lazy"))      \
    X(LAZY_HIT_RATE, lazy_hit_rate, "share of repeated executions that send the same again",       \
      .max = 1, .fallback = 0.5)                                                                   \
    X(LAZY_HITS, lazy_hits, "take lazy_hit_rate, or the next two by each message's delay",         \
      RW_ONE_OF("rate|by-delay"))                                                                  \
    X(FIXED_HIT_RATE, fixed_hit_rate, "of the messages whose delay is a constant", .max = 1,       \
      .fallback = 1)                                                                               \
    X(DRAWN_HIT_RATE, drawn_hit_rate, "of the other messages", .max = 1)                           \
    X(WRONG_PATH_SENDS, wrong_path_sends,                                                          \
      "factor on what a premature execution sends to other LPs", .max = 100, .fallback = 1)        \
    X(EVENT_COSTS, event_costs, "take event_ns, or the durations that a trace has",                \
      RW_ONE_OF("platform|trace"))                                                                 \
    X(EVENT_NS, event_ns, "one execution", .min = 0.01, RW_NS, .fallback = 1000)                   \
    X(TRACE_OFFSET_NS, trace_offset_ns, "added to each duration of a trace", .min = -1e12, RW_NS)  \
    X(SEQUENTIAL_FACTOR, sequential_factor, "on event_ns without Time Warp; 0: costs as with it",  \
      .max = 1e3)                                                                                  \
    X(EVENT_BUFFERS, event_buffers, "a rank's events in ROSS without --extramem; 0: not known",    \
      .max = 1e12)                                                                                 \
    X(POLL_NS, poll_ns, "one look at the network", RW_NS)                                          \
    X(RECEIVES_PER_POLL, receives_per_poll, "the most that a poll takes in; 0: all", RW_COUNT(0))  \
    X(LATE_POLLS, late_polls, "whether a poll misses what came since the last, as in Open MPI",    \
      RW_ONE_OF("no|yes"))                                                                         \
    X(SCHEDULER, scheduler, "ross: local stragglers wait for the poll, and antimessages poll",     \
      RW_ONE_OF("plain|ross"))                                                                     \
    X(SEND_NS, send_ns, "sending a message or antimessage", RW_NS)                                 \
    X(RECEIVE_NS, receive_ns, "taking one in", RW_NS)                                              \
    X(SENDS, sends, "whether messages leave at once or at the end of the batch",                   \
      RW_ONE_OF("immediate|gathered"))                                                             \
    X(PACKET_SEND_NS, packet_send_ns, "sending one rank's gathered messages", RW_NS)               \
    X(PACKET_RECEIVE_NS, packet_receive_ns, "taking in such a packet", RW_NS)                      \
    X(LATENCY_NS, latency_ns, "from send to arrival", RW_NS)                                       \
    X(RANKS_PER_NODE, ranks_per_node, "consecutive ranks that share a node; 0: no nodes",          \
      RW_COUNT(0))                                                                                 \
    X(NODE_LATENCY_NS, node_latency_ns, "latency within a node; 0: latency_ns", RW_NS)             \
    X(NODE_SEND_NS, node_send_ns, "sending a packet or lone message there; 0: as above", RW_NS)    \
    X(NODE_RECEIVE_NS, node_receive_ns, "taking one in there; 0: as above", RW_NS)                 \
    X(NODE_REDUCE_NS, node_reduce_ns, "a reduction's step there; 0: reduce_ns", RW_NS)             \
    X(NETWORK_LATENCY_NS, network_latency_ns, "latency between nodes; 0: latency_ns", RW_NS)       \
    X(NETWORK_SEND_NS, network_send_ns, "sending a packet or lone message there; 0: as above",     \
      RW_NS)                                                                                       \
    X(NETWORK_RECEIVE_NS, network_receive_ns, "taking one in there; 0: as above", RW_NS)           \
    X(NETWORK_REDUCE_NS, network_reduce_ns, "a reduction's step there; 0: reduce_ns", RW_NS)       \
    X(UNDO_NS, undo_ns, "undoing one execution", RW_NS)                                            \
    X(ROLLBACK_NS, rollback_ns, "a rollback, beside its undoing", RW_NS)                           \
    X(PENDING_NS, pending_ns, "added to an execution and its undoing, for each pending event",     \
      RW_NS)                                                                                       \
    X(CHECKPOINT_INTERVAL, checkpoint_interval,                                                    \
      "a group's executions from one saved state to the next", RW_COUNT(1), .fallback = 1)         \
    X(SAVE_NS, save_ns, "saving or restoring a state", RW_NS)                                      \
    X(SAVE_PENDING_NS, save_pending_ns, "added to that for each pending event", RW_NS)             \
    X(COMMIT_NS, commit_ns, "collecting one fossil", RW_NS)                                        \
    X(CACHED_EVENTS, cached_events, "a rank's uncommitted events that fit its cache", RW_COUNT(0)) \
    X(SPILL_NS, spill_ns, "added to each fossil that did not fit", RW_NS)                          \
    X(MEMORY_EVENTS, memory_events, "a rank's uncommitted events that fit its memory; 0: any",     \
      RW_COUNT(0))                                                                                 \
    X(GVT_NS, gvt_ns, "a rank's work in one reduction", RW_NS)                                     \
    X(GROUP_NS, group_ns, "added to it for each group beyond the platform's, in ROSS", RW_NS,      \
      .fallback = 6)                                                                               \
    X(REDUCE_NS, reduce_ns, "a reduction's latency for each doubling of the ranks", RW_NS)         \
    X(DECIDE_NS, decide_ns, "one decision of a policy", RW_NS)                                     \
    X(FORECAST_SCALE, forecast_scale, "factor on the forecasters' default costs", .max = 1e9,      \
      .fallback = 1)                                                                               \
    X(JITTER, jitter, "a rank's costs vary within this share, up and down", .max = 0.95)           \
    X(JITTER_PERIOD_NS, jitter_period_ns, "mean time between changes of speed; 0: each GVT round", \
      RW_NS)                                                                                       \
    X(STALL_INTERVAL_NS, stall_interval_ns, "mean time between a rank's stalls; 0: none", RW_NS)   \
    X(STALL_NS, stall_ns, "mean length of a stall", RW_NS)

typedef enum {
#define RW_FIGURE_ID(id, ...) RW_##id,
    RW_FIGURES(RW_FIGURE_ID)
#undef RW_FIGURE_ID
        RW_FIGURE_COUNT
} rw_figure;

extern const rw_param rw_figure_params[RW_FIGURE_COUNT];

/* The second choice of each figure that has two. */
enum {
    RW_BLOCKING = 1,
    RW_LAZY = 1,
    RW_BY_DELAY = 1,
    RW_FROM_TRACE = 1,
    RW_GATHERED = 1,
    RW_ROUND_ROBIN = 1,
    RW_AS_ROSS = 1
};

typedef enum { RW_ASSUMED, RW_MEASURED, RW_FITTED, RW_FROM_PAPER, RW_GIVEN } rw_provenance;
extern const char *const rw_provenance_names[RW_GIVEN + 1];

typedef struct {
    char name[128], description[256];
    char simulator[32]; /* names a descriptor of replay/simulator */
    double figure[RW_FIGURE_COUNT];
    rw_provenance source[RW_FIGURE_COUNT];
    double forecast_ns[RW_MAX_FORECASTERS]; /* by place in rw_forecasters; NaN: its default */
    bool has_real_run;    /* false again once a user changes a figure, though the runs stay */
    rw_real_run real_run; /* the first that it was fitted to, whose settings it has */
    rw_real_run more_runs[RW_MAX_REAL_RUNS - 1];
    size_t more_run_count;
    rw_fitted_model model;
    bool is_of_other_model; /* than the trace at hand; it is not stored */
} rw_platform;

static inline size_t rw_platform_run_count(const rw_platform *platform) {
    return platform->real_run.committed > 0 ? 1 + platform->more_run_count : 0;
}

static inline const rw_real_run *rw_platform_run(const rw_platform *platform, size_t index) {
    return index == 0 ? &platform->real_run : &platform->more_runs[index - 1];
}

/* Every figure at its default. */
rw_platform rw_platform_blank(const char *name);
void rw_platform_set(rw_platform *platform, rw_figure figure, double value, rw_provenance source);

/* Sets figures from a user's "key=value,key=value". */
bool rw_platform_change(rw_platform *platform, const char *changes, rw_error *error);

/* Takes a user's --grouping; NULL changes nothing. */
bool rw_platform_set_grouping(rw_platform *platform, const char *rule, rw_error *error);

/* The cost of one update of this forecaster. */
double rw_platform_forecast_ns(const rw_platform *platform, const rw_spec *forecaster);

/* modes.c. The costs between two ranks; those of sending and receiving are for a packet where
 * messages are gathered, and otherwise for a message. */
typedef struct {
    double latency_ns, send_ns, receive_ns, reduce_ns;
} rw_link;

rw_link rw_platform_link(const rw_platform *platform, bool between_nodes);
uint32_t rw_platform_nodes(const rw_platform *platform, uint32_t ranks);

/* The latency of a whole reduction: within each node, and then between the nodes. */
double rw_platform_reduce_ns(const rw_platform *platform, uint32_t ranks);

/* The costs of the simulator's sequential mode, and of its conservative scheduler. */
rw_platform rw_platform_sequential(const rw_platform *platform);
rw_platform rw_platform_conservative(const rw_platform *platform, uint32_t gvt_interval);

/* Presets; the first is the default. */
size_t rw_preset_count(void);
rw_platform rw_preset(size_t index);

/* Fails, listing the presets, where none has this name. */
bool rw_preset_named(rw_platform *platform, const char *name, rw_error *error);

/* A preset by its name, or else a file. */
bool rw_platform_load(rw_platform *platform, const char *name_or_path, rw_error *error);
bool rw_platform_from_json(rw_platform *platform, json_t *root, const char *name, rw_error *error);

/* The caller owns the reference. */
json_t *rw_platform_to_json(const rw_platform *platform);

/* Adds the name and the table `figures`, with the source of each. */
void rw_platform_show(rw_output *output, const rw_platform *platform);

#endif
