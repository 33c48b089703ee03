/* What a platform's figures come to on several nodes, and where nothing can roll back. */
#include "replay/platform/platform.h"

#include <math.h>

uint32_t rw_platform_nodes(const rw_platform *platform, uint32_t ranks) {
    const double per_node = platform->figure[RW_RANKS_PER_NODE];
    return per_node > 0 ? (uint32_t)ceil(ranks / per_node) : 1;
}

rw_link rw_platform_link(const rw_platform *platform, bool between_nodes) {
    const double *figure = platform->figure;
    const bool gathers = figure[RW_SENDS] == RW_GATHERED;
    const rw_link plain = {figure[RW_LATENCY_NS], figure[gathers ? RW_PACKET_SEND_NS : RW_SEND_NS],
                           figure[gathers ? RW_PACKET_RECEIVE_NS : RW_RECEIVE_NS],
                           figure[RW_REDUCE_NS]};
    if (figure[RW_RANKS_PER_NODE] == 0)
        return plain;
    const rw_link own = between_nodes
                            ? (rw_link){figure[RW_NETWORK_LATENCY_NS], figure[RW_NETWORK_SEND_NS],
                                        figure[RW_NETWORK_RECEIVE_NS], figure[RW_NETWORK_REDUCE_NS]}
                            : (rw_link){figure[RW_NODE_LATENCY_NS], figure[RW_NODE_SEND_NS],
                                        figure[RW_NODE_RECEIVE_NS], figure[RW_NODE_REDUCE_NS]};
    return (rw_link){own.latency_ns > 0 ? own.latency_ns : plain.latency_ns,
                     own.send_ns > 0 ? own.send_ns : plain.send_ns,
                     own.receive_ns > 0 ? own.receive_ns : plain.receive_ns,
                     own.reduce_ns > 0 ? own.reduce_ns : plain.reduce_ns};
}

double rw_platform_reduce_ns(const rw_platform *platform, uint32_t ranks) {
    const uint32_t nodes = rw_platform_nodes(platform, ranks);
    const double on_a_node = nodes > 1 ? platform->figure[RW_RANKS_PER_NODE] : ranks;
    return rw_platform_link(platform, false).reduce_ns * ceil(log2(on_a_node)) +
           rw_platform_link(platform, true).reduce_ns * ceil(log2(nodes));
}

/* An execution saves no state, and leaves no fossil. Recorded durations change by as much as the
 * platform's own figure. */
static rw_platform without_rollbacks(const rw_platform *platform) {
    rw_platform changed = *platform;
    double *figure = changed.figure;
    const double more_ns = figure[RW_SEQUENTIAL_FACTOR] > 0
                               ? (figure[RW_SEQUENTIAL_FACTOR] - 1) * figure[RW_EVENT_NS]
                               : figure[RW_COMMIT_NS];
    figure[RW_EVENT_NS] += more_ns;
    figure[RW_TRACE_OFFSET_NS] += more_ns;
    figure[RW_COMMIT_NS] = figure[RW_SPILL_NS] = figure[RW_DECIDE_NS] = 0;
    figure[RW_SAVE_NS] = figure[RW_SAVE_PENDING_NS] = 0;
    return changed;
}

rw_platform rw_platform_sequential(const rw_platform *platform) {
    rw_platform changed = without_rollbacks(platform);
    double *figure = changed.figure;
    figure[RW_POLL_NS] = figure[RW_GVT_NS] = figure[RW_JITTER] = figure[RW_STALL_INTERVAL_NS] = 0;
    return changed;
}

rw_platform rw_platform_conservative(const rw_platform *platform, uint32_t gvt_interval) {
    rw_platform changed = without_rollbacks(platform);
    /* A rank that has run out of safe events polls through the rest of its interval. */
    changed.figure[RW_GVT_NS] += gvt_interval * changed.figure[RW_POLL_NS];
    changed.figure[RW_GVT_TIMER_NS] = 0;
    return changed;
}
