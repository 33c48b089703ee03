/* A machine's links, and the carrying of a platform's costs to another machine. */
#include "replay/platform/simulator.h"

#include <math.h>

uint32_t rw_machine_nodes(const rw_machine *machine, uint32_t ranks) {
    return machine->ranks_per_node > 0 ? (uint32_t)ceil(ranks / machine->ranks_per_node) : 1;
}

static double own_or(double own, double plain) {
    return own > 0 ? own : plain;
}

rw_link rw_machine_link(const rw_machine *m, bool between_nodes) {
    rw_link own = {0};
    if (m->ranks_per_node > 0 && between_nodes)
        own = (rw_link){m->network_latency_ns, m->network_send_ns, m->network_receive_ns,
                        m->network_byte_ns, m->network_reduce_ns};
    else if (m->ranks_per_node > 0)
        own = (rw_link){m->node_latency_ns, m->node_send_ns, m->node_receive_ns, m->node_byte_ns,
                        m->node_reduce_ns};
    return (rw_link){own_or(own.latency_ns, m->latency_ns), own_or(own.send_ns, m->packet_send_ns),
                     own_or(own.receive_ns, m->packet_receive_ns), own_or(own.byte_ns, m->byte_ns),
                     own_or(own.reduce_ns, m->reduce_ns)};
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

/* On a slow network, MPI's time for a message dwarfs the simulator's own, which a run there cannot
 * show. Shared memory has less than this latency. */
static void limit_own_costs(rw_platform *platform) {
    const double slow_ns = 1000;
    if (platform->source[RW_LATENCY_NS] != RW_MEASURED || platform->machine.latency_ns < slow_ns)
        return;
    rw_platform usual = rw_platform_of_simulator(platform->simulator.type);
    rw_platform_apportion(&usual);
    if (usual.simulator.send_ns < platform->simulator.send_ns)
        rw_platform_set(platform, RW_SEND_NS, usual.simulator.send_ns, RW_ASSUMED);
    if (usual.simulator.receive_ns < platform->simulator.receive_ns)
        rw_platform_set(platform, RW_RECEIVE_NS, usual.simulator.receive_ns, RW_ASSUMED);
}

void rw_platform_leave_machine(rw_platform *platform) {
    rw_platform_apportion(platform);
    limit_own_costs(platform);
    rw_platform_set(platform, RW_BYTE_NS, 0, RW_ASSUMED);
    rw_platform_set(platform, RW_NONBLOCKING_FACTOR, 1, RW_ASSUMED);
    for (rw_figure figure = RW_RANKS_PER_NODE; figure <= RW_NODES; figure++)
        rw_platform_set(platform, figure, 0, RW_ASSUMED);
    platform->has_real_run = false;
}

void rw_platform_change_speed(rw_platform *platform, double reference_ns) {
    static const rw_figure computing[] = {
        RW_EVENT_NS,        RW_TRACE_FACTOR, RW_TRACE_OFFSET_NS, RW_SEND_NS,    RW_RECEIVE_NS,
        RW_GROUP_NS,        RW_UNDO_NS,      RW_ROLLBACK_NS,     RW_PENDING_NS, RW_SAVE_NS,
        RW_SAVE_PENDING_NS, RW_COMMIT_NS,    RW_SPILL_NS,        RW_DECIDE_NS,  RW_FORECAST_SCALE,
        RW_LOOP_NS,         RW_QUEUE_NS};
    const double factor = reference_ns / platform->machine.reference_ns;
    platform->machine.reference_ns = reference_ns;
    if (!(factor > 0 && isfinite(factor)))
        return;
    for (size_t i = 0; i < RW_LENGTH(computing); i++)
        rw_platform_set(platform, computing[i], factor * rw_platform_get(platform, computing[i]),
                        platform->source[computing[i]]);
    for (size_t i = 0; i < RW_MAX_FORECASTERS; i++)
        platform->simulator.forecast_ns[i] *= factor;
}
