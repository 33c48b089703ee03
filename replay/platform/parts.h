/* The four parts of what a replay runs on. Changing one leaves the others alone. Each is a plain
 * value whose figures are listed as X(identifier, member and key, help, the rest of an rw_param).
 * Durations are in nanoseconds, and a choice is its position in the list. */
#ifndef RW_REPLAY_PLATFORM_PARTS_H
#define RW_REPLAY_PLATFORM_PARTS_H

#include "replay/platform/real_run.h"
#include "replay/throttle/config.h"

enum { RW_MAX_FORECASTERS = 32 };

#define RW_NS .max = 1e12
#define RW_COUNT(least) .type = RW_PARAM_INTEGER, .min = (least), .max = 1 << 30
#define RW_ONE_OF(list) .type = RW_PARAM_CHOICE, .choices = (list)
#define RW_GROUPINGS "contiguous|round-robin"

#define RW_FIGURE_MEMBER(id, key, ...) double key;

/* The second choice of each figure that has two. */
enum { RW_LAZY = 1, RW_BY_DELAY = 1, RW_FROM_TRACE = 1, RW_ROUND_ROBIN = 1, RW_AS_ROSS = 1 };
enum { RW_AS_RELINKED_ROSS = 2 };

#define RW_MACHINE_FIGURES(X)                                                                      \
    X(POLL_NS, poll_ns, "one look at the network", RW_NS)                                          \
    X(LATE_POLLS, late_polls, "whether a poll misses what came since the last, as in Open MPI",    \
      RW_ONE_OF("no|yes"))                                                                         \
    X(PACKET_SEND_NS, packet_send_ns, "sending a lone message, or a packet of gathered ones",      \
      RW_NS)                                                                                       \
    X(PACKET_RECEIVE_NS, packet_receive_ns, "taking in such a message or packet", RW_NS)           \
    X(BYTE_NS, byte_ns, "added to sending and to taking in, for each byte", RW_NS)                 \
    X(LATENCY_NS, latency_ns, "from send to arrival", RW_NS)                                       \
    X(GVT_NS, gvt_ns, "a rank's work in one reduction", RW_NS)                                     \
    X(REDUCE_NS, reduce_ns, "a reduction's latency for each doubling of the ranks", RW_NS)         \
    X(NONBLOCKING_FACTOR, nonblocking_factor, "on that latency for MPI's non-blocking reductions", \
      .min = 1, .max = 100, .fallback = 1)                                                         \
    X(RANKS_PER_NODE, ranks_per_node, "consecutive ranks that share a node; 0: no nodes",          \
      RW_COUNT(0))                                                                                 \
    X(NODE_LATENCY_NS, node_latency_ns, "latency within a node; 0: latency_ns", RW_NS)             \
    X(NODE_SEND_NS, node_send_ns, "sending there; 0: packet_send_ns", RW_NS)                       \
    X(NODE_RECEIVE_NS, node_receive_ns, "taking in there; 0: packet_receive_ns", RW_NS)            \
    X(NODE_BYTE_NS, node_byte_ns, "for each byte there; 0: byte_ns", RW_NS)                        \
    X(NODE_REDUCE_NS, node_reduce_ns, "a reduction's step there; 0: reduce_ns", RW_NS)             \
    X(NETWORK_LATENCY_NS, network_latency_ns, "latency between nodes; 0: latency_ns", RW_NS)       \
    X(NETWORK_SEND_NS, network_send_ns, "sending there; 0: packet_send_ns", RW_NS)                 \
    X(NETWORK_RECEIVE_NS, network_receive_ns, "taking in there; 0: packet_receive_ns", RW_NS)      \
    X(NETWORK_BYTE_NS, network_byte_ns, "for each byte there; 0: byte_ns", RW_NS)                  \
    X(NETWORK_REDUCE_NS, network_reduce_ns, "a reduction's step there; 0: reduce_ns", RW_NS)       \
    X(LINK_PACKET_NS, link_packet_ns, "a node's link is busy so long with a packet, at least",     \
      RW_NS)                                                                                       \
    X(LINK_BYTE_NS, link_byte_ns, "and so long with each byte; its ranks share it", RW_NS)         \
    X(CORES, cores, "of a node, as the system counts them; 0: not known", RW_COUNT(0))             \
    X(NODES, nodes, "that were measured; 0: not known", RW_COUNT(0))                               \
    X(REFERENCE_NS, reference_ns, "a step of fixed work; changing it scales all computing",        \
      .max = 1e6)                                                                                  \
    X(JITTER, jitter, "a rank's costs vary within this share, up and down", .max = 0.95)           \
    X(JITTER_PERIOD_NS, jitter_period_ns, "mean time between changes of speed; 0: each GVT round", \
      RW_NS)                                                                                       \
    X(STALL_INTERVAL_NS, stall_interval_ns, "mean time between a rank's stalls; 0: none", RW_NS)   \
    X(STALL_NS, stall_ns, "mean length of a stall", RW_NS)

/* Nodes, the network with its MPI, and noise. */
typedef struct {
    RW_MACHINE_FIGURES(RW_FIGURE_MEMBER)
} rw_machine;

#define RW_SIMULATOR_FIGURES(X)                                                                    \
    X(RELINKED, relinked, "whether a ROSS model is linked to librewarp-ross", RW_ONE_OF("no|yes")) \
    X(SCHEDULER, scheduler, "ross: local stragglers wait for the poll, and antimessages poll",     \
      RW_ONE_OF("plain|ross|relinked-ross"))                                                       \
    X(RECEIVES_PER_POLL, receives_per_poll, "the most that a poll takes in; 0: all", RW_COUNT(0))  \
    X(SEND_NS, send_ns, "a message or antimessage to another rank, beside its packet", RW_NS)      \
    X(RECEIVE_NS, receive_ns, "acting on one that has come in", RW_NS)                             \
    X(ROUND_REDUCTIONS, round_reductions, "reductions in a blocking GVT round", .min = 1,          \
      .max = 100, .fallback = 1)                                                                   \
    X(GROUP_NS, group_ns, "added to it for each group beyond the platform's, in ROSS", RW_NS,      \
      .fallback = 6)                                                                               \
    X(UNDO_NS, undo_ns, "undoing one execution", RW_NS)                                            \
    X(ROLLBACK_NS, rollback_ns, "a rollback, beside its undoing", RW_NS)                           \
    X(PENDING_NS, pending_ns, "added to an execution and its undoing, for each pending event",     \
      RW_NS)                                                                                       \
    X(SAVE_NS, save_ns, "saving or restoring a state", RW_NS)                                      \
    X(SAVE_PENDING_NS, save_pending_ns, "added to that for each pending event", RW_NS)             \
    X(COMMIT_NS, commit_ns, "collecting one fossil", RW_NS)                                        \
    X(CACHED_EVENTS, cached_events, "a rank's uncommitted events that fit its cache", RW_COUNT(0)) \
    X(SPILL_NS, spill_ns, "added to each fossil that did not fit", RW_NS)                          \
    X(LOOP_NS, loop_ns, "of an execution, what the scheduler of librewarp-ross saves", RW_NS)      \
    X(QUEUE_NS, queue_ns, "and what its fast queue saves", RW_NS)                                  \
    X(SEQUENTIAL_FACTOR, sequential_factor, "on event_ns without Time Warp; 0: costs as with it",  \
      .max = 1e3)                                                                                  \
    X(DECIDE_NS, decide_ns, "one decision of a policy", RW_NS)                                     \
    X(FORECAST_SCALE, forecast_scale, "factor on the forecasters' default costs", .max = 1e9,      \
      .fallback = 1)

typedef struct rw_simulator_type rw_simulator_type;

/* A simulator's descriptor, and its own costs. */
typedef struct {
    const rw_simulator_type *type;
    double forecast_ns[RW_MAX_FORECASTERS]; /* by place in rw_forecasters; NaN: its default */
    RW_SIMULATOR_FIGURES(RW_FIGURE_MEMBER)
} rw_simulator;

#define RW_MODEL_FIGURES(X)                                                                        \
    X(EVENT_COSTS, event_costs, "take event_ns, or the durations that a trace has",                \
      RW_ONE_OF("platform|trace"))                                                                 \
    X(EVENT_NS, event_ns, "one execution", .min = 0.01, RW_NS, .fallback = 1000)                   \
    X(TRACE_FACTOR, trace_factor, "on each duration of a trace", .max = 1e6, .fallback = 1)        \
    X(TRACE_OFFSET_NS, trace_offset_ns, "then added to each of them", .min = -1e12, RW_NS)         \
    X(MESSAGE_BYTES, message_bytes, "the mean size of a message between ranks", .max = 1e9)        \
    X(WRONG_PATH_SENDS, wrong_path_sends,                                                          \
      "factor on what a premature execution sends to other LPs", .max = 100, .fallback = 1)        \
    X(LAZY_HITS, lazy_hits, "take lazy_hit_rate, or the next two by each message's delay",         \
      RW_ONE_OF("rate|by-delay"))                                                                  \
    X(LAZY_HIT_RATE, lazy_hit_rate, "share of repeated executions that send the same again",       \
      .max = 1, .fallback = 0.5)                                                                   \
    X(FIXED_HIT_RATE, fixed_hit_rate, "of the messages whose delay is a constant", .max = 1,       \
      .fallback = 1)                                                                               \
    X(DRAWN_HIT_RATE, drawn_hit_rate, "of the other messages", .max = 1)                           \
    X(FIXED_GROUPS, fixed_groups, "whether the model fixes the groups itself",                     \
      RW_ONE_OF("no|yes"))                                                                         \
    X(NEEDS_BARRIER, needs_barrier, "whether a hook or instrumentation keeps GVT blocking",        \
      RW_ONE_OF("no|yes"))                                                                         \
    X(MOVABLE, movable, "whether its LPs can be put on other ranks", RW_ONE_OF("no|yes"),          \
      .fallback = 1)                                                                               \
    X(EVENT_BUFFERS, event_buffers, "a rank's events in ROSS without --extramem; 0: not known",    \
      .max = 1e12)

/* What its events cost, and what they do on wrong paths. */
typedef struct {
    RW_MODEL_FIGURES(RW_FIGURE_MEMBER)
} rw_model;

#define RW_SETTING_FIGURES(X)                                                                      \
    X(RANKS, ranks, "ranks, unless --ranks is given; 0: the trace's", .type = RW_PARAM_INTEGER,    \
      .max = 1 << 20)                                                                              \
    X(GROUPING, grouping, "how a rank's LPs are dealt to its groups", RW_ONE_OF(RW_GROUPINGS))     \
    X(GVT_TIMER_NS, gvt_timer_ns, "gvt_interval counts this much wall time; 0: it counts loops",   \
      RW_NS)                                                                                       \
    X(CANCELLATION, cancellation, "when antimessages are sent", RW_ONE_OF("aggressive|lazy"))      \
    X(CHECKPOINT_INTERVAL, checkpoint_interval,                                                    \
      "a group's executions from one saved state to the next", RW_COUNT(1), .fallback = 1)         \
    X(MEMORY_EVENTS, memory_events, "a rank's uncommitted events that fit its memory; 0: any",     \
      RW_COUNT(0))

/* How the user runs it. A replay takes a configuration and a mapping of its own. */
typedef struct {
    rw_config config;
    RW_SETTING_FIGURES(RW_FIGURE_MEMBER)
} rw_setting;

#endif
