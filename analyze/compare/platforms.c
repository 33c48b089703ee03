#include "analyze/compare/platforms.h"

#include "analyze/compare/explain.h"
#include "common/memory.h"
#include "replay/forecast/forecaster.h"
#include "replay/output/recommendation.h"
#include "replay/study/errors.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    rw_platform platform;
    uint32_t ranks;
    rw_estimate baseline, best; /* the fastest that pays, or else the baseline */
    rw_range seconds;
    char advice[RW_ADVICE_TEXT];
} prediction;

bool rw_load_for_replay(rw_workload *workload, rw_trace *trace,
                        const rw_platform_comparison *request, size_t platform,
                        bool *was_sequential, rw_error *error) {
    const rw_workload_request wanted = {
        request->platforms[platform], request->mapping,  request->ranks, RW_NO_INDEX,
        .changes = request->changes,  .with_sites = true};
    if (!rw_workload_load(workload, trace, &wanted, error))
        return false;
    *was_sequential = !request->ranks && workload->mapping.ranks == 1 && workload->graph.lps > 1;
    if (!*was_sequential)
        return true;
    rw_note(rw_trace_notes(trace), "the run had one rank; taking 2 (set --ranks)");
    rw_mapping_free(&workload->mapping);
    if (rw_mapping_make(&workload->mapping, trace, 2, request->mapping, error))
        return true;
    rw_workload_free(workload);
    return false;
}

static bool try_policies(prediction *result, const rw_workload *workload, const rw_study *study,
                         const rw_platform_comparison *request, rw_error *error) {
    rw_spec mean = rw_spec_named(&rw_forecasters, "mean");
    const rw_plan plan = {
        request->policies, {&mean, 1, 1}, .keeps_mapping = request->mapping != NULL};
    const rw_goal goal = {0};
    rw_estimates rows = {0};
    rw_advice advice;
    const bool ok = rw_advice_make(&advice, workload, study, &plan, &goal, error) &&
                    rw_plan_settings(&plan, study, &rows, error) &&
                    rw_search_table(&advice.search, &rows, error);
    if (ok) {
        result->baseline = rows.items[0];
        result->best =
            rows.items[rows.count > 1 && rw_goal_pays(&goal, &rows.items[1], rows.items)];
        rw_say_recommendation(&advice, NULL, result->advice);
    }
    rw_estimates_free(&rows);
    rw_advice_free(&advice);
    return ok;
}

static bool replay(prediction *result, const rw_workload *workload, const rw_study *study,
                   const rw_platform_comparison *request, rw_error *error) {
    result->baseline = rw_baseline(study->platform);
    if (!(request->policies.count ? try_policies(result, workload, study, request, error)
                                  : rw_study_run(study, &result->baseline, 1, error)))
        return false;
    result->seconds = rw_estimate_ranges(study, &result->baseline).seconds;
    return true;
}

/* Where the replay takes the events' recorded durations, their mean stands for the figure. */
static void show_event_cost(rw_platform *platform, const rw_graph *graph) {
    if ((int)platform->model.event_costs != RW_FROM_TRACE || !graph->wall_ns)
        return;
    double sum = 0;
    for (uint32_t i = 0; i < graph->count; i++)
        sum += graph->wall_ns[i];
    rw_platform_set(platform, RW_EVENT_NS,
                    rw_traced_ns(&platform->model, (float)(sum / graph->count)), RW_MEASURED);
}

static bool predict(prediction *result, rw_trace *trace, size_t platform,
                    const rw_platform_comparison *request, rw_error *error) {
    rw_workload workload;
    bool was_sequential;
    if (!rw_load_for_replay(&workload, trace, request, platform, &was_sequential, error))
        return false;
    rw_graph slice;
    bool ok = rw_graph_middle(&slice, &workload.graph, request->most_events, error);
    rw_study study = rw_workload_study(&workload);
    study.graph = slice.count ? &slice : study.graph;
    study.replications = request->replications;
    study.seed = request->seed;
    study.label = workload.platform.name;
    result->platform = workload.platform;
    result->ranks = workload.mapping.ranks;
    show_event_cost(&result->platform, study.graph);
    ok = ok && replay(result, &workload, &study, request, error);
    rw_graph_free(&slice);
    rw_workload_free(&workload);
    return ok;
}

static void write_predictions(const prediction *all, size_t count, bool policies,
                              rw_output *output) {
    const rw_heading headings[] = {{"name", "platform", RW_SHOW_PLAIN},
                                   {"ranks", "ranks", RW_SHOW_PLAIN},
                                   {"committed", NULL, RW_SHOW_PLAIN},
                                   {"rolled_back", "rolled back", RW_SHOW_PLAIN},
                                   {"seconds", "run time", RW_SHOW_SECONDS},
                                   {"seconds_low", "least", RW_SHOW_SECONDS},
                                   {"seconds_high", "most", RW_SHOW_SECONDS},
                                   {"simulation_share", "simulation", RW_SHOW_PERCENT},
                                   {"communication_share", "communication", RW_SHOW_PERCENT},
                                   {"rollback_share", "rollback", RW_SHOW_PERCENT},
                                   {"blocking_share", "blocking", RW_SHOW_PERCENT},
                                   {"best_policy", policies ? "best policy" : NULL, RW_SHOW_PLAIN},
                                   {"best_speedup", policies ? "its gain" : NULL, RW_SHOW_FACTOR}};
    rw_table *table = rw_output_table(output, "platforms", "Predictions, without a throttle",
                                      headings, RW_LENGTH(headings));
    for (const prediction *each = all; each < all + count; each++) {
        const rw_estimate *none = &each->baseline;
        char policy[RW_SPEC_TEXT];
        rw_table_text(table, each->platform.name);
        rw_table_count(table, each->ranks);
        rw_table_count(table, none->median.committed);
        rw_table_count(table, none->median.rolled_back);
        rw_table_real(table, none->seconds.median);
        rw_table_real(table, each->seconds.low);
        rw_table_real(table, each->seconds.high);
        for (int share = 0; share <= RW_SHARE_BLOCKING; share++)
            rw_table_real(table, none->median.shares[share]);
        rw_table_text(table, policies ? rw_spec_format(&each->best.config.policy, policy) : NULL);
        rw_table_real(table, policies ? each->best.speedup.median : NAN);
    }
}

static void write_costs(const prediction *all, size_t count, rw_output *output) {
    static const rw_figure values[] = {RW_EVENT_NS,   RW_UNDO_NS,        RW_SEND_NS,
                                       RW_RECEIVE_NS, RW_PACKET_SEND_NS, RW_PACKET_RECEIVE_NS,
                                       RW_POLL_NS,    RW_GVT_NS,         RW_LATENCY_NS};
    static const rw_heading headings[] = {{"name", "platform", RW_SHOW_PLAIN},
                                          {"event", "event", RW_SHOW_SECONDS},
                                          {"undo", "undo", RW_SHOW_SECONDS},
                                          {"send", "send", RW_SHOW_SECONDS},
                                          {"receive", "receive", RW_SHOW_SECONDS},
                                          {"packet_send", "packet out", RW_SHOW_SECONDS},
                                          {"packet_receive", "packet in", RW_SHOW_SECONDS},
                                          {"poll", "poll", RW_SHOW_SECONDS},
                                          {"gvt_round", "GVT round", RW_SHOW_SECONDS},
                                          {"latency", "latency", RW_SHOW_SECONDS},
                                          {"assumed", "assumed", RW_SHOW_PLAIN}};
    rw_table *table =
        rw_output_table(output, "costs", "Costs on each platform", headings, RW_LENGTH(headings));
    for (const prediction *each = all; each < all + count; each++) {
        const rw_platform *platform = &each->platform;
        size_t assumed = 0;
        rw_table_text(table, platform->name);
        for (size_t i = 0; i < RW_LENGTH(values); i++) {
            rw_table_real(table, rw_platform_get(platform, values[i]) * 1e-9);
            assumed += platform->source[values[i]] == RW_ASSUMED;
        }
        rw_table_count(table, assumed);
    }
}

static rw_breakdown breakdown_of(const prediction *each) {
    const rw_replay_result *median = &each->baseline.median;
    const double seconds = each->baseline.seconds.median;
    rw_breakdown breakdown = {.seconds = seconds};
    breakdown.on[RW_ON_COMMITTED] = (rw_effort){(double)median->committed / each->ranks,
                                                median->shares[RW_SHARE_SIMULATION] * seconds};
    breakdown.on[RW_ON_UNDONE] = (rw_effort){(double)median->rolled_back / each->ranks,
                                             median->shares[RW_SHARE_ROLLBACK] * seconds};
    breakdown.on[RW_ON_COMMUNICATION].seconds = median->shares[RW_SHARE_COMMUNICATION] * seconds;
    breakdown.on[RW_ON_WAITS].seconds = median->shares[RW_SHARE_BLOCKING] * seconds;
    return breakdown;
}

static void write_all(const prediction *all, size_t count, bool policies, rw_output *output) {
    rw_breakdown breakdowns[RW_MAX_PLATFORMS] = {0};
    const char *names[RW_MAX_PLATFORMS] = {0};
    for (size_t i = 0; i < count; i++) {
        breakdowns[i] = breakdown_of(&all[i]);
        names[i] = all[i].platform.name;
    }
    rw_explanations_say(breakdowns, names, count, output);
    for (size_t i = 0; policies && i < count; i++)
        rw_output_sentence(output, "advice", true, "On %s: %s", names[i], all[i].advice);
    write_predictions(all, count, policies, output);
    rw_output_detail(output, true);
    write_costs(all, count, output);
    rw_explanations_table(breakdowns, names, count, output);
    rw_output_detail(output, false);
}

bool rw_compare_platforms(rw_trace *trace, const rw_platform_comparison *request, rw_output *output,
                          rw_error *error) {
    prediction *all = rw_alloc(request->count, sizeof *all, error);
    bool ok = all != NULL;
    /* A wrong name should not cost the replays before it. */
    for (size_t i = 0; ok && i < request->count; i++) {
        ok = !request->platforms[i] ||
             rw_platform_load(&all[i].platform, request->platforms[i], error);
        rw_platform_free(&all[i].platform);
    }
    for (size_t i = 0; ok && i < request->count; i++)
        ok = predict(&all[i], trace, i, request, error);
    if (ok)
        write_all(all, request->count, request->policies.count > 0, output);
    free(all);
    return ok;
}
