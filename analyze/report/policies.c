/* The report's section on what each throttle policy would save. */
#include "analyze/report/sections.h"

#include "analyze/kinds.h"
#include "analyze/words.h"
#include "replay/forecast/forecaster.h"
#include "replay/study/errors.h"
#include "replay/throttle/throttle.h"

#include <math.h>

enum { MOST_SETTINGS = 64 };

typedef struct {
    size_t count;
    double x[3][MOST_SETTINGS], y[3][MOST_SETTINGS]; /* medians, lows and highs */
    char texts[MOST_SETTINGS][RW_SPEC_TEXT];
    const char *labels[MOST_SETTINGS];
} scatter;

static void add_point(scatter *points, const rw_estimate *estimate) {
    const size_t at = points->count;
    if (at == MOST_SETTINGS || estimate->dropped)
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

static standing standing_of(const rw_estimate *estimate, const rw_estimate *baseline) {
    const rw_spec *policy = &estimate->config.policy;
    return rw_policy_is_none(policy)                         ? BASELINE
           : rw_policy_needs_future(policy)                  ? UNATTAINABLE
           : rw_goal_pays(&(rw_goal){0}, estimate, baseline) ? PAYS
                                                             : DOES_NOT_PAY;
}

static void draw_policies(const rw_estimates *estimates, rw_page *page) {
    static const char *const names[] = {"faster", "no faster", "knows the future", "no throttle"};
    const rw_estimate *slowest = &estimates->items[estimates->count - 1];
    while (slowest > estimates->items && slowest->dropped)
        slowest--;
    const bool wide = slowest->seconds.median > 2.5 * estimates->items->seconds.median;
    rw_page_plot(page, &(rw_plot){.title = "Run time against rolled-back events: medians, with the "
                                           "range of the replays",
                                  .x = {.label = "rolled-back events"},
                                  .y = {"run time", RW_SHOW_SECONDS, wide, false}});
    for (standing group = PAYS; group < STANDINGS; group++) {
        scatter points = {0};
        for (size_t i = 0; i < estimates->count; i++)
            if (standing_of(&estimates->items[i], estimates->items) == group)
                add_point(&points, &estimates->items[i]);
        rw_page_curve(page,
                      &(rw_curve){points.count ? names[group] : NULL,
                                  group == UNATTAINABLE ? RW_CROSSES : RW_DOTS, points.count,
                                  points.x[0], points.y[0], points.x[1], points.x[2], points.y[1],
                                  points.y[2], points.labels, .reference = group >= UNATTAINABLE});
    }
}

static void list_policies(const rw_study *study, const rw_estimates *estimates, rw_page *page) {
    static const rw_heading headings[] = {{"policy", "policy", RW_SHOW_PLAIN},
                                          {"rolled_back", "rolled back", RW_SHOW_PLAIN},
                                          {"savings", "rollback savings", RW_SHOW_PERCENT},
                                          {"seconds", "run time", RW_SHOW_SECONDS},
                                          {"speedup", "speed-up", RW_SHOW_FACTOR},
                                          {"low", "at least", RW_SHOW_FACTOR},
                                          {"high", "at most", RW_SHOW_FACTOR},
                                          {"dropped", "note", RW_SHOW_PLAIN}};
    rw_table *table = rw_page_table(page, "Policies: the baseline, then the fastest first",
                                    headings, RW_LENGTH(headings));
    for (const rw_estimate *at = estimates->items; at < estimates->items + estimates->count; at++) {
        const rw_range speedup = rw_estimate_ranges(study, at).speedup;
        const double cells[] = {at->rolled_back.median,
                                at->rollback_savings.median,
                                at->seconds.median,
                                speedup.median,
                                speedup.low,
                                speedup.high};
        char policy[RW_SPEC_TEXT];
        rw_table_text(table, rw_spec_format(&at->config.policy, policy));
        for (size_t i = 0; i < RW_LENGTH(cells); i++)
            rw_table_real(table, at->dropped ? NAN : cells[i]);
        rw_table_text(table, at->dropped ? "dropped in the race" : NULL);
    }
}

static void show_policies(const rw_subject *subject, const rw_estimates *estimates, rw_page *page) {
    const rw_study *study = subject->advice->study;
    const rw_estimate *baseline = estimates->items;
    if (study->mapping->ranks != rw_trace_about(subject->trace)->ranks ||
        subject->options->replay.platforms[0])
        rw_page_remark(page, RW_FINDING,
                       "Replayed on %s ranks of the platform '%s' without a throttle, %s of the "
                       "executions are rolled back, which takes %s of the ranks' time.",
                       rw_say_count(study->mapping->ranks).text, study->platform->name,
                       rw_say_percent(baseline->rolled_back.median /
                                      (baseline->rolled_back.median + study->graph->count))
                           .text,
                       rw_say_percent(baseline->median.shares[RW_SHARE_ROLLBACK]).text);
    rw_page_text(page,
                 "What each policy would change by itself, from %u replays of the whole run on %s "
                 "ranks of the platform '%s'. Policies that forecast use 'mean'. The "
                 "recommendation weighs these together with all other settings.",
                 rw_study_replications(study), rw_say_count(study->mapping->ranks).text,
                 study->platform->name);
    draw_policies(estimates, page);
    list_policies(study, estimates, page);
}

bool rw_report_policies(const rw_subject *subject, rw_page *page, rw_error *error) {
    if (!rw_trace_kind_of(subject->trace)->optimistic)
        return true;
    rw_page_section(page, "Throttle policies");
    if (!subject->advice) {
        rw_page_missing(page,
                        "A replay takes the committed events, each with the event that scheduled "
                        "it. Record them with " RW_HOW_TO_RECORD "; in ROSS, use --event-trace=3.");
        return true;
    }
    rw_spec mean = rw_spec_named(&rw_forecasters, "mean");
    rw_estimates estimates = {0};
    const bool ok = rw_plan_settings(&(rw_plan){.forecasters = {&mean, 1, 1}},
                                     subject->advice->study, &estimates, error) &&
                    rw_search_table(&subject->advice->search, &estimates, error);
    if (ok)
        show_policies(subject, &estimates, page);
    rw_estimates_free(&estimates);
    return ok;
}
