/* Fits a platform to the costs that a recording holds. Each figure is a measured time over a
 * measured count; none is adjusted to make the replay match the run. */
#include "replay/calibrate/calibrate.h"
#include "replay/calibrate/network.h"
#include "replay/calibrate/totals.h"
#include "replay/calibrate/wrong_paths.h"
#include "replay/platform/simulator.h"

#include <math.h>
#include <string.h>

bool rw_can_calibrate(const rw_trace *trace) {
    return rw_trace_has(trace, RW_COLUMN(RW_EXEC_WALL_DURATION));
}

static void take_settings(rw_platform *platform, const rw_trace *trace) {
    const rw_real_run *run = &platform->real_run;
    const double hits = rw_trace_number(trace, "lazy_hits", 0);
    const double tries = hits + rw_trace_number(trace, "lazy_misses", 0);
    const bool lazy = strcmp(rw_trace_text(trace, "cancellation", ""), "lazy") == 0;
    for (rw_config_key key = RW_CONFIG_GVT; key < RW_CONFIG_KEYS; key++) {
        const rw_param *param = &rw_config_params[key];
        double value;
        if (rw_param_parse(param, rw_trace_text(trace, param->name, ""), &value))
            rw_platform_set(platform, (rw_figure)key, value, RW_MEASURED);
    }
    rw_platform_set(platform, RW_RANKS, run->ranks, RW_MEASURED);
    rw_platform_set(platform, RW_GROUPS, run->groups, RW_MEASURED);
    rw_platform_set(platform, RW_BATCH, run->batch, RW_MEASURED);
    rw_platform_set(platform, RW_GVT_INTERVAL, run->gvt_interval, RW_MEASURED);
    rw_platform_set(platform, RW_MEMORY_EVENTS, rw_trace_number(trace, "memory_events", NAN),
                    RW_MEASURED);
    rw_platform_set(platform, RW_CORES, rw_trace_number(trace, "cores", NAN), RW_MEASURED);
    rw_platform_set(platform, RW_REFERENCE_NS, rw_trace_number(trace, "reference_ns", NAN),
                    RW_MEASURED);
    rw_platform_set(platform, RW_CANCELLATION, lazy, RW_MEASURED);
    rw_platform_set(platform, RW_LAZY_HIT_RATE, tries >= RW_FEWEST_FOR_MEAN ? hits / tries : NAN,
                    RW_MEASURED);
}

/* A simulator that timed its idle network before the run says so in the run's keys; NaN else. */
typedef struct {
    double send_ns, transit_ns, reduction_ns;
} idle_network;

/* Splits an activity's time into `fixed_ns` for each packet, and the rest for each message. */
static void split_cost(rw_platform *platform, rw_figure per_packet, rw_figure per_message,
                       double packet_mean_ns, double fixed_ns, const rw_network *network) {
    if (isnan(packet_mean_ns))
        return;
    const double fixed = fmin(fixed_ns, packet_mean_ns);
    rw_platform_set(platform, per_packet, fixed, RW_MEASURED);
    rw_platform_set(platform, per_message,
                    (packet_mean_ns - fixed) * network->packets / network->messages, RW_MEASURED);
}

static void take_messaging(rw_platform *platform, const rw_network *network,
                           const idle_network *idle, const rw_totals *sum) {
    const bool gathers = network->packets < network->messages || !isnan(idle->send_ns);
    const double per_packet = network->messages / network->packets;
    rw_platform_set(platform, RW_SENDS, gathers, RW_MEASURED);
    rw_platform_set(platform, RW_POLL_NS, rw_totals_mean(sum, RW_POLLING, 1), RW_MEASURED);
    if (!gathers) { /* then every message pays for a packet */
        rw_platform_set(platform, RW_SEND_NS, platform->machine.packet_send_ns, RW_ASSUMED);
        rw_platform_set(platform, RW_RECEIVE_NS, platform->machine.packet_receive_ns, RW_ASSUMED);
        platform->machine.packet_send_ns = platform->machine.packet_receive_ns = 0;
    }
    /* What an idle transit takes beside the sending is half flight and half receiving. */
    split_cost(platform, RW_PACKET_SEND_NS, RW_SEND_NS,
               rw_totals_cost(sum, RW_SENDING, network->packets, 1), gathers ? idle->send_ns : 0,
               network);
    split_cost(platform, RW_PACKET_RECEIVE_NS, RW_RECEIVE_NS,
               rw_totals_cost(sum, RW_RECEIVING, network->packets, 1 + per_packet),
               gathers ? (idle->transit_ns - idle->send_ns) / 2 : 0, network);
}

static void take_delays(rw_platform *platform, const rw_network *network, const idle_network *idle,
                        const rw_totals *sum) {
    /* A transit encloses the sending and the receiving. */
    const double transit = isnan(idle->transit_ns) ? network->transit_ns : idle->transit_ns;
    const double handling = platform->machine.packet_send_ns + platform->machine.packet_receive_ns +
                            (platform->setting.config.gathered_sends
                                 ? 0
                                 : platform->simulator.send_ns + platform->simulator.receive_ns);
    rw_platform_set(platform, RW_LATENCY_NS, fmax(transit - handling, transit / 10), RW_MEASURED);
    rw_platform_set(platform, RW_REDUCE_NS, 2 * platform->machine.latency_ns, RW_ASSUMED);
    /* A rank cannot work longer on a reduction than an undisturbed one takes. */
    const double work = fmin(rw_totals_mean(sum, RW_REDUCING, 2), idle->reduction_ns / 2);
    rw_platform_set(platform, RW_GVT_NS, work, RW_MEASURED);
    rw_platform_set(platform, RW_REDUCE_NS,
                    (idle->reduction_ns - work) / ceil(log2(platform->setting.ranks)), RW_MEASURED);
}

/* A sequential run saves no state and keeps no history. On five of the kernel's models, that and
 * the recording made up about three readings of the clock in each execution. */
static void take_sequential_cost(rw_platform *platform, const rw_totals *sum) {
    if (platform->setting.ranks > 1 && sum->clock_ns > 0)
        rw_platform_set(platform, RW_SEQUENTIAL_FACTOR,
                        fmax(1 - 3 * sum->clock_ns / platform->model.event_ns, 0.5), RW_FITTED);
}

static bool fit_totals(rw_platform *platform, rw_trace *trace, const rw_graph *graph,
                       rw_error *error) {
    rw_totals sum;
    rw_network network;
    if (!rw_network_measure(&network, trace, error) ||
        !rw_totals_take(&sum, platform, trace, graph, error))
        return false;
    take_sequential_cost(platform, &sum);
    if (network.packets >= RW_FEWEST_FOR_MEAN) {
        const idle_network idle = {rw_trace_number(trace, "send_ns", NAN),
                                   rw_trace_number(trace, "transit_ns", NAN),
                                   rw_trace_number(trace, "reduction_ns", NAN)};
        rw_platform_set(platform, RW_MESSAGE_BYTES,
                        rw_trace_number(trace, "event_bytes", network.bytes / network.messages),
                        RW_MEASURED);
        take_messaging(platform, &network, &idle, &sum);
        take_delays(platform, &network, &idle, &sum);
    } else {
        rw_note_unused_network(platform, trace);
    }
    return true;
}

bool rw_calibrate_recording(rw_platform *platform, rw_trace *trace, const rw_graph *graph,
                            rw_error *error) {
    const rw_simulator_type *simulator = rw_simulator_named(rw_trace_text(trace, "simulator", ""));
    rw_fit_start(platform, simulator, graph);
    if (!rw_real_run_of(&platform->real_run, trace, error))
        return false;
    /* The costs are this run's own durations, which add up to its time. */
    platform->real_run.fitted[RW_RUN_SECONDS] = true;
    platform->has_real_run = true;
    snprintf(platform->name, sizeof platform->name, "as recorded");
    snprintf(platform->description, sizeof platform->description, "fitted to a recording");
    take_settings(platform, trace);
    if (!rw_measure_wrong_paths(platform, trace, graph, error))
        return false;
    /* What wrong paths send and repeat was counted in this run, and decides its antimessages. */
    platform->real_run.fitted[RW_RUN_ANTIMESSAGES] =
        platform->source[RW_LAZY_HIT_RATE] != RW_ASSUMED || platform->model.wrong_path_sends != 1;
    return (simulator->runs_relinked ? rw_fit_ross_recording : fit_totals)(platform, trace, graph,
                                                                           error);
}
