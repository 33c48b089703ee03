#include "analyze/compare/compare.h"

#include "analyze/compare/differences.h"
#include "analyze/compare/timing.h"
#include "analyze/fields.h"
#include "analyze/kinds.h"
#include "analyze/ratio.h"
#include "common/memory.h"
#include "replay/series/describe.h"

#include <math.h>
#include <stdlib.h>

static bool any_optimistic(const rw_profile *runs, size_t count) {
    bool any = false;
    for (size_t i = 0; i < count; i++)
        any |= rw_trace_kind_of(runs[i].trace)->optimistic;
    return any;
}

static void write_totals(const rw_profile *runs, size_t count, rw_output *output) {
    rw_heading headings[] = {{"name", "run", RW_SHOW_PLAIN},
                             {"path", NULL, RW_SHOW_PLAIN},
                             {"policy", "policy", RW_SHOW_PLAIN},
                             {"lps", "LPs", RW_SHOW_PLAIN},
                             {"ranks", "ranks", RW_SHOW_PLAIN},
                             {"committed", "committed", RW_SHOW_PLAIN},
                             {"rolled_back", "rolled back", RW_SHOW_PLAIN},
                             {"rollbacks", NULL, RW_SHOW_PLAIN},
                             {"messages", "messages", RW_SHOW_PLAIN},
                             {"antimessages", NULL, RW_SHOW_PLAIN},
                             {"efficiency", "efficiency", RW_SHOW_PERCENT},
                             {"seconds", "run time", RW_SHOW_SECONDS},
                             {"speedup", "speed-up", RW_SHOW_FACTOR}};
    if (!any_optimistic(runs, count))
        rw_hide_rollbacks(headings, RW_LENGTH(headings));
    rw_table *table = rw_output_table(output, "traces", "Runs (of a group, the middle one)",
                                      headings, RW_LENGTH(headings));
    for (const rw_profile *run = runs; run < runs + count; run++) {
        const rw_summary *summary = &run->summary;
        const rw_trace_info *info = rw_trace_about(run->trace);
        rw_table_text(table, run->name);
        rw_table_text(table, rw_trace_path(run->trace));
        rw_table_text(table, rw_trace_text(run->trace, "policy", NULL));
        rw_table_count(table, info->lps);
        rw_table_tally(table, info->ranks ? (double)info->ranks : NAN);
        rw_table_tally(table, summary->all.committed);
        rw_table_tally(table, summary->all.rolled_back);
        rw_table_tally(table, summary->rollbacks.count);
        rw_table_tally(table, summary->messages);
        rw_table_tally(table, summary->antimessages);
        rw_table_real(table, summary->efficiency);
        rw_table_real(table, summary->seconds);
        rw_table_real(table, rw_ratio(runs->summary.seconds, summary->seconds));
    }
}

static void write_shares(const rw_profile *runs, size_t count, rw_output *output) {
    rw_heading headings[1 + RW_USE_COUNT] = {{"name", "run", RW_SHOW_PLAIN}};
    for (rw_time_use use = 0; use < RW_USE_COUNT; use++)
        headings[1 + use] =
            (rw_heading){rw_time_use_names[use], rw_time_use_names[use], RW_SHOW_PERCENT};
    if (!any_optimistic(runs, count))
        rw_hide_rollbacks(headings, RW_LENGTH(headings));
    bool any = false;
    for (size_t i = 0; i < count; i++)
        any |= runs[i].summary.all.total_seconds > 0;
    rw_table *table = rw_output_table(output, "shares", any ? "Shares of the ranks' time" : NULL,
                                      headings, RW_LENGTH(headings));
    for (const rw_profile *run = runs; run < runs + count; run++) {
        rw_table_text(table, run->name);
        for (rw_time_use use = 0; use < RW_USE_COUNT; use++)
            rw_table_real(table, rw_summary_share(&run->summary.all, use));
    }
}

static void write_costs(const rw_profile *runs, size_t count, rw_output *output) {
    static const rw_activity activities[] = {RW_EXECUTING, RW_UNDOING, RW_SENDING,
                                             RW_RECEIVING, RW_POLLING, RW_REDUCING};
    static const rw_heading headings[] = {{"name", "run", RW_SHOW_PLAIN},
                                          {"event", "event", RW_SHOW_SECONDS},
                                          {"undo", "undo", RW_SHOW_SECONDS},
                                          {"send", "send", RW_SHOW_SECONDS},
                                          {"receive", "receive", RW_SHOW_SECONDS},
                                          {"poll", "poll", RW_SHOW_SECONDS},
                                          {"gvt_round", "GVT round", RW_SHOW_SECONDS},
                                          {"latency", "latency, median", RW_SHOW_SECONDS},
                                          {"latency_p95", "95th percentile", RW_SHOW_SECONDS}};
    bool any = false;
    for (const rw_profile *run = runs; run < runs + count; run++)
        any |= run->latencies.count > 0 ||
               (run->summary.all.committed > 0 && run->summary.all.total_seconds > 0);
    rw_table *table =
        rw_output_table(output, "costs", any ? "Mean costs, and a sample of the latencies" : NULL,
                        headings, RW_LENGTH(headings));
    for (const rw_profile *run = runs; run < runs + count; run++) {
        rw_table_text(table, run->name);
        for (size_t i = 0; i < RW_LENGTH(activities); i++) {
            const rw_effort *effort = &run->summary.all.activity[activities[i]];
            rw_table_real(table, rw_ratio(effort->seconds, effort->count));
        }
        rw_table_real(table, rw_sample_quantile(&run->latencies, 0.5));
        rw_table_real(table, rw_sample_quantile(&run->latencies, 0.95));
    }
}

static void arrivals_row(const rw_profile *run, const rw_profile *first, rw_table *table) {
    const rw_sample *sample = &run->increments;
    const rw_series_summary series = rw_summarize_series(sample->values, sample->count);
    const bool alike = run != first && run->increments_in_seconds == first->increments_in_seconds;
    size_t negative = 0;
    while (negative < sample->count && sample->values[negative] < 0)
        negative++;
    rw_table_text(table, run->name);
    rw_table_real(table, sample->count ? series.mean : NAN);
    rw_table_real(table, sample->count ? series.deviation : NAN);
    rw_table_real(table, rw_sample_quantile(sample, 0.05));
    rw_table_real(table, rw_sample_quantile(sample, 0.5));
    rw_table_real(table, rw_sample_quantile(sample, 0.95));
    rw_table_real(table, rw_ratio((double)negative, (double)sample->count));
    rw_table_real(table, alike ? rw_sample_distance(&first->increments, sample) : NAN);
}

static void write_arrivals(const rw_profile *runs, size_t count, rw_output *output) {
    static const rw_heading headings[] = {{"name", "run", RW_SHOW_PLAIN},
                                          {"mean", "mean", RW_SHOW_PLAIN},
                                          {"deviation", "deviation", RW_SHOW_PLAIN},
                                          {"p05", "5th percentile", RW_SHOW_PLAIN},
                                          {"median", "median", RW_SHOW_PLAIN},
                                          {"p95", "95th percentile", RW_SHOW_PLAIN},
                                          {"negative_share", "negative", RW_SHOW_PERCENT},
                                          {"distance", "distance from the first", RW_SHOW_PLAIN}};
    bool any = false;
    for (size_t i = 0; i < count; i++)
        any |= runs[i].increments.count > 0;
    rw_table *table =
        rw_output_table(output, "arrivals",
                        any ? "A sample of the timestamp increments of arrivals at ranks" : NULL,
                        headings, RW_LENGTH(headings));
    for (size_t i = 0; i < count; i++)
        arrivals_row(&runs[i], runs, table);
}

const rw_trace_kind *rw_kind_of_runs(const rw_profile *runs, size_t count) {
    const rw_trace_kind *kind = rw_trace_kind_of(runs->trace);
    for (size_t i = 1; i < count; i++)
        if (rw_trace_kind_of(runs[i].trace) != kind)
            return &rw_unknown_kind;
    return kind;
}

bool rw_compare_runs(const rw_profile *runs, size_t count, rw_output *output, rw_error *error) {
    const bool by_events = !rw_kind_of_runs(runs, count)->compare;
    json_t *differences = json_array();
    rw_timing *timings = rw_timings_make(runs, count, error);
    const bool ok =
        timings && (!by_events || rw_compare_events(runs, count, differences, output, error));
    if (ok) {
        if (!by_events)
            rw_output_value(output, "same_events", NULL, json_null());
        rw_timings_say(timings, count, by_events, output);
        rw_output_detail(output, true);
        write_totals(runs, count, output);
        rw_output_detail(output, false);
        rw_timings_write(timings, count, output);
        rw_output_detail(output, true);
        write_shares(runs, count, output);
    }
    if (ok && by_events) {
        write_costs(runs, count, output);
        write_arrivals(runs, count, output);
        rw_differences_write(differences, output);
    }
    const bool explained = ok && (!by_events || rw_timings_explain(timings, count, output, error));
    rw_output_detail(output, false);
    json_decref(differences);
    free(timings);
    return explained;
}
