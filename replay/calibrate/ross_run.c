/* From one run's statistics to a platform: its settings, and the refusal of what makes no sense. */
#include "common/text.h"
#include "replay/calibrate/ross.h"

#include <math.h>

enum { ROSS_DEFAULT = 16 }; /* of --batch, --gvt-interval and --nkp */

static bool check_figures(const double *stat, rw_error *error) {
    if (stat[RW_ROSS_SECONDS] <= 0 || stat[RW_ROSS_COMMITTED] < 1)
        return rw_fail(error, "the run was too short to measure; give the output of a longer one");
    const double executions = stat[RW_ROSS_COMMITTED] + stat[RW_ROSS_ROLLED_BACK];
    if (executions > stat[RW_ROSS_EXECUTIONS])
        return rw_fail(error,
                       "the run processed %.0f events, but committed and rolled back %.0f, so the "
                       "lines are not of one run; give what ROSS wrote",
                       stat[RW_ROSS_EXECUTIONS], executions);
    return true;
}

static bool check_mode(const rw_ross_stats *stats, rw_error *error) {
    if (stats->is_steered)
        return rw_fail(error,
                       "the run had a --rewarp- policy, configuration or mapping, so its timers "
                       "are not those of plain ROSS; give the output of a run without one, or "
                       "calibrate from a recording made with --rewarp-trace");
    if (stats->synch == RW_ROSS_CONSERVATIVE)
        return rw_fail(error, "the run was conservative, and shows nothing of rollbacks; give the "
                              "output of a run with --synch=3");
    return rw_ross_stats_is_optimistic(stats) || stats->synch == RW_ROSS_SEQUENTIAL ||
           rw_fail(error, "the run had one rank, which shows nothing of the network; give the "
                          "output of a run with --synch=3 on two or more");
}

static void take_run(rw_platform *platform, const rw_ross_stats *stats) {
    const double *stat = stats->value;
    rw_real_run *run = &platform->real_run;
    *run = rw_real_run_blank();
    platform->has_real_run = true;
    run->committed = stat[RW_ROSS_COMMITTED];
    run->rolled_back = stat[RW_ROSS_ROLLED_BACK];
    run->rollbacks = stat[RW_ROSS_ROLLBACKS];
    /* Each message that was sent in vain was followed by its antimessage. */
    const double in_vain = stat[RW_ROSS_SENDS] - stat[RW_ROSS_REMOTE_EVENTS];
    run->antimessages = in_vain >= 0 ? in_vain / 2 : NAN;
    run->gvt_rounds = stat[RW_ROSS_GVT_ROUNDS];
    run->remote_events = stat[RW_ROSS_REMOTE_EVENTS];
    run->seconds = stat[RW_ROSS_SECONDS];
    run->ranks = stat[RW_ROSS_RANKS];
    run->groups = platform->setting.config.groups;
    run->batch = platform->setting.config.batch;
    run->gvt_interval = platform->setting.config.gvt_interval;
    run->gvt_timer_ns = platform->setting.gvt_timer_ns;
    /* Under a timer the rounds follow from the run time. */
    run->fitted[RW_RUN_GVT_ROUNDS] = run->gvt_timer_ns > 0;
    if (isnan(stat[RW_ROSS_MAX_OPT_LOOKAHEAD]))
        snprintf(run->policy, sizeof run->policy, "none");
    else
        snprintf(run->policy, sizeof run->policy, "early-gvt:size=%.0f",
                 stat[RW_ROSS_MAX_OPT_LOOKAHEAD]);
}

static void take_settings(rw_platform *platform, const rw_ross_stats *stats) {
    const double *stat = stats->value, groups = stat[RW_ROSS_KPS] / stat[RW_ROSS_RANKS];
    rw_platform_set(platform, RW_RANKS, stat[RW_ROSS_RANKS], RW_MEASURED);
    rw_platform_set(platform, RW_GROUPS, groups, RW_MEASURED);
    rw_platform_set(platform, RW_BATCH, stat[RW_ROSS_BATCH], RW_MEASURED);
    rw_platform_set(platform, RW_GVT_INTERVAL, stat[RW_ROSS_GVT_INTERVAL], RW_MEASURED);
    if (stats->mapping == RW_ROSS_LINEAR || stats->mapping == RW_ROSS_ROUND_ROBIN)
        rw_platform_set(platform, RW_GROUPING, stats->mapping == RW_ROSS_ROUND_ROBIN, RW_MEASURED);
    /* ROSS counts a millisecond in cycles of an assumed clock rate, as it does its timers. */
    const double pace = stat[RW_ROSS_SECONDS] / stat[RW_ROSS_TOTAL_TIMER];
    if (stats->synch == RW_ROSS_OPTIMISTIC_REALTIME)
        rw_platform_set(platform, RW_GVT_TIMER_NS, isfinite(pace) ? 1e6 * pace : 1e6,
                        isfinite(pace) ? RW_FITTED : RW_ASSUMED);
    if (!stats->has_command)
        return;
    if (groups > 0)
        rw_platform_set(platform, RW_FIXED_GROUPS,
                        groups != (isnan(stat[RW_ROSS_NKP]) ? ROSS_DEFAULT : stat[RW_ROSS_NKP]),
                        RW_MEASURED);
    rw_platform_set(platform, RW_EVENT_BUFFERS,
                    stat[RW_ROSS_EVENT_BUFFERS] - fmax(stat[RW_ROSS_EXTRAMEM], 0), RW_MEASURED);
}

static void note_assumptions(const rw_platform *platform, const rw_ross_stats *stats,
                             rw_notes *notes) {
    const double *stat = stats->value;
    char flags[128] = "";
    rw_append(flags, sizeof flags, "%s%s%s%s%s", stats->synch ? "" : " --synch=3",
              isnan(stat[RW_ROSS_BATCH]) ? " --batch=16" : "",
              isnan(stat[RW_ROSS_GVT_INTERVAL]) ? " --gvt-interval=16" : "",
              isnan(stat[RW_ROSS_KPS]) ? " --nkp=16" : "",
              !stats->has_command && isnan(stat[RW_ROSS_MAX_OPT_LOOKAHEAD])
                  ? " and no --max-opt-lookahead"
                  : "");
    if (*flags)
        rw_note(notes,
                "%s does not hold all of the run's flags; taking%s (give others with "
                "--ross-flags)",
                stats->path, flags);
    if (isnan(stat[RW_ROSS_EVENT_TIMER] + stat[RW_ROSS_READ_TIMER] + stat[RW_ROSS_SEND_TIMER]))
        rw_note(notes,
                "%s lacks some of ROSS's timers, so those costs are the preset's, scaled to "
                "the run's time",
                stats->path);
    if (stats->mapping == RW_ROSS_MODEL_DEFINED && !stats->is_codes &&
        platform->source[RW_GROUPING] == RW_ASSUMED)
        rw_note(notes, "the model maps its LPs itself; taking contiguous KPs (for CODES, give "
                       "--grouping round-robin)");
    if (stats->synch == RW_ROSS_OPTIMISTIC &&
        stat[RW_ROSS_FORCED_ROUNDS] > 0.2 * stat[RW_ROSS_GVT_ROUNDS])
        rw_note(notes,
                "warning: %s: ROSS forced %.0f of its %.0f GVT rounds, as it does when it runs "
                "out of events, and the replay does not; fit to a run with more --extramem",
                stats->path, stat[RW_ROSS_FORCED_ROUNDS], stat[RW_ROSS_GVT_ROUNDS]);
    if (stat[RW_ROSS_SAMPLING_TIMER] + stat[RW_ROSS_WRITING_TIMER] >
        0.1 * stat[RW_ROSS_TOTAL_TIMER])
        rw_note(notes,
                "warning: %s: ROSS's instrumentation took much of the run's time, so the "
                "costs come out too high; fit to a run without it",
                stats->path);
}

/* The timers cover most of a run's work, so a fit that must change them by much is not of this run.
 */
static bool judge_fit(const rw_platform *platform, double timed_ns, rw_notes *notes,
                      rw_error *error) {
    const double event_ns = platform->model.event_ns, scale = event_ns / timed_ns;
    const double off = isnan(scale) ? 1 : fmax(scale, 1 / scale);
    const char *cause = scale > 1
                            ? "its ranks waited far more than the replay's, as on shared cores "
                              "or a slow network"
                            : "it was far more parallel than the trace can be, as under "
                              "another model or mapping";
    if (off > 30 || event_ns < 2)
        return rw_fail(error,
                       "the fit makes no sense: the run's time needs events of %.3g ns, "
                       "because %s; fit to another run",
                       event_ns, cause);
    if (off > 3)
        rw_note(notes,
                "warning: the run's time needs %.2g times the costs that ROSS timed, "
                "because %s",
                scale, cause);
    return true;
}

/* What an event took in a sequential run, without the time of tracing it. */
static double sequential_ns(const rw_ross_stats *stats) {
    const double *stat = stats->value;
    const double tracing =
        (stat[RW_ROSS_SAMPLING_TIMER] + stat[RW_ROSS_WRITING_TIMER]) / stat[RW_ROSS_TOTAL_TIMER];
    return 1e9 * stat[RW_ROSS_SECONDS] * (tracing < 0.9 ? 1 - tracing : 1) /
           (stat[RW_ROSS_COMMITTED] + fmax(stat[RW_ROSS_ANALYSIS_COMMITTED], 0));
}

static bool fit_run(rw_fit *fit, rw_trace *trace, const rw_ross_stats *stats,
                    const rw_fit_request *request, rw_error *error) {
    rw_platform *platform = &fit->platform;
    const bool codes = stats->is_codes && stats->mapping == RW_ROSS_MODEL_DEFINED;
    if (!check_mode(stats, error) || !check_figures(stats->value, error))
        return false;
    rw_fit_start(platform, codes ? &rw_simulator_codes : &rw_simulator_ross, fit->graph);
    snprintf(platform->name, sizeof platform->name, "%s (calibrated)",
             platform->simulator.type->name);
    snprintf(platform->description, sizeof platform->description,
             "ROSS, fitted to one run's statistics");
    take_settings(platform, stats);
    take_run(platform, stats);
    rw_ross_take_event_size(platform, stats->value[RW_ROSS_EVENT_BYTES]);
    if (!rw_platform_set_grouping(platform, request->grouping, error) ||
        !rw_ross_match_model(fit, trace, stats, error))
        return false;
    if (stats->synch == RW_ROSS_SEQUENTIAL) {
        rw_platform_set(platform, RW_EVENT_NS, sequential_ns(stats), RW_FITTED);
        platform->real_run.fitted[RW_RUN_SECONDS] = true;
        return rw_mapping_make(&fit->mapping, trace, 1, NULL, error);
    }
    if (!rw_ross_find_mapping(fit, trace, stats, request->mapping, error))
        return false;
    rw_ross_take_costs(platform, stats->value);
    const double timed_ns =
        platform->source[RW_EVENT_NS] == RW_ASSUMED ? NAN : platform->model.event_ns;
    if (!rw_ross_fit_by_replay(fit, stats->value, error) ||
        !judge_fit(platform, timed_ns, rw_trace_notes(trace), error))
        return false;
    note_assumptions(platform, stats, rw_trace_notes(trace));
    return true;
}

bool rw_calibrate_ross(rw_fit *fit, rw_trace *trace, const rw_ross_stats *stats,
                       const rw_fit_request *request, rw_error *error) {
    if (fit_run(fit, trace, stats, request, error))
        return true;
    rw_platform_free(&fit->platform);
    rw_mapping_free(&fit->mapping);
    if (error->status == RW_FAILED)
        rw_error_prefix(error, "%s, line %lu", stats->path, (unsigned long)stats->line);
    return false;
}
