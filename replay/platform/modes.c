/* What a platform's figures come to on several nodes, and where nothing can roll back. */
#include "replay/platform/simulator.h"

#include <math.h>

uint32_t rw_machine_nodes(const rw_machine *machine, uint32_t ranks) {
    return machine->ranks_per_node > 0 ? (uint32_t)ceil(ranks / machine->ranks_per_node) : 1;
}

rw_link rw_machine_link(const rw_machine *m, bool between_nodes) {
    const rw_link plain = {m->latency_ns, m->packet_send_ns, m->packet_receive_ns, m->reduce_ns};
    if (m->ranks_per_node == 0)
        return plain;
    const rw_link own = between_nodes ? (rw_link){m->network_latency_ns, m->network_send_ns,
                                                  m->network_receive_ns, m->network_reduce_ns}
                                      : (rw_link){m->node_latency_ns, m->node_send_ns,
                                                  m->node_receive_ns, m->node_reduce_ns};
    return (rw_link){own.latency_ns > 0 ? own.latency_ns : plain.latency_ns,
                     own.send_ns > 0 ? own.send_ns : plain.send_ns,
                     own.receive_ns > 0 ? own.receive_ns : plain.receive_ns,
                     own.reduce_ns > 0 ? own.reduce_ns : plain.reduce_ns};
}

double rw_machine_reduce_ns(const rw_machine *machine, uint32_t ranks) {
    const uint32_t nodes = rw_machine_nodes(machine, ranks);
    const double on_a_node = nodes > 1 ? machine->ranks_per_node : ranks;
    return rw_machine_link(machine, false).reduce_ns * ceil(log2(on_a_node)) +
           rw_machine_link(machine, true).reduce_ns * ceil(log2(nodes));
}

/* Whether the figure is of this simulator's runs, and not what a preset assumes of any network. */
static bool is_timed(const rw_platform *platform, rw_figure figure) {
    return rw_platform_get(platform, figure) > 0 && platform->source[figure] != RW_ASSUMED;
}

/* `links` are the machine's figures, the plain one first. In shared memory, MPI takes about a third
 * of what ROSS spends on a message. */
static void apportion_message(rw_platform *platform, rw_figure own, const rw_figure links[3]) {
    const double whole = rw_platform_get(platform, own);
    if (rw_platform_get(platform, links[0]) > 0)
        return;
    double least = whole;
    for (int i = 1; i < 3; i++)
        least =
            is_timed(platform, links[i]) ? fmin(least, rw_platform_get(platform, links[i])) : least;
    const double share = floor(least * 2 / 3);
    for (int i = 1; i < 3; i++)
        if (is_timed(platform, links[i]))
            rw_platform_put(platform, links[i], rw_platform_get(platform, links[i]) - share);
    rw_platform_put(platform, own, share);
    rw_platform_put(platform, links[0], whole - share);
    platform->source[links[0]] = platform->source[own];
}

void rw_platform_apportion(rw_platform *platform) {
    static const rw_figure sends[] = {RW_PACKET_SEND_NS, RW_NODE_SEND_NS, RW_NETWORK_SEND_NS},
                           receives[] = {RW_PACKET_RECEIVE_NS, RW_NODE_RECEIVE_NS,
                                         RW_NETWORK_RECEIVE_NS};
    if (!platform->setting.config.gathered_sends) {
        apportion_message(platform, RW_SEND_NS, sends);
        apportion_message(platform, RW_RECEIVE_NS, receives);
    }
    if (!platform->setting.config.blocking_gvt || platform->simulator.round_reductions > 1)
        return;
    rw_machine *machine = &platform->machine;
    const double count = platform->simulator.round_reductions =
        fmax(platform->simulator.type->round_reductions, 1);
    machine->reduce_ns /= count;
    machine->node_reduce_ns /= is_timed(platform, RW_NODE_REDUCE_NS) ? count : 1;
    machine->network_reduce_ns /= is_timed(platform, RW_NETWORK_REDUCE_NS) ? count : 1;
}

/* An execution saves no state, and leaves no fossil. Recorded durations change by as much as the
 * platform's own figure. */
static rw_platform without_rollbacks(const rw_platform *platform) {
    rw_platform changed = *platform;
    const double more_ns = changed.simulator.sequential_factor > 0
                               ? (changed.simulator.sequential_factor - 1) * changed.model.event_ns
                               : changed.simulator.commit_ns;
    changed.model.event_ns += more_ns;
    changed.model.trace_offset_ns += more_ns;
    changed.simulator.commit_ns = changed.simulator.spill_ns = changed.simulator.decide_ns = 0;
    changed.simulator.save_ns = changed.simulator.save_pending_ns = 0;
    return changed;
}

rw_platform rw_platform_sequential(const rw_platform *platform) {
    rw_platform changed = without_rollbacks(platform);
    changed.machine.poll_ns = changed.machine.gvt_ns = changed.machine.jitter =
        changed.machine.stall_interval_ns = 0;
    return changed;
}

rw_platform rw_platform_conservative(const rw_platform *platform, uint32_t gvt_interval) {
    rw_platform changed = without_rollbacks(platform);
    /* A rank that has run out of safe events polls through the rest of its interval. */
    changed.machine.gvt_ns += gvt_interval * changed.machine.poll_ns;
    changed.setting.gvt_timer_ns = 0;
    return changed;
}
