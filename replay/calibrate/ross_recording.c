/* Fits ROSS's platform to a recording by librewarp-ross. Each cost comes from measured times and
 * counts; none is adjusted to make the replay match the run. */
#include "replay/calibrate/ross.h"
#include "replay/calibrate/totals.h"

#include <math.h>
#include <string.h>

static bool is_true(const rw_trace *trace, const char *key) {
    return json_is_true(json_object_get(rw_trace_about(trace)->run, key));
}

/* The rule for other numbers of KPs. */
static bool take_grouping(rw_platform *platform, const rw_trace_info *info, rw_error *error) {
    if (!info->lp_group || !info->ranks)
        return true;
    const rw_mapping recorded = {info->lps, info->ranks, info->lp_rank, info->lp_group,
                                 .groups = platform->setting.config.groups};
    int rule = -1;
    if (!rw_mapping_find_grouping(&recorded, &rule, error))
        return false;
    if (rule >= 0)
        rw_platform_set(platform, RW_GROUPING, rule == RW_DEALT, RW_MEASURED);
    return true;
}

static void add_to_executions(rw_platform *platform, double ns) {
    rw_platform_set(platform, RW_EVENT_NS, platform->model.event_ns + ns, RW_FITTED);
    rw_platform_set(platform, RW_TRACE_OFFSET_NS, platform->model.trace_offset_ns + ns, RW_FITTED);
}

/* Stamping events, staging rows and the cache that those take lengthen each recorded execution. No
 * clock can time that apart, so it is taken as a multiple of the clock's own cost, which stands for
 * the speed of the machine. Under ROSS's own scheduler, four models showed 7 to 12. */
static void remove_recording(rw_platform *platform, const rw_totals *sum) {
    const double clocks = rw_config_replaces_scheduler(&platform->setting.config) ? 3 : 7;
    const double ns = fmin(clocks * sum->clock_ns, platform->model.event_ns / 3);
    add_to_executions(platform, -ns);
    platform->real_run.recording_seconds +=
        1e-9 * ns * sum->count[RW_EXECUTING] / platform->setting.ranks;
}

/* The replay charges for the events that leave the cache, and the recorded times hold that too. */
static void remove_spill(rw_platform *platform, const rw_totals *sum) {
    const double kept = sum->count[RW_COLLECTING] / sum->count[RW_REDUCING];
    if (!(kept > platform->simulator.cached_events))
        return;
    const double all_ns = sum->count[RW_COLLECTING] *
                          (1 - platform->simulator.cached_events / kept) *
                          platform->simulator.spill_ns;
    add_to_executions(platform,
                      -fmin(all_ns / sum->count[RW_EXECUTING], platform->model.event_ns / 3));
}

/* A poll of an idle network costs `idle_ns`. The rest of the polls' time is MPI's work on what
 * comes in, and cache misses after a batch, neither of which grows with the number of polls. */
static void take_polls(rw_platform *platform, const rw_totals *sum, double idle_ns) {
    const double mean = rw_totals_mean(sum, RW_POLLING, 1), poll = fmin(idle_ns, mean);
    const double rest = fmax(mean - poll, 0) * sum->count[RW_POLLING] / sum->count[RW_EXECUTING];
    rw_platform_set(platform, RW_POLL_NS, poll, RW_MEASURED);
    if (isfinite(rest))
        add_to_executions(platform, rest);
}

/* A round polls and counts the messages in transit until there are none, then finds the minimum. */
static void take_rounds(rw_platform *platform, const rw_totals *sum, const rw_trace *trace) {
    const double ranks = platform->setting.ranks;
    const double counts =
        rw_trace_number(trace, "reductions", NAN) * ranks / sum->count[RW_REDUCING];
    const double round_ns =
        counts * rw_trace_number(trace, "reduction_ns", NAN) + rw_totals_mean(sum, RW_REDUCING, 1);
    if (!isfinite(round_ns))
        return;
    rw_platform_set(platform, RW_GVT_NS, counts * platform->machine.poll_ns, RW_FITTED);
    rw_platform_set(platform, RW_REDUCE_NS, round_ns / (counts + 1) / ceil(log2(ranks)), RW_FITTED);
    rw_platform_set(platform, RW_ROUND_REDUCTIONS, counts + 1, RW_MEASURED);
}

static void take_messages(rw_platform *platform, const rw_totals *sum, const rw_trace *trace) {
    /* The reads within GVT rounds count as receiving, also where they find nothing. */
    rw_totals reads = *sum;
    reads.ns[RW_RECEIVING] =
        fmax(sum->ns[RW_RECEIVING] - platform->machine.gvt_ns * sum->count[RW_REDUCING],
             sum->ns[RW_RECEIVING] / 4);
    rw_platform_set(platform, RW_SEND_NS, rw_totals_mean(sum, RW_SENDING, 2), RW_MEASURED);
    rw_platform_set(platform, RW_RECEIVE_NS, rw_totals_mean(&reads, RW_RECEIVING, 1), RW_MEASURED);
    /* An idle transit encloses the sending and the receiving. */
    const double transit = rw_trace_number(trace, "transit_ns", NAN);
    if (transit > 0)
        rw_platform_set(platform, RW_LATENCY_NS,
                        fmax(transit - platform->simulator.send_ns - platform->simulator.receive_ns,
                             transit / 4),
                        RW_MEASURED);
}

/* The recorded durations leave out page faults and pauses. A rerun has the faults once for each
 * event, however often that is undone, and none of the pauses. */
static void take_faults_and_pauses(rw_platform *platform, rw_trace *trace, const rw_totals *sum) {
    const double fault_ns = 1e9 * rw_trace_number(trace, "fault_seconds", 0);
    const double paused = rw_trace_number(trace, "pause_seconds", 0);
    const double seconds = rw_trace_number(trace, "seconds", 0);
    platform->real_run.recording_seconds += paused;
    if (fault_ns > 0 && sum->count[RW_COLLECTING] > 0)
        rw_platform_set(platform, RW_COMMIT_NS,
                        platform->simulator.commit_ns + fault_ns / sum->count[RW_COLLECTING],
                        RW_MEASURED);
    if (paused > seconds / 5 && seconds > 0.1)
        rw_note(rw_trace_notes(trace),
                "a rank was without a core for %.0f%% of the recorded run; the estimates are for "
                "an idle machine, and the recorded rollbacks and waits are not",
                100 * fmin(paused / seconds, 1));
}

bool rw_fit_ross_recording(rw_platform *platform, rw_trace *trace, const rw_graph *graph,
                           rw_error *error) {
    rw_totals sum;
    if (!rw_totals_take(&sum, platform, trace, graph, error) ||
        !take_grouping(platform, rw_trace_about(trace), error))
        return false;
    take_faults_and_pauses(platform, trace, &sum);
    rw_platform_set(platform, RW_RELINKED, true, RW_MEASURED);
    rw_platform_set(platform, RW_FIXED_GROUPS, is_true(trace, "fixed_groups"), RW_MEASURED);
    rw_platform_set(platform, RW_MOVABLE,
                    strcmp(rw_trace_text(trace, "movable", "yes"), "yes") == 0, RW_MEASURED);
    rw_platform_set(platform, RW_GVT_TIMER_NS, rw_trace_number(trace, "gvt_timer_ns", NAN),
                    RW_MEASURED);
    rw_platform_set(platform, RW_EVENT_BUFFERS, rw_trace_number(trace, "event_buffers", NAN),
                    RW_MEASURED);
    rw_ross_take_event_size(platform, rw_trace_number(trace, "event_bytes", NAN));
    /* A decision goes through the wrappers, which cost about four readings of the clock. */
    rw_platform_set(platform, RW_DECIDE_NS, 4 * sum.clock_ns, RW_ASSUMED);
    /* The recorded durations hold the machine's noise already, but for what fell between them. */
    rw_platform_set(platform, RW_JITTER, platform->machine.jitter / 3, RW_ASSUMED);
    rw_platform_set(platform, RW_STALL_NS, platform->machine.stall_ns / 9, RW_ASSUMED);
    if (platform->setting.ranks > 1) {
        rw_platform_set(platform, RW_LATE_POLLS, is_true(trace, "late_polls"), RW_MEASURED);
        remove_recording(platform, &sum);
        remove_spill(platform, &sum);
        take_polls(platform, &sum, rw_trace_number(trace, "poll_ns", NAN));
        take_rounds(platform, &sum, trace);
        take_messages(platform, &sum, trace);
    } else {
        rw_note_unused_network(platform, trace);
    }
    rw_ross_take_scheduler(platform, trace, &sum);
    return true;
}
