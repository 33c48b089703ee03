/* The report's section on what each throttle policy would save. */
#include "analyze/report/sections.h"

#include "analyze/kinds.h"
#include "analyze/report/budget.h"
#include "analyze/words.h"
#include "replay/forecast/forecaster.h"
#include "replay/throttle/throttle.h"
#include "replay/tune/prospects.h"
#include "replay/whatif/doubt.h"

#include <math.h>
#include <string.h>

enum { MOST_SETTINGS = 64 };

typedef struct {
    size_t count;
    double x[3][MOST_SETTINGS], y[3][MOST_SETTINGS]; /* medians, lows and highs */
    char texts[MOST_SETTINGS][RW_SPEC_TEXT];
    const char *labels[MOST_SETTINGS];
} scatter;

static void add_point(scatter *points, const rw_estimate *estimate) {
    const size_t at = points->count;
    if (at == MOST_SETTINGS)
        return;
    const rw_range *x = &estimate->rolled_back, *y = &estimate->seconds;
    const double xs[] = {x->median, x->low, x->high}, ys[] = {y->median, y->low, y->high};
    for (int i = 0; i < 3; i++) {
        points->x[i][at] = xs[i];
        points->y[i][at] = ys[i];
    }
    points->labels[points->count++] = rw_spec_format(&estimate->config.policy, points->texts[at]);
}

/* In the order of drawing, so that the baseline is on top. */
typedef enum { PAYS, DOES_NOT_PAY, UNATTAINABLE, BASELINE, STANDINGS } standing;

static standing standing_of(const rw_estimate *estimate) {
    const rw_spec *policy = &estimate->config.policy;
    return rw_policy_is_none(policy)        ? BASELINE
           : rw_policy_needs_future(policy) ? UNATTAINABLE
           : rw_estimate_pays(estimate)     ? PAYS
                                            : DOES_NOT_PAY;
}

static void draw_policies(const rw_estimates *estimates, rw_page *page) {
    static const char *const names[] = {"faster", "no faster", "knows the future", "no throttle"};
    const rw_estimate *slowest = &estimates->items[estimates->count - 1];
    const bool wide = slowest->seconds.median > 2.5 * estimates->items->seconds.median;
    rw_page_plot(page, &(rw_plot){.title = "Run time against rolled-back events: medians, with the "
                                           "range of the replays",
                                  .x = {.label = "rolled-back events"},
                                  .y = {"run time", RW_SHOW_SECONDS, wide, false}});
    for (standing group = PAYS; group < STANDINGS; group++) {
        scatter points = {0};
        for (size_t i = 0; i < estimates->count; i++)
            if (standing_of(&estimates->items[i]) == group)
                add_point(&points, &estimates->items[i]);
        rw_page_curve(page,
                      &(rw_curve){points.count ? names[group] : NULL,
                                  group == UNATTAINABLE ? RW_CROSSES : RW_DOTS, points.count,
                                  points.x[0], points.y[0], points.x[1], points.x[2], points.y[1],
                                  points.y[2], points.labels, group >= UNATTAINABLE});
    }
}

void rw_estimate_cells(rw_table *table, const rw_estimate *estimate) {
    rw_table_count(table, estimate->median.rolled_back);
    rw_table_real(table, estimate->rollback_savings.median);
    rw_table_count(table, estimate->median.antimessages);
    rw_table_count(table, estimate->median.peak_uncommitted);
    rw_table_real(table, estimate->seconds.median);
    rw_table_real(table, estimate->speedup.median);
    const rw_range speedup = rw_estimate_ranges(estimate).speedup;
    rw_table_real(table, speedup.low);
    rw_table_real(table, speedup.high);
}

static void list_policies(const rw_estimates *estimates, rw_page *page) {
    static const rw_heading headings[] = {{"policy", "policy", RW_SHOW_PLAIN},
                                          RW_ESTIMATE_HEADINGS};
    rw_table *table = rw_page_table(page, "Policies: the baseline, then the fastest first",
                                    headings, RW_LENGTH(headings));
    for (const rw_estimate *at = estimates->items; at < estimates->items + estimates->count; at++) {
        char policy[RW_SPEC_TEXT];
        rw_table_text(table, rw_spec_format(&at->config.policy, policy));
        rw_estimate_cells(table, at);
    }
}

/* Sets the replay of the real run beside it. A part of the run is scaled up to the whole. */
static bool check_replay(const rw_subject *subject, const rw_study *study,
                         const rw_estimates *estimates, rw_page *page, rw_error *error) {
    const rw_workload *workload = &subject->workload;
    const rw_real_run *real = &workload->real_run;
    const bool recorded = real->recording_seconds > 0;
    const double seconds = rw_real_run_seconds(real);
    rw_estimate replayed;
    if (!workload->has_real_run || isnan(seconds))
        return true;
    if (!rw_workload_check(workload, study, estimates, &replayed, error))
        return false;
    const rw_check check = rw_check_of(real, &replayed);
    char text[RW_CAUTION_TEXT];
    const char *caution = rw_check_caution(&check, text);
    rw_page_remark(
        page, RW_CAVEAT,
        "Replayed as it was set up%s, the run takes %s and rolls back %s events; the real "
        "one took %s%s and rolled back %s. The platform was fitted to %s, so only the other counts "
        "check it. %s",
        check.scale > 1 ? " and scaled to its full length" : "",
        rw_say_seconds(check.replayed[RW_RUN_SECONDS]).text,
        rw_say_count(check.replayed[RW_RUN_ROLLED_BACK]).text, rw_say_seconds(seconds).text,
        recorded ? " (writing the trace aside)" : "", rw_say_count(real->rolled_back).text,
        real->fitted[RW_RUN_ROLLED_BACK] ? "both" : "that time", caution ? caution : "They agree.");
    return true;
}

static void show_policies(const rw_study *study, rw_estimates *estimates, rw_page *page) {
    rw_rank_estimates(estimates->items, estimates->count);
    rw_page_text(page,
                 "Estimates from %u replays of %s events under each policy, on %s ranks of the "
                 "platform '%s'. Policies that forecast use 'mean'; 'rewarp-replay whatif' tries "
                 "the other forecasters, and 'tune' the policies' parameters.",
                 study->replications, rw_say_count(study->graph->count).text,
                 rw_say_count(study->mapping->ranks).text, study->platform->name);
    draw_policies(estimates, page);
    list_policies(estimates, page);
}

static bool advise(const rw_subject *subject, const rw_study *study, const rw_estimates *estimates,
                   rw_page *page, rw_error *error) {
    const bool throttled = strcmp(rw_trace_text(subject->trace, "policy", "none"), "none") != 0;
    char advice[RW_ADVICE_TEXT];
    rw_advice(study, estimates->items, estimates->count, advice);
    if (!rw_advise_prospects(study, estimates->items, advice, error))
        return false;
    rw_page_remark(page, RW_ADVICE, "From the replays%s: %s",
                   throttled ? ", against running without this run's throttle" : "", advice);
    return true;
}

static void say_what_was_replayed(const rw_subject *subject, const rw_study *study,
                                  const rw_estimate *baseline, rw_page *page) {
    const rw_graph *whole = &subject->workload.graph, *part = study->graph;
    if (part != whole)
        rw_page_remark(page, RW_CAVEAT,
                       "The replays take %s of the %s events, from the middle of the run. "
                       "--effort takes more, and 'rewarp-replay whatif' all.",
                       rw_say_count(part->count).text, rw_say_count(whole->count).text);
    if (study->mapping->ranks != rw_trace_about(subject->trace)->ranks ||
        subject->options->replay.platforms[0])
        rw_page_remark(page, RW_FINDING,
                       "Replayed on %s ranks of the platform '%s' without a throttle, %s of the "
                       "executions are rolled back, which takes %s of the time.",
                       rw_say_count(study->mapping->ranks).text, study->platform->name,
                       rw_say_percent(baseline->rolled_back.median /
                                      (baseline->rolled_back.median + part->count))
                           .text,
                       rw_say_percent(baseline->median.shares[RW_SHARE_ROLLBACK]).text);
}

static bool replay_part(const rw_subject *subject, rw_study study, rw_estimates *estimates,
                        uint32_t events, rw_page *page, rw_error *error) {
    rw_graph slice;
    if (!rw_graph_middle(&slice, study.graph, events, error))
        return false;
    study.graph = slice.count ? &slice : study.graph;
    bool ok = rw_study_run(&study, estimates->items, estimates->count, error) &&
              check_replay(subject, &study, estimates, page, error);
    if (ok) {
        say_what_was_replayed(subject, &study, estimates->items, page);
        show_policies(&study, estimates, page);
    }
    if (ok && slice.count && !rw_is_deep_enough(&slice)) {
        rw_page_remark(page, RW_ADVICE,
                       "Ask 'rewarp-replay whatif' whether a throttle pays: the replays here have "
                       "too few events for each LP to tell.");
    } else if (ok) {
        ok = advise(subject, &study, estimates, page, error) &&
             rw_report_batches(&study, page, error);
    }
    rw_graph_free(&slice);
    return ok;
}

bool rw_report_policies(const rw_subject *subject, rw_page *page, rw_error *error) {
    if (!rw_trace_kind_of(subject->trace)->optimistic)
        return true;
    rw_page_section(page, "Throttle policies");
    if (subject->workload.graph.count == 0) {
        rw_page_missing(page,
                        "A replay takes the committed events, each with the event that scheduled "
                        "it. Record them with " RW_HOW_TO_RECORD "; in ROSS, use --event-trace=3.");
        return true;
    }
    rw_spec mean = rw_spec_named(&rw_forecasters, "mean");
    const rw_plan plan = {.forecasters = {&mean, 1, 1}};
    rw_study study = rw_subject_study(subject);
    rw_estimates estimates = {0};
    uint32_t events;
    const bool ok = rw_plan_settings(&plan, &study, &estimates, error) &&
                    rw_replay_budget(subject, &study, &estimates, 1, &events, error) &&
                    replay_part(subject, study, &estimates, events, page, error);
    rw_estimates_free(&estimates);
    return ok;
}
