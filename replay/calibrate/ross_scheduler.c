/* What a recording shows of the costs that librewarp-ross's scheduler saves. */
#include "replay/calibrate/ross.h"
#include "replay/platform/simulators/relinked_ross.h"

#include <math.h>

/* Beside the queue, it saves ROSS's readings of the clock, cache misses on event buffers, and part
 * of each random draw. No clock can time those apart. Over five models they came to a share of an
 * execution, up to a multiple of the clock's cost, which stands for the speed of the machine. */
static const double loop_share = 0.14, most_loop_clocks = 14;

/* What is left of the queue's time under the fast one. */
static const double fast_queue_clocks = 2;

/* A packet costs about as much as two of the messages in it. */
static void split_off_packets(rw_platform *platform, rw_figure message, rw_figure packet,
                              double packets_a_message) {
    const double ns = rw_platform_get(platform, message) / (1 + 2 * packets_a_message);
    rw_platform_set(platform, message, ns, RW_FITTED);
    rw_platform_set(platform, packet, 2 * ns, RW_FITTED);
}

void rw_ross_take_scheduler(rw_platform *platform, const rw_trace *trace, const rw_totals *sum) {
    const rw_config *config = &platform->setting.config;
    const bool hooked = json_is_true(json_object_get(rw_trace_about(trace)->run, "needs_barrier"));
    const double loop_ns =
        fmin(loop_share * platform->model.event_ns, most_loop_clocks * sum->clock_ns);
    rw_platform_set(platform, RW_NEEDS_BARRIER, hooked, RW_MEASURED);
    rw_platform_set(platform, RW_LOOP_NS, hooked ? loop_ns / 2 : loop_ns, RW_ASSUMED);
    rw_platform_set(platform, RW_QUEUE_NS,
                    rw_trace_number(trace, "queue_ns", NAN) - fast_queue_clocks * sum->clock_ns,
                    RW_MEASURED);
    if (!rw_config_replaces_scheduler(config) || !(platform->setting.ranks > 1))
        return;
    const double packets = rw_trace_number(trace, "packets", NAN) / sum->count[RW_SENDING];
    if (isfinite(packets)) {
        split_off_packets(platform, RW_SEND_NS, RW_PACKET_SEND_NS, packets);
        split_off_packets(platform, RW_RECEIVE_NS, RW_PACKET_RECEIVE_NS, packets);
    }
    rw_plain_ross_costs(platform, config);
}
